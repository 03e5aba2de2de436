"""Net migration by cohort survival, and its rates on the Lexis diagram, after Prieto's annexes.

Equation numbers are hers. Periods are five years long and age groups five years wide, so that each
group becomes the next. `start` and `end` are the populations at the two dates, by age. Whatever
belongs to a cohort is indexed by its age at the end of the period. Rates are per person per year.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from migtools import lifetable
from migtools._checks import (
    InputError,
    Numbers,
    age_indexed,
    count,
    finite,
    group_labels,
    positive,
    refuse,
    same_ages,
)

__all__ = [
    "crude_rate",
    "expected_population",
    "net_migration",
    "period_age_rates",
    "period_age_table",
    "period_cohort_rates",
    "period_cohort_table",
    "survival_probabilities",
    "triangles",
]

_YEARS = 5


def _population(name: str, values: pd.Series) -> pd.Series:
    values = count(name, age_indexed(name, values))
    if len(values) < 2:
        raise InputError(f"{name} has one age group. Give five-year groups and an open one.")
    if (odd := np.diff(values.index.to_numpy()) != _YEARS).any():
        raise InputError(
            f"{name} has the group {group_labels(values.index)[odd.argmax()]}. Every group but "
            "the last must be five years wide: ages.regroup adds narrower ones together."
        )
    return values


def _populations(start: pd.Series, end: pd.Series) -> tuple[pd.Series, pd.Series]:
    start, end = _population("start", start), _population("end", end)
    same_ages(start=start, end=end)
    return start, end


def _net(net: pd.Series, start: pd.Series) -> pd.Series:
    """`net` for every cohort of `start`, with or without the one that enters its first group."""
    net = finite("net", age_indexed("net", net))
    same_ages(start=start if net.index[0] <= start.index[0] else start.iloc[1:], net=net)
    return net


def _aged(people: np.ndarray, entrants: float) -> np.ndarray:
    """Move every group up by one. The open group keeps its own people as well."""
    return np.concatenate([[entrants], people[:-2], [people[-2] + people[-1]]])


def _life_table(table: pd.DataFrame, ages: pd.Index) -> pd.DataFrame:
    """`table`, checked to cover `ages`, without the empty rows that end many a printed one."""
    if not isinstance(table, pd.DataFrame) or not {"lx", "Lx"} <= set(table.columns):
        raise InputError("life_table must have columns lx and Lx, as lifetable.from_rates gives.")
    lived = count("life_table's Lx", age_indexed("life_table", table["Lx"]))
    rows = lived.index.get_indexer(ages)
    if (rows < 0).any():
        raise InputError(
            f"life_table has no group that starts at {ages[rows < 0][0]}. Use a table with every "
            "five-year group, and an open group no younger than the population's."
        )
    years = lived.to_numpy()
    if "Tx" in table and finite("life_table's last Tx", table["Tx"].iloc[-1]) > 1.01 * years[-1]:
        raise InputError(
            f"life_table stops at age {lived.index[-1]}, where its Tx still exceeds its Lx. Give "
            "the whole table, down to the open group."
        )
    alive = len(np.trim_zeros(years, "b"))
    if alive <= rows[-1] or not years[:alive].all():
        raise InputError(f"life_table has nobody alive at age {lived.idxmin()}. Check Lx.")
    return table if alive == len(table) else table.iloc[:alive]


def _survival(life_table: pd.DataFrame, ages: pd.Index, newborn: bool) -> pd.Series:
    """The life table's five-year ratios, by the age that is reached."""
    table = _life_table(life_table, ages)
    ratios = lifetable.survival_ratios(table, _YEARS, ages).to_numpy()
    if newborn:
        positive("life_table's lx", table["lx"].to_numpy())
        ratios = np.append(lifetable.birth_ratios(table, _YEARS, ages).to_numpy(), ratios)
    survival = pd.Series(ratios, index=ages if newborn else ages[1:], name="survival")
    remedy = "Check that the table's lx and Lx count the same people."
    refuse(ratios > 1 + 1e-9, "survival by life_table", survival, remedy)
    return survival


