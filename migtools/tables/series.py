"""`by_age`: from a tidy table to one population's Series."""

import contextlib
import warnings
from typing import Any

import numpy as np
import pandas as pd

from migtools._checks import InputError, finite, one_of
from migtools.tables import overlaps, populations, totals
from migtools.tables.grid import quoted, tidy
from migtools.tables.labels import OPEN, name
from migtools.tables.totals import UNKNOWN


def spans(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first age and the age at which its group ends, or UNKNOWN for both."""
    try:
        age, width = (table[key].to_numpy(float, na_value=np.nan) for key in ("age", "width"))
    except (TypeError, ValueError):
        age = width = np.array([-1.0])
    given = np.concatenate([age[~np.isnan(age)], width[~np.isnan(width)] - 1])
    if not np.isin(given, np.arange(OPEN // 2)).all():
        raise InputError("table's age and width must be whole years, as read_table gives them.")
    end = np.where(np.isnan(age), UNKNOWN, np.nan_to_num(age + width, nan=OPEN))
    return np.nan_to_num(age, nan=UNKNOWN).astype(int), end.astype(int)


def choices(table: pd.DataFrame) -> list:
    """The columns on which to choose one population. There are none if the table holds only one."""
    age, end = spans(table)
    return populations.split(table.drop(columns=["age", "width"]), age * (OPEN + 1) + end, age)[0]


def _column(table: pd.DataFrame, column: Any) -> Any:
    names = [key for key in table.columns if key not in ("age", "width")]
    alike = [key for key in names if tidy(str(key)).casefold() == tidy(str(column)).casefold()]
    found = alike[0] if len(alike) == 1 else column
    one_of("column", found, names)
    if table[found].dtype.kind not in "iuf":
        problem = table.attrs.get("_problems", {}).get(found, "Choose a column of numbers.")
        raise InputError(f"column {found!r} holds text. {problem}")
    return found


def _one_population(table: pd.DataFrame, age: np.ndarray, end: np.ndarray) -> None:
    if keys := choices(table):
        listed, tests = [], []
        for key in keys:
            values = table[key].drop_duplicates().tolist()
            shown = ", ".join(repr(value)[:60] for value in values[:3])
            listed.append(f"{key!r} ({shown}{', ...' if values[3:] else ''})")
            tests.append(f"(table[{key!r}] == {values[0]!r})")
        chosen = " & ".join(tests) if tests[1:] else tests[0][1:-1]
        raise InputError(
            f"table holds several populations. Choose one on {' and '.join(listed)}, "
            f"as in table[{chosen}]."
        )
    if (twice := pd.Series(age * (OPEN + 1) + end).duplicated().to_numpy()).any():
        i = np.argmax(twice)
        group = "unknown age" if age[i] == UNKNOWN else name(age[i], end[i])
        raise InputError(
            f"table has more than one row for {group}, and no column tells them apart. Remove "
            "the extra rows, or add a column that says which population each belongs to. If each "
            "row is one person, count them by age first."
        )


def _missing(table: pd.DataFrame, column: Any, group: str, remedy: str) -> InputError:
    marks = table.attrs.get("_absent", {}).get(column, [])
    shown = " or ".join(quoted(mark) if mark else "an empty cell" for mark in marks[:4])
    zero = f" If the mark means zero, give read_table marks={{{marks[0]!r}: 0}}." if marks else ""
    return InputError(
        f"{column} is missing at {group}{f', where the file has {shown}' if marks else ''}. "
        f"{remedy}{zero}"
    )


def by_age(table: pd.DataFrame, column: Any = "value", unknown: str = "prorate") -> pd.Series:
    """One column of a table from `read_table`, as a Series by age that any method takes.

    The table must hold one population: choose its region, sex or year first. `column` may be in
    any letter case. People of unknown age are shared among the groups in proportion to their
    sizes ("prorate"), or left out ("drop", which is the one for rates).

    Of overlapping groups, the finest are used. A gap in the ages or a missing value is refused.
    The methods take a Series' last group to be open, so one that is not brings a warning.

    >>> from migtools.tables import read_table
    >>> table = read_table(b"Age,Men\\nUnder 5,60\\n5+,30\\nNot stated,9")
    >>> by_age(table, "Men").to_dict()
    {0: 66.0, 5: 33.0}
    """
    one_of("unknown", unknown, ("prorate", "drop"))
    if not isinstance(table, pd.DataFrame) or not {"age", "width"} <= set(table.columns):
        raise InputError("table must be a DataFrame with age and width, as read_table gives it.")
    if not table.columns.is_unique:
        raise InputError("table has two columns of one name. Rename one of them.")
    column = _column(table, column)
    age, end = spans(table)
    if not (age >= 0).any():
        raise InputError(
            "table has no rows with an age. If you chose some, check the spelling of the choice, "
            "and whether its column holds text ('2020') or numbers (2020)."
        )
    _one_population(table.drop(columns=column), age, end)

    values = table[column].to_numpy(float, na_value=np.nan)
    rows = {(a, b): v for a, b, v in zip(age.tolist(), end.tolist(), values, strict=True) if a >= 0}
    groups = overlaps.finest(list(rows))
    if absent := [group for group in groups if np.isnan(rows[group])]:
        present = [group for group, value in rows.items() if not np.isnan(value)]
        with contextlib.suppress(InputError):  # An open group may stand in for the oldest.
            coarser = overlaps.finest(present) if present else groups
            if coarser[0][0] == groups[0][0] and coarser[-1][1] == OPEN:
                groups = coarser
        if any(np.isnan(rows[group]) for group in groups):
            raise _missing(table, column, f"age {name(*absent[0])}", "Supply the number.")
    audit = totals.audit(np.zeros(len(age), int), age, end, {str(column): values})
    for wrong in audit.mismatches:
        raise InputError(
            f"{column} is {values[wrong.record]:,.12g} at age "
            f"{name(age[wrong.record], end[wrong.record])}, but the groups inside it add up to "
            f"{wrong.parts:,.12g}. Remove the rows that are wrong, or another population's."
        )

    index = pd.Index([start for start, _ in groups], name="age")
    result = finite(str(column), pd.Series([rows[group] for group in groups], index, name=column))
    if unknown == "prorate" and (unstated := values[age == UNKNOWN].sum()) != 0:
        if np.isnan(unstated):
            raise _missing(table, column, "unknown age", "Supply it, or give unknown='drop'.")
        if not 0 < unstated < np.inf or result.min() < 0 or result.sum() == 0:
            raise InputError(
                f"{column} has negative numbers, or nobody of known age, so the unknown ages "
                "cannot be shared out. Give unknown='drop'."
            )
        result += result * (unstated / result.sum())
    if groups[-1][1] != OPEN:
        warnings.warn(
            f"The last group of {column} is {name(*groups[-1])}, but the methods will take it for "
            f"{groups[-1][0]}+. Check that no older ages are missing.",
            stacklevel=2,
        )
    return result
