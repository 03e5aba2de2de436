"""Plain warnings about a fit: what rests on a bound, and what the data cannot determine."""

import numpy as np

from migtools.schedules import curves
from migtools.schedules.estimates import Estimates
from migtools.schedules.objectives import Sample

_BASE = ["c", "a1", "alpha1", "a2", "mu2", "alpha2", "lambda2"]
_NAMES = {
    "reduced": _BASE,
    "upward_slope": [*_BASE, "a3", "alpha3"],
    "retirement_peak": [*_BASE, "a3", "mu3", "alpha3", "lambda3"],
}
_COMPONENTS = {"childhood": range(1, 3), "labour": range(3, 7), "third": range(7, 11)}
_VAGUE_AGE = 5.0  # years


def _vague(sample: Sample, estimates: Estimates, free: np.ndarray) -> np.ndarray:
    """Where a standard error is above the parameter's own size, or five years for an age."""
    points, names = estimates.points, _NAMES[estimates.form]
    size = np.where(curves.LOGARITHMS[estimates.form], 1, points)
    size[:, [name.startswith("mu") for name in names]] = _VAGUE_AGE
    size *= free
    curvature = sample.evaluate(points, np.arange(len(points)))[2]
    information = curvature * size[:, None] * size[..., None] / estimates.noise[:, None, None]
    values, vectors = np.linalg.eigh(information)
    variance = (vectors**2 / values.clip(1e-6)[:, None]).sum(axis=2)
    return free & (variance > 1)


def _on_bound(name: str, value: float, upper: bool) -> str:
    side = "upper" if upper else "lower"
    if name.startswith("mu"):
        hump = "labour" if name == "mu2" else "retirement"
        return f"{name} rests on a bound: the {hump} hump peaks at its {side} limit, age {value:g}."
    if upper and name in ("a1", "a2", "a3", "c"):
        return f"{name} rests on a bound: its component's height equals the whole GMR."
    return f"{name} rests on its {side} bound, {value:g}."


def warnings(sample: Sample, estimates: Estimates) -> list[tuple[str, ...]]:
    """For each schedule, the sentences that its user should read before trusting a parameter."""
    form, points, names = estimates.form, estimates.points, _NAMES[estimates.form]
    lower, upper = curves.BOUNDS[form]
    bound = (points <= lower) | (points >= upper)
    vague = _vague(sample, estimates, ~bound)
    for places in _COMPONENTS.values():  # A component of no height has no shape.
        if places.start < len(names):
            absent, shape = points[:, places.start] == 0, slice(places.start + 1, places.stop)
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
            said.append(
                "There are only as many groups as parameters, so a close fit proves nothing."
            )
        notes.append(tuple(said))
    return notes
