"""Finding the lowest of many local minima: starting points, and a race between them.

The starts cover the shapes that the bounds allow, and are the same for any data, since every
schedule is first scaled to unit GMR. All take a few steps, and only the best go on.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from migtools.schedules import curves, solver
from migtools.schedules.objectives import Sample

Round = tuple[int | None, int, float]
"""How many of the best points run (None for all), for how many steps, and to what tolerance."""

_ROUNDS: dict[str, list[Round]] = {
    "reduced": [(None, 8, 1e-4), (4, 20, 1e-6), (1, 60, 1e-11)],
    "upward_slope": [(None, 10, 1e-4), (4, 30, 1e-6), (1, 100, 1e-11)],
    "retirement_peak": [(None, 12, 1e-4), (8, 30, 1e-6), (2, 100, 1e-11)],
}
_SPREAD = {"reduced": 16, "upward_slope": 16, "retirement_peak": 32}

# Where the starts lie, in the order of a point (see `curves`).
_BASE = [(0.002, 0.004), (0.01, 0.02), (0.02, 0.2), (0.02, 0.04), (16, 32)]
_BASE += [np.log([0.04, 0.4]), np.log([0.1, 1.5])]
_RANGES = {
    "reduced": _BASE,
    "upward_slope": [*_BASE, (0.002, 0.01), (0.01, 0.25)],
    "retirement_peak": [*_BASE, (0.003, 0.005), (52, 82), *np.log([(0.05, 1.5), (0.05, 1.5)])],
}


def _spread(form: str) -> np.ndarray:
    """Starts that fill their ranges evenly: multiples of square roots of primes never line up."""
    low, high = np.array(_RANGES[form]).T
    roots = np.sqrt([19, 23, 7, 29, 2, 5, 3, 31, 11, 13, 17][: len(low)])
    return low + (high - low) * ((0.5 + np.arange(_SPREAD[form])[:, None] * roots) % 1)


def _additions(form: str) -> np.ndarray:
    """Third components of no height, to add to the best reduced curve: so no start is worse."""
    if form == "upward_slope":
        return np.array([(0, rate) for rate in (0.02, 0.08, 0.25)])
    shapes = np.log([(0.2, 0.2), (1, 1)])
    return np.array([(0, age, *shape) for age in np.linspace(50, 85, 15) for shape in shapes])


def race(sample: Sample, form: str, starts: np.ndarray, rounds: Sequence[Round]) -> np.ndarray:
    """The best point of each schedule, from `starts` by schedule, start and parameter."""
    count, _, size = starts.shape
    points = starts
    for runners, steps, tolerance in rounds:
        points = points[:, :runners]
        rows = np.repeat(np.arange(count), points.shape[1])
        ends, losses = solver.minimise(
            lambda trial, live, rows=rows: sample.evaluate(trial, rows[live]),
            points.reshape(-1, size),
            curves.BOUNDS[form],
            steps,
            tolerance,
        )
        order = np.argsort(losses.reshape(count, -1), axis=1, kind="stable")
        points = np.take_along_axis(ends.reshape(count, -1, size), order[..., None], axis=1)
    return points[:, 0]


def best_points(sample: Sample, forms: Iterable[str]) -> dict[str, np.ndarray]:
    """For each of `forms`, the best point found for each schedule."""
    count, best = len(sample.rates), {}
    for form in dict.fromkeys(["reduced", *forms]):
        starts = np.tile(_spread(form), (count, 1, 1))
        if form != "reduced":
            additions = np.tile(_additions(form), (count, 1, 1))
            reduced = np.repeat(best["reduced"][:, None], additions.shape[1], axis=1)
            starts = np.hstack([starts, np.dstack([reduced, additions])])
        best[form] = race(sample, form, starts, _ROUNDS[form])
    return {form: best[form] for form in forms}
