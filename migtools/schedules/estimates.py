"""One form fitted to many schedules: how well it fits, and which form the data support."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from migtools.schedules import curves
from migtools.schedules.objectives import Sample

_SIGNIFICANCE = 0.01
_FINEST = 1e-3  # No rates are taken to be more exact than this fraction of their size.


@dataclass(frozen=True)
class Estimates:
    """Best points and what follows from them, at unit GMR, with a row for each schedule.

    `spare` is the degrees of freedom, groups less parameters. `dispersion` is the misfit for each
    of them, and `noise` is the same but no lower than is credible: Poisson counts cannot have a
    dispersion under 1.
    """

    form: str
    points: np.ndarray
    fitted: np.ndarray
    loss: np.ndarray
    spare: np.ndarray
    dispersion: np.ndarray
    noise: np.ndarray


def assess(sample: Sample, form: str, points: np.ndarray) -> Estimates:
    """Measure the misfit of `points` to the schedules of `sample`."""
    fitted, _ = curves.evaluate(points, sample.groups)
    loss = sample.terms(fitted, np.arange(len(points)))[0].sum(axis=1).clip(0)
    spare = (sample.weights > 0).sum(axis=1) - curves.SIZES[form]
    if sample.objective == "poisson":
        misfit = (sample.weights * (sample.rates - fitted) ** 2 / fitted).sum(axis=1)
        least = np.ones(len(points))
    else:
        misfit = loss
        least = _FINEST**2 * sample.rates.mean(axis=1) ** sample.power
    dispersion = misfit / np.where(spare > 0, spare, np.nan)
    return Estimates(form, points, fitted, loss, spare, dispersion, np.fmax(dispersion, least))


def _rejects(fuller: Estimates, simpler: Estimates) -> np.ndarray:
    """The F test: does each extra parameter lower the loss by more than noise would?"""
    extra = curves.SIZES[fuller.form] - curves.SIZES[simpler.form]
    ratio = (simpler.loss - fuller.loss).clip(0) / extra / fuller.noise
    return (fuller.spare > 0) & (fdtrc(extra, fuller.spare.clip(1), ratio) < _SIGNIFICANCE)


def simplest(candidates: list[Estimates]) -> np.ndarray:
    """For each schedule, the place of the first of `candidates` that no later one rejects."""
    stands = np.ones((len(candidates), len(candidates[0].loss)), dtype=bool)
    for place, simpler in enumerate(candidates):
        for fuller in candidates[place + 1 :]:
            stands[place] &= ~_rejects(fuller, simpler)
    return stands.argmax(axis=0)
