"""The parametric bootstrap: refit data that the fitted schedule itself might have produced."""

from dataclasses import replace

import numpy as np

from migtools.schedules import search
from migtools.schedules.estimates import Estimates
from migtools.schedules.objectives import Sample


def _redrawn(sample: Sample, estimates: Estimates, draws: int, seed: int) -> np.ndarray:
    """Rates that scatter about the fitted ones as counts do, and as widely as the observed ones.

    People are drawn in lumps, whose size is the dispersion. That is an estimate too, so each draw
    takes its own, from the dispersion's sampling distribution.
    """
    rng = np.random.default_rng(seed)
    fitted, spare, lump = estimates.fitted[0], estimates.spare[0], estimates.noise[0]
    doubt = spare / rng.chisquare(spare, (draws, 1)) if spare else np.ones((draws, 1))
    if sample.objective == "poisson":
        lumps = np.fmax(estimates.dispersion[0] * doubt, 1)
    elif sample.objective == "chi_square":
        lumps = lump * doubt
    else:
        lumps = lump / fitted.mean() * doubt
    per_rate = np.where(sample.weights > 0, sample.weights, 1) / lumps
    per_rate = np.minimum(per_rate, 1e15 / fitted.max())  # NumPy draws no larger counts.
    return rng.poisson(fitted * per_rate) / per_rate


def refitted(sample: Sample, estimates: Estimates, draws: int, seed: int) -> np.ndarray:
    """A point for each of `draws` imitations of the one schedule in `sample`."""
    rates = _redrawn(sample, estimates, draws, seed)
    imitations = replace(sample, rates=rates, weights=np.repeat(sample.weights, draws, axis=0))
    starts = np.tile(estimates.points, (draws, 1, 1))
    return search.race(imitations, estimates.form, starts, [(1, 60, 1e-8)])
