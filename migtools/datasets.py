"""The data that come with the course. `data/README.md` gives each table's source and terms."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from migtools import lifetable
from migtools._checks import one_of
from migtools._files import DATA

__all__ = ["countries", "denmark", "latin_america", "load", "names", "population"]

_SEXES = ("female", "male")
_SHARE_OF_BIRTHS = {"female": 100 / 205, "male": 105 / 205}
_OPEN_AGE = 80


def _paths() -> dict[str, Path]:
    folders = ("observed", "results")
    return {path.stem: path for name in folders for path in sorted((DATA / name).glob("*.csv"))}


def names() -> list[str]:
    """The names that `load` knows.

    >>> "denmark_births" in names()
    True
    """
    return list(_paths())


def load(name: str) -> pd.DataFrame:
    """One bundled table, as it is stored.

    >>> load("denmark_births").iloc[0].to_dict()
    {'year': 1971, 'sex': 'male', 'births': 38719}
    """
    paths = _paths()
    one_of("name", name, paths)
    return pd.read_csv(paths[name])


def denmark(what: str, sex: str) -> pd.DataFrame:
    """Denmark's registers, with single ages down the rows (99 is open) and a column per year.

    `what` is "population" (on 1 January) or "deaths" (in the calendar year, by age at death).

    >>> int(denmark("deaths", "male").loc[0, 1974])
    459
    """
    one_of("what", what, ("population", "deaths"))
    one_of("sex", sex, _SEXES)
    table = load(f"denmark_{what}")
    return table[table["sex"] == sex].pivot(index="age", columns="year", values=what)


@cache
def _by_country(name: str, values: str) -> dict[tuple[str, ...], pd.DataFrame]:
    """A UN table cut into one of age by year for each (country, sex), or for each (country,)."""
    table = load(name)
    if values == "population":
        table["age"] = table["age"].clip(upper=_OPEN_AGE)
    keys = [key for key in ("country", "sex") if key in table]
    wide = table.groupby([*keys, "age", "year"])[values].sum().unstack("year")
    return {key: part.droplevel(keys) for key, part in wide.groupby(keys)}


def _populations() -> dict[tuple[str, ...], pd.DataFrame]:
    return _by_country("wpp2024_population", "population")


def countries() -> list[str]:
    """The 21 places that `population` and `latin_america` know: 20 countries and Puerto Rico.

    >>> countries()[:3]
    ['Argentina', 'Bolivia', 'Brazil']
    """
    return sorted({country for country, _ in _populations()})


def population(country: str, sex: str) -> pd.DataFrame:
    """The UN's estimates for 1 July, with five-year groups to 80+ down the rows.

    There is a column for every fifth year from 1950 to 2020 (World Population Prospects 2024).

    >>> population("Uruguay", "female").shape
    (17, 15)
    """
    one_of("country", country, countries())
    one_of("sex", sex, _SEXES)
    return _populations()[country, sex].copy()


class _Period(NamedTuple):
    start: pd.Series
    end: pd.Series
    life_table: pd.DataFrame
    births: float


def _death_rates(country: str, sex: str, period: int) -> pd.Series:
    """Rates for the middle of the period, on a constant rate of change within its decade."""
    mx, decade = _by_country("wpp2024_mx_decadal", "mx")[country, sex], period // 10 * 10
    column = mx.columns.get_loc(decade)
    before, after = mx.to_numpy()[:, column : column + 2].T
    return pd.Series(before * (after / before) ** ((period + 2.5 - decade) / 10), index=mx.index)


def _births(country: str, period: int) -> float:
    """Births of both sexes from mid-year to mid-year, which takes half of the first and last."""
    fertility = _by_country("wpp2022_asfr_annual", "asfr_per_1000")[country,]
    women = _populations()[country, "female"]
    mothers = women.index.get_indexer(fertility.index)
    column = women.columns.get_loc(period)
    start, end = women.to_numpy()[mothers, column : column + 2].T
    first = fertility.columns.get_loc(period)
    rates = fertility.to_numpy()[:, first : first + 6].T / 1000
    return float(np.trapezoid((rates * np.linspace(start, end, 6)).sum(axis=1)))


def latin_america(country: str, sex: str, period: int) -> _Period:
    """The arguments of `lexis.net_migration` for the five years from 1 July of `period`.

    `period` is 1950, 1955, ..., 2015. The result is a named tuple:

    - `start` and `end` are columns of `population`.
    - `life_table` runs to 100+. The bundled death rates are of single years, 1950, 1960, ..., 2020,
      so they are interpolated to mid-period, on their logarithms. That misses a crisis between two
      of those years, and spreads one that fell in such a year (an earthquake in Peru in 1970 and
      Haiti in 2010, COVID-19 in 2020) over the decades on either side.
    - `births` are of this sex: yearly fertility rates (World Population Prospects 2022) times women
      interpolated in a straight line, with 105 boys to 100 girls.

    >>> from migtools import lexis
    >>> start, end, life_table, births = latin_america("Uruguay", "female", 1970)
    >>> round(lexis.net_migration(start, end, life_table, births).sum() / 1000)
    -27
    """
    people = population(country, sex)
    one_of("period", period, range(1950, 2020, 5))
    period = int(period)
    return _Period(
        start=people[period],
        end=people[period + 5],
        life_table=lifetable.from_rates(_death_rates(country, sex, period), sex),
        births=_SHARE_OF_BIRTHS[sex] * _births(country, period),
    )
