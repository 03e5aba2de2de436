"""From a schedule and a total to migrants by age."""

import pandas as pd

from migtools._checks import InputError, age_indexed, count, finite, refuse
from migtools.schedules._arguments import in_groups, one_number, rates_by_age
from migtools.schedules.model import Schedule

__all__ = ["spread"]


def spread(total: float, population: pd.Series, schedule: Schedule | pd.Series) -> pd.Series:
    """Share a known `total` of migrants among the age groups of the `population` that they leave::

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
