"""From a user's rates and exposure to the fitter's arrays, refusing what it cannot use."""

import numpy as np
import pandas as pd

from migtools._checks import InputError, finite, group_labels, one_of, refuse
from migtools.schedules import curves
from migtools.schedules.objectives import OBJECTIVES, Sample

_OLDEST = 130
_OLD_AGE = 55  # Groups that end here say nothing of a third component.


def objective_for(objective: str | None, has_exposure: bool) -> str:
    """The objective asked for, or the one that suits the data."""
    if objective is None:
        return "poisson" if has_exposure else "chi_square"
    one_of("objective", objective, OBJECTIVES)
    if objective == "poisson" and not has_exposure:
        raise InputError("objective is 'poisson', which needs counts. Pass exposure as well.")
    if objective != "poisson" and has_exposure:
        raise InputError(f"objective is {objective!r}, which uses no exposure. Leave one out.")
    return objective


def groups_of(ages: pd.Index) -> curves.Groups:
    """The closed groups of an index of lower bounds."""
    edges = ages.to_numpy()
    if edges[-1] > _OLDEST:
        raise InputError(
            f"rates has a group that starts at age {edges[-1]}. Index it by age in years, and "
            "leave out any code for unknown age."
        )
    single = np.diff(edges) == 1
    among = (single.cumsum() > 0) & (single[::-1].cumsum()[::-1] > 0)
    usual = ((edges[:-1] % 5 == 0) | (edges[:-1] == 1)) & (edges[1:] % 5 == 0)  # 1-4, 5-9, 10-19
    holes = ~single & among & ~usual
    if holes.any() and single.mean() > 0.5:
        place = holes.argmax()
        raise InputError(
            f"rates has a gap: it goes by single years but has no age {edges[place] + 1}. Add the "
            f"row, with 0 if nobody moved. If {group_labels(edges)[place]} is one group, pool "
            "the ages around it into a five-year group."
        )
    return curves.Groups(edges)


def _enough(groups: int, form: str, what: str) -> None:
    simplest = "reduced" if form == "auto" else form
    if groups < curves.SIZES[simplest]:
        raise InputError(
            f"{what} in only {groups} closed age groups (the last is open, and is left out), and "
            f"the {simplest} form has {curves.SIZES[simplest]} parameters. Use narrower groups"
            f"{'' if simplest == 'reduced' else ' or a simpler form'}."
        )


def forms_for(form: str, groups: curves.Groups) -> list[str]:
    """The forms to fit, simplest first."""
    one_of("form", form, ("auto", *curves.SIZES))
    _enough(len(groups.widths), form, "rates is given")
    if form != "auto":
        return [form]
    room = len(groups.widths) if groups.edges[-1] > _OLD_AGE else 0
    return [name for name, size in curves.SIZES.items() if name == "reduced" or size < room]


def _numbers(name: str, series: pd.Series, empty: np.ndarray | bool = False) -> np.ndarray:
    """The values as floats. They may be missing only where `empty` is true, and are then 0."""
    values = series.to_numpy()
    if values.dtype.kind in "iuf" and np.isfinite(values).all():  # saves a tenth of fit_many's time
        return values.astype(float)
    missing = series.isna().to_numpy()
    values = np.zeros(len(series))
    values[~missing] = finite(name, series[~missing])
    refuse(
        missing & np.logical_not(empty),
        name,
        pd.Series(np.nan, series.index),
        "A fit needs a number for every group. Put 0 if there was nobody, or pool the group with "
        "a neighbour.",
    )
    return values


def column(rates: pd.Series, exposure: pd.Series | None, form: str) -> np.ndarray:
    """One schedule's closed groups: a row of rates, and a row of exposure or of ones."""
    years = np.ones(len(rates)) if exposure is None else _numbers("exposure", exposure)
    values = _numbers("rates", rates, empty=years == 0)  # 0 migrants over 0 person-years is NaN.
    refuse(
        values < 0,
        "rates",
        rates,
        "A model schedule describes a gross flow, which cannot be negative. If this is net "
        "migration, fit the arrivals and the departures separately.",
    )
    if not values[:-1].any():
        raise InputError(
            "rates is zero in every closed age group, so there is no shape to fit. "
            "Pool several years or regions."
        )
    refuse(years < 0, "exposure", exposure, "It cannot be negative.")
    refuse(
        (years == 0) & (values > 0),
        "exposure",
        exposure,
        "The rate there is above zero, so somebody was at risk. Give their person-years.",
    )
    _enough(int(np.count_nonzero(years[:-1])), form, "exposure is above zero")
    return np.array([values, years])[:, :-1]


def sample_of(columns: list[np.ndarray], groups: curves.Groups, objective: str) -> Sample:
    """Checked columns, scaled to unit GMR."""
    rates, weights = np.stack(columns, axis=1)
    levels = (rates * groups.widths).sum(axis=1)
    if objective == "poisson":
        weights = weights * levels[:, None]
    return Sample(groups, rates / levels[:, None], levels, weights, objective)
