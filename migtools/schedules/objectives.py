"""What a fit minimises: least squares (equation A4), chi-square (A5) or the Poisson deviance."""

from dataclasses import dataclass

import numpy as np

from migtools.schedules import curves

OBJECTIVES = ("chi_square", "least_squares", "poisson")

_BLOCK = 128  # Curves evaluated at once: few enough to stay in the processor's cache.


@dataclass(frozen=True)
class Sample:
    """Observed schedules on the same age groups, a row each, scaled to unit GMR.

    `levels` holds the GMRs that were divided out. For the Poisson objective `weights` is exposure
    times that level, so that weights times rates are migrants. For the others it is 1.
    """

    groups: curves.Groups
    rates: np.ndarray
    levels: np.ndarray
    weights: np.ndarray
    objective: str

    @property
    def power(self) -> int:
        """The power of the level by which a loss at unit GMR becomes one in the data's units."""
        return {"poisson": 0, "chi_square": 1, "least_squares": 2}[self.objective]

    def terms(self, fitted: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, ...]:
        """By group: the loss, and half its first and (roughly) second derivative in `fitted`."""
        observed = self.rates[rows]
        gap = fitted - observed
        if self.objective == "least_squares":
            return gap * gap, gap, np.ones_like(gap)
        ratio = observed / fitted
        if self.objective == "chi_square":
            middle = 0.5 + 0.5 * ratio
            return gap * (1 - ratio), middle * (1 - ratio), middle * middle / fitted
        weights = self.weights[rows]
        deviance = 2 * (gap + observed * np.log(np.maximum(ratio, 1e-300)))
        return weights * deviance, weights * (1 - ratio), weights / fitted

    def evaluate(self, points: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, ...]:
        """The loss, J'f and J'J at each point, against the schedule in the same place of `rows`."""
        count, size = points.shape
        loss, gradient = np.empty(count), np.empty((count, size))
        curvature = np.empty((count, size, size))
        for first in range(0, count, _BLOCK):
            block = slice(first, first + _BLOCK)
            fitted, slopes = curves.evaluate(points[block], self.groups)
            losses, pull, stiffness = self.terms(fitted, rows[block])
            loss[block] = losses.sum(axis=1)
            gradient[block] = (slopes @ pull[..., None])[..., 0]
            curvature[block] = (slopes * stiffness[:, None]) @ slopes.transpose(0, 2, 1)
        return loss, gradient, curvature
