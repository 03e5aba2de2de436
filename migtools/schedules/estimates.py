"""One form fitted to many schedules: how well it fits, and which form the data support."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from migtools.schedules import curves
from migtools.schedules.objectives import Sample

_SIGNIFICANCE = 0.01
_FINEST = 1e-3  # No rates are taken to be more exact than this fraction of their size.
_THINNING = np.linspace(0, 5, 21)  # ln(people at birth / people at 85), in the populations tried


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


def _local_noise(sample: Sample, fuller: Estimates, simpler: Estimates) -> np.ndarray:
    """Without exposure: the noise at the ages where two fits differ.

    Rates are noisier in old age, where people are few, and that noise can pass for a third
    component. So take the population to fall as exp(-k (age / 85)^4), with the k that best explains
    the size of the residuals. A penalty of 2k keeps it at 0 unless they show otherwise.
    """
    groups, fitted = sample.groups, fuller.fitted
    middles = groups.edges[:-1] + groups.widths / 2
    people = groups.widths * np.exp(-_THINNING[:, None] * (middles / 85) ** 4)
    spare = fuller.spare.clip(1)[:, None]
    scales = ((sample.rates - fitted) ** 2 / fitted) @ people.T / spare + 1e-300
    scores = spare * (np.log(scales) - np.log(people).mean(axis=1)) + 2 * _THINNING
    best = scores.argmin(axis=1)
    by_group = scales[np.arange(len(best)), best, None] / people[best]
    by_group *= fitted ** (sample.power - 1)  # in the units of the loss
    apart = (simpler.fitted - fitted) ** 2 * fitted ** (sample.power - 2) + 1e-300
    return np.average(by_group, axis=1, weights=apart)


def _rejects(sample: Sample, fuller: Estimates, simpler: Estimates) -> np.ndarray:
    """The F test: does each extra parameter lower the loss by more than noise would?"""
    extra = curves.SIZES[fuller.form] - curves.SIZES[simpler.form]
    noise = fuller.noise
    if sample.objective != "poisson":
        noise = np.maximum(noise, _local_noise(sample, fuller, simpler))
    ratio = (simpler.loss - fuller.loss).clip(0) / extra / noise
    return (fuller.spare > 0) & (fdtrc(extra, fuller.spare.clip(1), ratio) < _SIGNIFICANCE)


def simplest(sample: Sample, candidates: list[Estimates]) -> np.ndarray:
    """For each schedule, the place of the first of `candidates` that no later one rejects."""
    stands = np.ones((len(candidates), len(candidates[0].loss)), dtype=bool)
    for place, simpler in enumerate(candidates):
        for fuller in candidates[place + 1 :]:
            stands[place] &= ~_rejects(sample, fuller, simpler)
    return stands.argmax(axis=0)
