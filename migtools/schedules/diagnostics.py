"""Plain warnings about a fit: what rests on a bound, and what the data cannot determine."""

import numpy as np

from migtools.schedules import curves
from migtools.schedules.estimates import Estimates
from migtools.schedules.model import Schedule
from migtools.schedules.objectives import Sample

# The paper's parameter that each place of a point stands for.
_BASE = ["c", "a1", "alpha1", "a2", "mu2", "alpha2", "lambda2"]
_NAMES = {
    "reduced": _BASE,
    "upward_slope": [*_BASE, "a3", "alpha3"],
    "retirement_peak": [*_BASE, "a3", "mu3", "alpha3", "lambda3"],
}
_COMPONENTS = [(1, 3), (3, 7), (7, 11)]  # the place of each one's height, and where it ends
_VAGUE_AGE = 5.0  # years


def _conversion(points: np.ndarray, oldest: float) -> np.ndarray:
    """How relative changes in the places of a point become those in the paper's parameters.

    An age changes by 1 when it moves `_VAGUE_AGE` years.
    """
    count, size = points.shape
    matrix = np.tile(np.eye(size), (count, 1, 1))
    for first in range(3, size - 3, 4):
        log_alpha, log_lambda = points[:, first + 2], points[:, first + 3]
        log_ratio, ascent = log_alpha - log_lambda, np.exp(log_lambda)
        matrix[:, first, first + 2] = -np.exp(log_ratio) * log_ratio
        matrix[:, first, first + 3] = np.exp(log_ratio) * log_ratio
        matrix[:, first + 1, first + 2] = 1 / ascent / _VAGUE_AGE
        matrix[:, first + 1, first + 3] = -(1 + log_ratio) / ascent / _VAGUE_AGE
    if size == curves.SIZES["upward_slope"]:
        matrix[:, 7, 8] = -points[:, 8] * oldest
    return matrix


def relative_errors(sample: Sample, estimates: Estimates, free: np.ndarray) -> np.ndarray:
    """Standard errors over each parameter's size, with those that are not `free` held fixed.

    They come from the curvature of the loss at its minimum. Those of mu2 and mu3 are in units of
    `_VAGUE_AGE`.
    """
    points, names = estimates.points, _NAMES[estimates.form]
    size = np.where(curves.LOGARITHMS[estimates.form], 1, points)
    size[:, [name.startswith("mu") for name in names]] = _VAGUE_AGE
    size *= free
    curvature = sample.evaluate(points, np.arange(len(points)))[2]
    information = curvature * size[:, None] * size[..., None] / estimates.noise[:, None, None]
    values, vectors = np.linalg.eigh(information)
    vectors = _conversion(points, sample.groups.ages[-1]) @ (vectors * free[..., None])
    return np.sqrt((vectors**2 / values.clip(1e-6)[:, None]).sum(axis=2))


def _on_bound(name: str, value: float, upper: bool) -> str:
    side = "upper" if upper else "lower"
    if name.startswith("mu"):
        hump = "labour" if name == "mu2" else "retirement"
        return f"{name} rests on a bound: the {hump} hump peaks at its {side} limit, age {value:g}."
    if upper and name in ("a1", "a2", "a3", "c"):
        return f"{name} rests on a bound: its component's height equals the whole GMR."
    return f"{name} rests on its {side} bound, {value:g}."


def warnings(sample: Sample, estimates: Estimates) -> list[list[str]]:
    """For each schedule, the sentences that its user should read before trusting a parameter."""
    form, points, names = estimates.form, estimates.points, _NAMES[estimates.form]
    lower, upper = curves.BOUNDS[form]
    bound = (points <= lower) | (points >= upper)
    vague = ~bound & (relative_errors(sample, estimates, ~bound) > 1)
    for height, end in _COMPONENTS:
        if height < len(names):  # A component of no height has no shape.
            absent, shape = points[:, height] == 0, slice(height + 1, end)
            bound[absent, shape], vague[absent, shape] = False, True
    shown = np.where(curves.LOGARITHMS[form], np.exp(points), points)

    notes = []
    for row, point in enumerate(points):
        said = [
            _on_bound(names[i], shown[row, i], point[i] >= upper[i])
            for i in np.flatnonzero(bound[row])
        ]
        if unknown := [names[i] for i in np.flatnonzero(vague[row])]:
            said.append(f"The data cannot determine {', '.join(unknown)}.")
        if estimates.spare[row] == 0:
            said.append("With only as many groups as parameters, a close fit proves nothing.")
        if form == "retirement_peak" and point[7] > 0 and _peakless(point, sample.groups):
            said.append("The third hump only bends the curve: it makes no retirement peak.")
        notes.append(said)
    return notes


def _peakless(point: np.ndarray, groups: curves.Groups) -> bool:
    return np.isnan(Schedule(**curves.parameters(point, groups, 1)).measures()["retirement_peak"])