def survival_probabilities(life_table: pd.DataFrame, open_age: int = 80) -> pd.Series:
    """Each cohort's probability of living through five years: p, by age at the end.

    It is L(x) / L(x - 5) for the group that starts at x; (L(0) + L(1-4)) / 5 l(0) for those born in
    the period; and T(80) / T(75) for the open group, if that starts at 80. These are the ratios of
    `lifetable.birth_ratios` and `lifetable.survival_ratios`, named by the age that is reached.
    `life_table` needs `lx` and `Lx` from age 0, on any radix, in groups of five years or fewer.

    >>> table = pd.DataFrame({"lx": [100, 92, 88], "Lx": [475, 450, 1800]}, index=[0, 5, 10])
    >>> survival_probabilities(table, open_age=10).round(3).to_dict()
    {0: 0.95, 5: 0.947, 10: 0.8}
    """
    age = positive("open_age", open_age)
    if np.ndim(age) or age % _YEARS or age > 150:
        raise InputError(f"open_age is {open_age}. Use an age that is a multiple of 5, such as 80.")
    ages = pd.Index(np.arange(0, int(age) + 1, _YEARS), name="age")
    return _survival(life_table, ages, newborn=True)


def _expected(start: pd.Series, life_table: pd.DataFrame, births: float | None) -> pd.Series:
    if births is not None:
        if np.ndim(count("births", births)):
            raise InputError("births must be one number: the total for the five years.")
        if start.index[0] != 0:
            raise InputError(
                f"start begins at age {start.index[0]}, so births cannot reach its first group. "
                "Pass births=None, or give the ages from 0."
            )
    survival = _survival(life_table, start.index, newborn=births is not None)
    cohorts = _aged(start.to_numpy(), float(births or 0))[-len(survival) :]
    return pd.Series(cohorts * survival.to_numpy(), index=survival.index, name="expected")


def expected_population(
    start: pd.Series, life_table: pd.DataFrame, births: float | None
) -> pd.Series:
    """Who would be there after five years without migration: P', equation 3, by age at the end.

    Each group of `start`, and the period's `births` of the same sex, is multiplied by its entry in
    `survival_probabilities`. The two oldest groups are pooled. With `births=None` the first group
    is left out of the result, and the ages need not start at 0.

    >>> table = pd.DataFrame({"lx": [100, 92, 88], "Lx": [475, 450, 1800]}, index=[0, 5, 10])
    >>> start = pd.Series([950, 900, 3100], index=[0, 5, 10])
    >>> expected_population(start, table, births=1200).round().to_dict()
    {0: 1140.0, 5: 900.0, 10: 3200.0}
    """
    return _expected(_population("start", start), life_table, births)


def net_migration(
    start: pd.Series, end: pd.Series, life_table: pd.DataFrame, births: float | None
) -> pd.Series:
    """Observed less expected population: MN, equation 4, by age at the end of the five years.

    This is a forward estimate: it counts migrants who would be alive at the end. Every error in the
    inputs is counted as migration too. `births` is as in `expected_population`. A growing open
    group outlives the life table's, and shows a false gain: start it as late as you can.

    >>> table = pd.DataFrame({"lx": [100, 92, 88], "Lx": [475, 450, 1800]}, index=[0, 5, 10])
    >>> start = pd.Series([950, 900, 3100], index=[0, 5, 10])
    >>> end = pd.Series([1130, 860, 3250], index=[0, 5, 10])
    >>> net_migration(start, end, table, births=1200).round().to_dict()
    {0: -10.0, 5: -40.0, 10: 50.0}
    """
    start, end = _populations(start, end)
    expected = _expected(start, life_table, births)
    observed = end.to_numpy()[-len(expected) :]
    return pd.Series(observed - expected.to_numpy(), index=expected.index, name="net")


