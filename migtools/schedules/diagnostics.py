"""Plain warnings about a fit: bounds, parameters that the data leave open, and suspect input."""

import numpy as np

from migtools._checks import group_labels
from migtools.schedules import curves
from migtools.schedules.estimates import Estimates
from migtools.schedules.measures import LIFESPAN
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
_LIFE = curves.Groups(np.arange(LIFESPAN + 1))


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


def _lone_wide_groups(groups: curves.Groups) -> list[str]:
    """A missing row cannot be told from a wide group, but one among regular groups is suspect."""
    widths, labels = groups.widths, group_labels(groups.edges)
    return [
        f"Ages {labels[i]} are fitted as one group. If a row is missing there, add it."
        for i in range(2, len(widths) - 2)
        if widths[i] > widths[i - 2] == widths[i - 1] == widths[i + 1] == widths[i + 2]
    ]


def _soars(sample: Sample, estimates: Estimates) -> np.ndarray:
    """Whether each curve, at ages with no data, exceeds twice its highest rate at the others."""
    points, ages = estimates.points.copy(), sample.groups.ages
    if estimates.form == "upward_slope":  # Its height is held at the oldest age.
        points[:, 7] *= np.exp(points[:, 8] * (_LIFE.ages[-1] - ages[-1]))
    rates, seen = curves.evaluate(points, _LIFE)[0], np.isin(_LIFE.ages, ages)
    return (rates * ~seen).max(axis=1) > 2 * (rates * seen).max(axis=1)


def _fractional(sample: Sample) -> np.ndarray:
    """Whether most groups that have any migrants have clearly less than one."""
    migrants = sample.rates * sample.weights
    under_one = (migrants > 0) & (migrants < 0.9)
    return (sample.objective == "poisson") & (under_one.sum(axis=1) > (migrants >= 0.9).sum(axis=1))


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
    wide, soars = _lone_wide_groups(sample.groups), _soars(sample, estimates)
    fractional = _fractional(sample)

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
        if soars[row]:
            said.append(
                "The curve soars at ages that the data do not cover, so do not trust its gmr, "
                "mean_age or shares."
            )
        if fractional[row]:
            said.append(
                "Rates times exposure is under one migrant in most groups. If exposure is in "
                "thousands, give it in person-years."
            )
        notes.append(said + wide)
    return notes


def _peakless(point: np.ndarray, groups: curves.Groups) -> bool:
    return np.isnan(Schedule(**curves.parameters(point, groups, 1)).measures()["retirement_peak"])
