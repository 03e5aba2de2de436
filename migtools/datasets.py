"""The data that come with the course. `data/README.md` gives each table's source and terms."""

from pathlib import Path

import pandas as pd

from migtools._checks import one_of
from migtools._files import DATA

__all__ = ["denmark", "load", "names"]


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
    one_of("sex", sex, ("female", "male"))
    table = load(f"denmark_{what}")
    return table[table["sex"] == sex].pivot(index="age", columns="year", values=what)