def _triangles(net: pd.Series, start: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Net migration in the lower and in the upper triangle of each age group of `net`."""
    before = np.full(len(net), 0.5)  # The share of each cohort's migration in its earlier group.
    if net.index[0] == 0:
        before[0] = 0.0
    ageing, old = start.to_numpy()[-2:]
    before[-1] *= ageing / (ageing + old) if ageing else 0.0
    earlier = before * net.to_numpy()
    return net.to_numpy() - earlier, np.append(earlier[1:], 0.0)


def triangles(net: pd.Series, start: pd.Series) -> pd.DataFrame:
    """Each cohort's net migration, shared between the two age groups that it passes through.

    A row is a square of the Lexis diagram. Its `lower` triangle holds half of the cohort that ends
    the period in that group, and its `upper` one half of the cohort that starts in it. Two cohorts
    are not halved. Those born in the period lie wholly in one triangle. The open cohort is first
    shared between its two groups at the start, by their size, and only the younger part is halved;
    the rest is the open group's `lower`. If `net` begins at age 0, nobody is lost.

    >>> net = pd.Series([-10, -40, 50], index=[0, 5, 10])
    >>> triangles(net, start=pd.Series([950, 1000, 4000], index=[0, 5, 10]))
         lower  upper
    age
    0    -10.0  -20.0
    5    -20.0    5.0
    10    45.0    0.0
    """
    start = _population("start", start)
    net = _net(net, start)
    lower, upper = _triangles(net, start)
    return pd.DataFrame({"lower": lower, "upper": upper}, index=net.index)


def _annual(migrants: np.ndarray, start: np.ndarray, end: np.ndarray, ages: pd.Index) -> pd.Series:
    """Migrants per person-year, on the mean of two populations."""
    mean = (start + end)[-len(ages) :] / 2
    if not mean.all():
        raise InputError(
            f"start and end hold nobody for the rate at ages {group_labels(ages)[mean.argmin()]}. "
            "Start the open group earlier, or take a larger area."
        )
    return pd.Series(migrants / (_YEARS * mean), index=ages, name="rate")


def period_age_rates(net: pd.Series, start: pd.Series, end: pd.Series) -> pd.Series:
    """The annual net migration rate of each age group, a Lexis square: m, equation 5.

    m(x) = (MN(x) / 2 + MN(x + 5) / 2) / (5 (start(x) + end(x)) / 2). See `triangles` for the
    youngest and the oldest cohort. Halving smooths a sharp peak in the true rates.

    >>> net = pd.Series([0, -40, -60, 0], index=[0, 5, 10, 15])
    >>> people = pd.Series(1000, index=net.index)
    >>> period_age_rates(net, people, people).to_dict()
    {0: -0.004, 5: -0.01, 10: -0.006, 15: 0.0}
    """
    start, end = _populations(start, end)
    net = _net(net, start)
    lower, upper = _triangles(net, start)
    return _annual(lower + upper, start.to_numpy(), end.to_numpy(), net.index)


def period_cohort_rates(net: pd.Series, start: pd.Series, end: pd.Series) -> pd.Series:
    """The annual net migration rate of each cohort, a Lexis parallelogram: gm, equation 6.

    gm(x) = MN(x) / (5 (start(x - 5) + end(x)) / 2), by age x at the end. Those born in the period
    number 0 at its start, and the open cohort starts as the two oldest groups.

    >>> net = pd.Series([0, -40, -60, 0], index=[0, 5, 10, 15])
    >>> people = pd.Series(1000, index=net.index)
    >>> period_cohort_rates(net, people, people).to_dict()
    {0: 0.0, 5: -0.008, 10: -0.012, 15: 0.0}
    """
    start, end = _populations(start, end)
    net = _net(net, start)
    if net.index[0] == start.index[0] != 0:
        raise InputError(
            f"net has age {net.index[0]}, but start lacks the group that this cohort came from. "
            f"Pass net.loc[{start.index[1]}:], or populations that begin five years younger."
        )
    return _annual(net.to_numpy(), _aged(start.to_numpy(), 0.0), end.to_numpy(), net.index)


def crude_rate(net: pd.Series, start: pd.Series, end: pd.Series) -> float:
    """Net migration of all ages per person per year, on the mean population: her TMN, over 5.

    >>> net = pd.Series([0, -40, -60, 0], index=[0, 5, 10, 15])
    >>> people = pd.Series(1000, index=net.index)
    >>> crude_rate(net, people, people)
    -0.005
    """
    start, end = _populations(start, end)
    net = _net(net, start)
    if len(net) < len(start):
        raise InputError(
            f"net lacks the group {group_labels(start.index)[0]}, and a crude rate is of all ages. "
            "Give net_migration the births, or use the rates by age."
        )
    mean = positive("the mean of start and end", (start.sum() + end.sum()) / 2)
    return float(net.sum() / (_YEARS * mean))


def _by_period(
    rates: Callable[..., pd.Series], net: Numbers, population: Numbers, all_ages: bool
) -> pd.DataFrame:
    """One kind of rate for a run of periods, with ages down the rows."""
    for name, table in (("net", net), ("population", population)):
        if not isinstance(table, pd.DataFrame) or table.empty or table.columns.has_duplicates:
            raise InputError(
                f"{name} must be a DataFrame with ages down the rows and one column for each year, "
                "such as pd.DataFrame({1970: first, 1975: second})."
            )
    periods = net.columns.to_numpy()
    if periods.dtype.kind not in "iu" or np.ptp(periods % _YEARS):
        raise InputError(
            "net's columns must be the years in which its periods start, as integers a multiple "
            "of five apart: 1970, 1975, ..."
        )
    columns = {}
    for period in sorted(periods.tolist()):
        dates = [period, period + _YEARS]
        if absent := [year for year in dates if year not in population.columns]:
            raise InputError(
                f"population has no column {absent[0]}. Give it both ends of every period in net."
            )
        try:
            columns[period] = rates(net[period], *(population[year] for year in dates))
        except InputError as error:
            raise InputError(f"In the period {dates[0]}-{dates[1]}, {error}") from None
    table = pd.DataFrame(columns).rename_axis(columns="period")
    table = table if all_ages else table.iloc[:-1].loc[5:69]
    if table.empty:
        raise InputError("net has no closed group between ages 5 and 69. Pass all_ages=True.")
    return table


def period_age_table(
    net: pd.DataFrame, population: pd.DataFrame, all_ages: bool = False
) -> pd.DataFrame:
    """`period_age_rates` for a run of periods: a row per age group and a column per period.

    `net` has a column of `net_migration` for each period, named by the year in which it starts.
    `population` has a column for each year in which one starts or ends. Ages 0-4 and 70+, which
    Prieto excludes, and the open group, are left out unless `all_ages` is true.

    >>> net = pd.DataFrame({1970: [0, -40, -60, 0], 1975: [0, 20, 0, 0]}, index=[0, 5, 10, 15])
    >>> population = pd.DataFrame(1000, index=net.index, columns=[1970, 1975, 1980])
    >>> period_age_table(net, population)
    period   1970   1975
    age
    5      -0.010  0.002
    10     -0.006  0.000
    """
    return _by_period(period_age_rates, net, population, all_ages)


def period_cohort_table(
    net: pd.DataFrame, population: pd.DataFrame, all_ages: bool = False
) -> pd.DataFrame:
    """`period_cohort_rates` for a run of periods: a row per cohort and a column per period.

    A cohort is named by the year in which its births start, so its age at the end of a period is
    period - cohort. The arguments are those of `period_age_table`, and it is by that age that cells
    are left out. They are NaN, as are the periods before a cohort's birth. With `all_ages`, the
    open group is in the row of its youngest cohort.

    >>> net = pd.DataFrame({1970: [0, -40, -60, 0], 1975: [0, 20, 0, 0]}, index=[0, 5, 10, 15])
    >>> population = pd.DataFrame(1000, index=net.index, columns=[1970, 1975, 1980])
    >>> period_cohort_table(net, population)
    period   1970   1975
    cohort
    1960   -0.012    NaN
    1965   -0.008  0.000
    1970      NaN  0.004
    """
    by_age = _by_period(period_cohort_rates, net, population, all_ages)
    columns = {period: rates.set_axis(period - rates.index) for period, rates in by_age.items()}
    return pd.DataFrame(columns).sort_index().rename_axis(index="cohort", columns="period")
