"""Fitting the model schedule to observed rates, with no need for starting values."""

import sys
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from migtools._checks import InputError, age_indexed, finite, matching, same_ages
from migtools.schedules import bootstrap, curves, diagnostics, samples, search
from migtools.schedules.estimates import Estimates, assess, simplest
from migtools.schedules.model import Schedule
from migtools.schedules.objectives import Sample

__all__ = ["Fit", "fit", "fit_many"]

_PARAMETERS = ["a1", "alpha1", "a2", "mu2", "alpha2", "lambda2", "a3", "mu3", "alpha3", "lambda3"]
_NUMBERS = [*_PARAMETERS, "c", "error", "loss", "dispersion"]
_BATCH = 128  # Schedules fitted together. Memory depends on this, not on how many there are.
_LONG_RUN = 500  # schedules


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns. Printing it shows the parameters and any warnings.

    - `schedule`: the fitted `Schedule`, in the units of the rates. `form` is its form.
    - `observed`, `fitted` and `residuals` (observed less fitted): Series over the closed groups.
    - `error`: the paper's E (equation 2), the mean absolute residual as a percentage of the mean
      observed rate.
    - `objective` and `loss`: what was minimised, and its value: the chi-square, the sum of squares
      or the Poisson deviance.
    - `dispersion`: the misfit per degree of freedom (NaN if there is none). With exposure it is
      Pearson's, and near 1 if chance explains the residuals. Without, it is the loss over the
      degrees of freedom.
    - `warnings`: a sentence for each parameter that rests on a bound, and one for those that the
      data cannot determine: their standard error is above their own size, or five years for an age.
      Others tell of a third hump that makes no peak, a curve that soars where there are no data, a
      row that may be missing, and exposure that seems to be in thousands.
    """

    schedule: Schedule
    observed: pd.Series
    fitted: pd.Series
    objective: str
    error: float
    loss: float
    dispersion: float
    warnings: tuple[str, ...]
    _sample: Sample = field(repr=False)
    _estimates: Estimates = field(repr=False)

    @property
    def form(self) -> str:
        """One of "reduced", "upward_slope" and "retirement_peak"."""
        return self.schedule.form

    @property
    def residuals(self) -> pd.Series:
        """Observed less fitted rates."""
        return (self.observed - self.fitted).rename("residual")

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {v:.3g}" for name, v in self.schedule.parameters.items())
        title = f"Form {self.form}, by {self.objective}: E = {self.error:.1f}%"
        return "\n".join([title, values, *(f"Warning: {text}" for text in self.warnings)])

    def intervals(self, level: float = 0.95, draws: int = 400, seed: int = 0) -> pd.DataFrame:
        """Bootstrap intervals, with a row for each parameter and each measure.

        The fitted schedule produces `draws` sets of counts, which scatter as widely as the observed
        ones, and the same form is fitted to each. `low` and `high` enclose the share `level` of the
        results. `found` is the share of draws in which a measure exists: where it is well under 1,
        the data do not show that there is, say, a retirement peak.

        The intervals allow for noise. They do not allow for a wrong model or the choice of form.
        """
        if np.ndim(level := finite("level", level)) or not 0 < level < 1:
            raise InputError(f"level is {level}. Give one share between 0 and 1, such as 0.95.")
        fewest = int(np.ceil(2 / (1 - level) - 1e-9))
        if not isinstance(draws, Integral) or draws < fewest:
            raise InputError(f"draws is {draws!r}. Use a whole number, at least {fewest}.")
        if not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"seed is {seed!r}. Use a whole number that is not negative.")
        if np.isnan(self.dispersion) and self.objective != "poisson":
            raise InputError(
                "rates has only as many groups as parameters, so their noise is unknown. "
                "Pass exposure to fit, or use narrower groups."
            )
        groups, gmr = self._sample.groups, self._sample.levels[0]
        points = bootstrap.refitted(self._sample, self._estimates, draws, seed)
        drawn = pd.DataFrame(
            [_values(Schedule(**curves.parameters(p, groups, gmr))) for p in points]
        )
        low, high = drawn.quantile([(1 - level) / 2, (1 + level) / 2]).to_numpy()
        columns = {"low": low, "high": high, "found": drawn.notna().mean().to_numpy()}
        return pd.DataFrame({"estimate": pd.Series(_values(self.schedule)), **columns})


def _values(schedule: Schedule) -> dict[str, float]:
    return schedule.parameters.to_dict() | schedule.measures().to_dict()


def _solve(sample: Sample, forms: list[str]) -> list[tuple[Estimates, dict[str, Any]]]:
    """For each schedule, the estimates of its chosen form, and its results in the data's units."""
    candidates = [assess(sample, *best) for best in search.best_points(sample, forms).items()]
    notes = [diagnostics.warnings(sample, candidate) for candidate in candidates]
    results = []
    for row, place in enumerate(simplest(sample, candidates)):
        chosen, level = candidates[place], sample.levels[row]
        observed, used = sample.rates[row], sample.weights[row] > 0
        result = {
            "form": chosen.form,
            "parameters": curves.parameters(chosen.points[row], sample.groups, level),
            "error": float(
                100 * np.abs(chosen.fitted[row] - observed)[used].sum() / observed.sum()
            ),
            "loss": float(chosen.loss[row] * level**sample.power),
            "dispersion": float(chosen.dispersion[row] * level**sample.power),
            "warnings": tuple(notes[place][row]),
        }
        results.append((chosen, result))
    return results


