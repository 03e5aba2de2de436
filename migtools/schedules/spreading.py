"""From a schedule and a total to migrants by age."""

import numpy as np
import pandas as pd

from migtools._checks import InputError, Numbers, age_indexed, count, finite, group_labels, refuse
from migtools.schedules.measures import LIFESPAN
from migtools.schedules.model import Schedule

__all__ = ["spread"]


def one_number(name: str, value: Numbers) -> float:
    """Refuse a list where one number is wanted."""
    if np.ndim(value):
        raise InputError(f"{name} must be one number. Call the function once for each value.")
    return float(value)


def widths(ages: pd.Index) -> np.ndarray:
    """The years in each group. The open one ends at 95, or after a year if it starts later."""
    return np.diff(ages, append=max(LIFESPAN, ages[-1] + 1))


def rates_by_age(name: str, schedule: object) -> pd.Series:
    """A `Schedule` at single ages 0 to 94, or a checked copy of a Series of rates."""
    if isinstance(schedule, Schedule):
        return schedule.group_rates(range(LIFESPAN))
    if not isinstance(schedule, pd.Series):
        raise InputError(
            f"{name} must be a Schedule, such as schedules.standard('basic'), or a Series of "
            "rates indexed by age."
        )
    return count(name, age_indexed(name, schedule))


def in_groups(name: str, rates: pd.Series, ages: pd.Index) -> pd.Series:
    """The mean of `rates` over the years of each group. Only their open group may be split."""
    first, last = rates.index[[0, -1]]
    if ages[0] < first:
        raise InputError(
            f"{name} starts at age {first}, and a rate is needed from age {ages[0]}. "
            "Fit a Schedule to it, which has a rate at every age."
        )
    if len(inside := ages[ages < last].difference(rates.index)):
        group = group_labels(rates.index)[rates.index.searchsorted(inside[0]) - 1]
        raise InputError(
            f"{name} has one rate for ages {group}, and a group that starts at {inside[0]} is "
            "needed. Fit a Schedule to it, which has a rate at every age."
        )
    years = np.arange(ages[0], ages[-1] + widths(ages)[-1])
    yearly = rates.to_numpy()[rates.index.searchsorted(years, side="right") - 1]
    return pd.Series(np.add.reduceat(yearly, ages - ages[0]) / widths(ages), ages, name="rate")


def spread(total: float, population: pd.Series, schedule: Schedule | pd.Series) -> pd.Series:
    """Share a known `total` of migrants among the age groups of the `population` that they leave.

        migrants(x) = total M(x) P(x) / sum of M(x) P(x)

    `schedule` is a `Schedule`, or a Series of rates in the population's groups or narrower ones.
    Only its profile matters: the total sets the level. The result adds up to `total`, unrounded.

    Use the population at risk: for arrivals, that of the places they come from. Net migration has
    no such profile, so spread arrivals and departures apart, and subtract. The open group gets the
    mean rate up to age 95, which is rough if it starts early. The migrants are moves, so a long
    interval can give a group more of them than it has people.

    >>> from migtools.schedules.families import standard
    >>> population = pd.Series([3000, 2500, 2000, 1000], index=[0, 20, 40, 60])
    >>> spread(100, population, standard("basic")).round(1).to_dict()
    {0: 33.5, 20: 52.7, 40: 11.0, 60: 2.7}
    """
    total = one_number("total", finite("total", total))
    refuse(total < 0, "total", total, "Give the arrivals or the departures, not their net.")
    population = count("population", age_indexed("population", population))
    if isinstance(schedule, Schedule):
        rates = schedule.group_rates(population.index)
    else:
        rates = in_groups("schedule", rates_by_age("schedule", schedule), population.index)
    expected = rates * population
    if expected.sum() == 0:
        raise InputError(
            "population has nobody at the ages where schedule is above zero, so nobody can move. "
            "Check both."
        )
    return (total * (expected / expected.sum())).rename("migrants")
