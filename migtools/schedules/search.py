"""Finding the lowest of many local minima: starting points, and a race between them.

The starts cover the shapes that the bounds allow, and are the same for any data, since every
schedule is first scaled to unit GMR. All take a few steps, and only the best go on. The winner then
meets some variations of itself in a final.
"""

from collections.abc import Sequence
from math import log

import numpy as np

from migtools.schedules import curves, solver
from migtools.schedules.objectives import Sample

Round = tuple[int | None, int, float]
"""How many of the best points run (None for all), for how many steps, and to what tolerance."""

_HEATS: dict[str, list[Round]] = {
    "reduced": [(None, 8, 1e-3), (3, 15, 1e-5)],
    "upward_slope": [(None, 12, 1e-3), (4, 25, 1e-5)],
    "retirement_peak": [(None, 20, 3e-4), (12, 30, 1e-5)],
}
_FINAL: list[Round] = [(None, 10, 1e-4), (1, 80, 1e-11)]
_SPREAD = {"reduced": 12, "upward_slope": 16, "retirement_peak": 40}

# Where the starts lie, in the order of a point (see `curves`).
_BASE = [(0.002, 0.004), (0.01, 0.02), (0.02, 0.3), (0.02, 0.04), (15, 40)]
_BASE += [(log(0.03), log(0.4)), (log(0.1), log(2))]
_RANGES = {
    "reduced": _BASE,
    "upward_slope": [*_BASE, (0.002, 0.01), (0.01, 0.25)],
    "retirement_peak": [*_BASE, (0.003, 0.005), (52, 82), *[(log(0.05), log(1.5))] * 2],
}


def _spread(form: str, youngest: int) -> np.ndarray:
    """Starts that fill their ranges evenly: multiples of square roots of primes never line up."""
    low, high = np.array(_RANGES[form]).T
    roots = np.sqrt([19, 23, 7, 29, 2, 5, 3, 31, 11, 13, 17][: len(low)])
    starts = low + (high - low) * ((0.5 + np.arange(_SPREAD[form])[:, None] * roots) % 1)
    starts[:, 1] *= np.exp(starts[:, 2] * youngest)  # so that childhood shows at the first age
    return starts


def _additions(form: str) -> np.ndarray:
    """Third components to add to the best reduced curve, one at every few years of age.

    They start with no height, so a fuller form never ends up worse than the reduced one.
    """
    if form == "upward_slope":
        return np.array([(0, rate) for rate in (0.02, 0.08, 0.25)])
    shapes = np.log([(0.2, 0.2), (1, 1), (0.03, 1)])  # a broad hump, a spike and a step
    return np.array([(0, age, *shape) for age in np.linspace(50, 85, 15) for shape in shapes])


def _variations(best: np.ndarray, youngest: int) -> np.ndarray:
    """Each schedule's best point, and copies of it altered to where rival minima tend to lie."""
    points = np.repeat(best[:, None], 7, axis=1)
    # A sudden ascent is a step, and there can be a minimum for each age at which it might come.
    points[:, 1:5, 4] += [-5, -3.5, -2, 0]
    points[:, 1:5, 5:7] = log(0.1), log(2.5)
    # Childhood may be over at once, or last so long that it takes the place of the constant.
    points[:, 5, 1:3] = (1, 5 / youngest) if youngest > 5 else (0.02, 1)
    points[:, 6, 1] += points[:, 6, 0]
    points[:, 6, [0, 2]] = 0, 0.02
    return points


def _run(sample: Sample, form: str, points: np.ndarray, steps: int, tolerance: float) -> np.ndarray:
    """Move all `points`, and sort each schedule's from best to worst."""
    count, runners, size = points.shape
    ends, losses = solver.minimise(
        lambda trial, live: sample.evaluate(trial, live // runners),
        points.reshape(-1, size),
        curves.BOUNDS[form],
        steps,
        tolerance,
    )
    order = np.argsort(losses.reshape(count, runners), axis=1, kind="stable")
    return np.take_along_axis(ends.reshape(points.shape), order[..., None], axis=1)


def race(sample: Sample, form: str, starts: np.ndarray, rounds: Sequence[Round]) -> np.ndarray:
    """The best point of each schedule, from `starts` by schedule, start and parameter."""
    points = starts
    for runners, steps, tolerance in rounds:
        points = _run(sample, form, points[:, :runners], steps, tolerance)
    return points[:, 0]


def best_points(sample: Sample, forms: Sequence[str]) -> dict[str, np.ndarray]:
    """For each of `forms`, the best point found for each schedule."""
    count, youngest = len(sample.rates), sample.groups.edges[0]
    best: dict[str, np.ndarray] = {}
    for form in dict.fromkeys(["reduced", *forms]):
        starts = np.tile(_spread(form, youngest), (count, 1, 1))
        if form != "reduced":
            additions = np.tile(_additions(form), (count, 1, 1))
            reduced = np.repeat(best["reduced"][:, None], additions.shape[1], axis=1)
            starts = np.hstack([starts, np.dstack([reduced, additions])])
        leader = race(sample, form, starts, _HEATS[form])
        best[form] = race(sample, form, _variations(leader, youngest), _FINAL)
    return {form: best[form] for form in forms}