def fit(
    rates: pd.Series,
    form: str = "auto",
    exposure: pd.Series | None = None,
    *,
    objective: str | None = None,
) -> Fit:
    """Fit Rogers and Castro's model schedule (equations 1 and 3) to rates by age.

    `rates` is indexed by each group's lower bound. The groups may have any widths and start at any
    age. A group's fitted rate is the mean of the schedule at its mid-year ages. The last group is
    open, and is left out.

    `objective` is what is minimised:

    - "chi_square", the sum of (observed - fitted)^2 / fitted (equation A5): the default without
      `exposure`. It overstates the rates where a group has only a few migrants.
    - "poisson", the deviance of the counts, rates x exposure: the default with `exposure`, which is
      in person-years (not thousands). A group without exposure counts for nothing, and its rate
      may be missing.
    - "least_squares", the sum of (observed - fitted)^2 (equation A4).

    `form` is "reduced" (7 parameters), "upward_slope" (9), "retirement_peak" (11) or "auto", which
    takes the simplest that no fuller form beats in an F test at the 1% level. The test divides the
    fall in loss per extra parameter by the fuller form's dispersion (at least 1, with exposure), so
    it allows for overdispersion. Without exposure it also allows for rates that grow noisier with
    age, as far as the residuals show that they do. Groups that end by age 55 get the reduced form.

    With the rates scaled to unit GMR, the bounds are: c and each component's height 0 to 1; alpha1
    0 to 1; alpha2 0.01 to 1; lambda2 0.03 to 3; the labour hump's own peak at ages 10 to 45; alpha3
    0.02 to 2; lambda3 0.03 to 2; the retirement hump's own peak at 50 to 85; an upward slope's
    alpha3 0 to 0.3. Many fixed starts race by the Levenberg-Marquardt method, so the same data give
    the same answer. No search can promise the lowest minimum.

    >>> truth = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
    >>> fit(truth.group_rates(range(0, 90, 5)))
    Form reduced, by chi_square: E = 0.0%
    a1 = 0.02, alpha1 = 0.1, a2 = 0.06, mu2 = 20, alpha2 = 0.1, lambda2 = 0.4, c = 0.003
    """
    rates = age_indexed("rates", rates)
    objective = samples.objective_for(objective, exposure is not None)
    if exposure is not None:
        same_ages(rates=rates, exposure=(exposure := age_indexed("exposure", exposure)))
    groups = samples.groups_of(rates.index)
    forms = samples.forms_for(form, groups)
    column = samples.column(rates, exposure, form)
    sample = samples.sample_of([column], groups, objective)
    [(estimates, result)] = _solve(sample, forms)
    return Fit(
        schedule=Schedule(**result["parameters"]),
        observed=pd.Series(column[0], rates.index[:-1], name="observed"),
        fitted=pd.Series(estimates.fitted[0] * sample.levels[0], rates.index[:-1], name="fitted"),
        objective=objective,
        **{name: result[name] for name in ("error", "loss", "dispersion", "warnings")},
        _sample=sample,
        _estimates=estimates,
    )


def fit_many(
    rates: pd.DataFrame,
    form: str = "auto",
    exposure: pd.DataFrame | pd.Series | None = None,
    *,
    objective: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Fit every column of `rates` as `fit` would, but faster, and return a row for each.

    `exposure` has the same columns, or is one Series for all: the flows out of one region share it.

    The result's columns are `form`; the parameters under `Schedule`'s names, NaN where the form has
    none; `error`, `loss` and `dispersion`, as in `Fit`; `warnings`, as one text; and `problem`. A
    column that `fit` would refuse has the reason in `problem`, and no form or numbers. The others
    have an empty text there.

    A run of 500 schedules or more counts its progress on standard error, unless `progress` is off.

    >>> early = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=18, alpha2=0.1, lambda2=0.4, c=0.003)
    >>> rates = pd.DataFrame({"early": early.group_rates(range(0, 90, 5)), "nobody": 0})
    >>> table = fit_many(rates)
    >>> table["mu2"].round(1).to_dict()
    {'early': 18.0, 'nobody': nan}
    >>> table.loc["nobody", "problem"][:40]
    'rates is zero in every closed age group,'
    """
    if not isinstance(rates, pd.DataFrame):
        raise InputError(
            "rates must be a DataFrame with ages down the rows and a column per schedule. "
            "For one Series, use fit."
        )
    rates = age_indexed("rates", rates, tables=True)
    objective = samples.objective_for(objective, exposure is not None)
    if exposure is not None:
        same_ages(
            rates=rates, exposure=(exposure := age_indexed("exposure", exposure, tables=True))
        )
        if isinstance(exposure, pd.DataFrame):
            matching(rates=rates, exposure=exposure)
    groups = samples.groups_of(rates.index)
    forms = samples.forms_for(form, groups)

    count = rates.shape[1]
    rows: list[dict[str, Any]] = [{"warnings": "", "problem": ""} for _ in range(count)]
    for first in range(0, count, _BATCH):
        columns, last = {}, min(first + _BATCH, count)
        for place in range(first, last):
            years = exposure.iloc[:, place] if isinstance(exposure, pd.DataFrame) else exposure
            try:
                columns[place] = samples.column(rates.iloc[:, place], years, form)
            except InputError as error:
                rows[place]["problem"] = str(error)
        if columns:
            sample = samples.sample_of(list(columns.values()), groups, objective)
            for place, (_, result) in zip(columns, _solve(sample, forms), strict=True):
                rows[place] |= result.pop("parameters") | result
                rows[place]["warnings"] = " ".join(result["warnings"])
        if progress and count >= _LONG_RUN:
            end = "\n" if last == count else ""
            print(f"\rFitted {last:,} of {count:,} schedules", end=end, file=sys.stderr, flush=True)
    table = pd.DataFrame(rows, rates.columns, ["form", *_NUMBERS, "warnings", "problem"])
    return table.astype(dict.fromkeys(_NUMBERS, float))
