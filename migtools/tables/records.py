"""From a layout to the tidy table: ages settled, numbers read, totals checked."""

import numpy as np
import pandas as pd

from migtools._checks import InputError
from migtools.tables import columns, headers, labels, populations, totals
from migtools.tables.columns import Column
from migtools.tables.grid import Grid, Holds, address, quoted
from migtools.tables.labels import OPEN, Label, Says
from migtools.tables.layout import Cells, Layout
from migtools.tables.totals import TOTAL, UNKNOWN, Audit

_SKIP = -3
_MARKS = {".": "point", ",": "comma"}


def _some(texts: list[str]) -> str:
    more = f" and {len(texts) - 4} more" if len(texts) > 4 else ""
    return ", ".join(map(quoted, texts[:4])) + more


def _ages(grid: Grid, layout: Layout, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each record's first age (or TOTAL, UNKNOWN or _SKIP), and the age at which its group ends."""
    position, distinct = pd.factorize(layout.ages.codes(grid))
    read = {grid.text(code): grid.label(code) for code in distinct}
    known = {text: label for text, label in read.items() if label}
    widths = layout.columns.pop("width", None)
    settled = labels.settle(known, [] if widths else notes)
    spans = []
    for i, code in enumerate(distinct):
        text = grid.text(code)
        if text in known and text not in settled:
            raise grid.not_an_age(*layout.ages[int(np.argmax(position == i))])
        label = settled.get(text, Label(Says.TOTAL))
        special = {Says.TOTAL: TOTAL, Says.UNKNOWN: UNKNOWN, Says.SKIP: _SKIP}
        spans.append((special.get(label.says, label.age), label.end))
    if skipped := [text for text, label in known.items() if label.says == Says.SKIP]:
        notes.append(f"Left out {_some(skipped)}.")
    age, end = np.array(spans)[position].T
    bare = grid.says[distinct][position] == Says.BARE
    if widths:
        _given_widths(grid, layout, widths, bare, age, end)
    elif (
        1 < age.max() <= 25 and bare[age >= 0].all() and {*age[bare]} == {*range(1, age.max() + 1)}
    ):
        raise InputError(
            f"{grid.at(*layout.ages[int(np.argmax(bare))])}, and the ages run from 1 to "
            f"{age.max()}, as codes for age groups do. Say what they mean, as in "
            "labels={1: '0-4', 2: '5-9'}. If they are ages, give labels={1: '1 year'}."
        )
    return age, end


def _given_widths(
    grid: Grid, layout: Layout, widths: Cells, bare: np.ndarray, age: np.ndarray, end: np.ndarray
) -> None:
    """Follow a `width` column, as in a table that was read before and saved."""
    codes = widths.codes(grid)
    width = np.fmin(grid.point[codes], grid.comma[codes])
    possible = (width >= 1) & (width <= labels.OLDEST) & (width % 1 == 0)
    if (bad := bare & ~possible & np.isin(grid.holds[codes], (Holds.NUMBER, Holds.TEXT))).any():
        raise InputError(
            f"{grid.at(*widths[int(np.argmax(bad))])}, which is not a group's width. Give whole "
            "years, and leave an open group's width empty."
        )
    end[bare] = np.where(possible, age + width, OPEN)[bare]
    blank = layout.ages.codes(grid) == 0
    age[blank], layout.guessed[blank] = UNKNOWN, False


def _audit(
    table: pd.DataFrame, layout: Layout, age: np.ndarray, end: np.ndarray
) -> tuple[Audit, list[str]]:
    """The audit of the totals, and the columns of counts that it covers."""
    if layout.populations is not None:
        population, counts = layout.populations, ["value"]
    else:
        keys, population = populations.split(table, age * (OPEN + 1) + end, age)
        counts = [
            name
            for name, values in table.select_dtypes("number").items()
            if name not in keys
            and not populations.names_label(name)
            and not (len(values) > 3 and (np.diff(values) == 1).all())  # Rows may be numbered.
        ]
    values = {name: table[name].to_numpy(float) for name in counts}
    # What is left out is audited as a population of its own that has only totals.
    skip = age == _SKIP
    return totals.audit(
        np.where(skip, -1, population), np.where(skip, TOTAL, age), end, values
    ), counts


def _decimals(found: dict[str, Column], notes: list[str]) -> tuple[list[str], Column | None]:
    """The decimal marks still possible, and a column that needs the choice made."""
    doubtful = next((c for c in found.values() if c.doubtful().any()), None)
    shown = {
        min(column.decimals)
        for name, column in found.items()
        if len(column.decimals) == 1 and not populations.names_label(name)
    }
    if doubtful is None:
        return ["."], None
    if len(shown) == 1:
        notes.append(f"Took the decimal mark to be a {_MARKS[min(shown)]}, as other columns show.")
        return list(shown), None
    return [".", ","], doubtful


def _report(
    grid: Grid, layout: Layout, age: np.ndarray, audit: Audit, check_totals: bool, notes: list[str]
) -> None:
    """Refuse or note what the audit found."""
    codes = layout.ages.codes(grid)
    unproved = layout.guessed & (audit.confirmed == 0)
    if not check_totals and 0 in age:  # Otherwise such a row may hold the youngest.
        unproved &= grid.holds[codes] == Holds.NUMBER  # 999 may be the unknown ages.
    if unproved.any():
        raise grid.not_an_age(*layout.ages[int(np.argmax(unproved))])
    messages = [
        f"{grid.at(*layout.columns[wrong.column][wrong.record])} for "
        f"{quoted(grid.text(grid.codes[layout.ages[wrong.record]]))}, but its groups add up to "
        f"{wrong.parts:,.12g}."
        for wrong in audit.mismatches[:10]
    ]
    if messages and check_totals:
        raise InputError(
            f"{messages[0]} Look for a missing row or a mistyped number. To read the groups as "
            f"they stand, give check_totals=False. Totals that differ: {len(audit.mismatches):,}."
        )
    notes += messages + [f"Totals that differ: {len(audit.mismatches):,}."] * bool(messages)
    for kind, which in {"totals": age == TOTAL, "overlapping groups": age >= 0}.items():
        if (gone := which & ~audit.keep).any():
            texts = [grid.text(code) for code in pd.unique(codes[gone])]
            notes.append(
                f"Left out {kind} ({_some(texts)}): {gone.sum():,}, of which "
                f"{np.count_nonzero(audit.confirmed[gone]):,} could be checked and add up."
            )
    if audit.rounded:
        notes.append(f"Sums that agree only to within rounding: {audit.rounded:,}.")
    if audit.averages:
        notes.append(f"Took the totals in {_some(sorted(audit.averages))} for averages, not sums.")
    for record, fault in sorted(audit.faults.items())[:10]:
        start = address(*layout.columns[list(layout.columns)[-1]][record])
        notes.append(f"In the population that starts at cell {start}: {fault}")


def table(
    grid: Grid, layout: Layout, decimal: str | None, check_totals: bool, notes: list[str]
) -> pd.DataFrame:
    """The result of `read_table`."""
    age, end = _ages(grid, layout, notes)
    if not (age >= 0).any():
        raise InputError("The table has totals or unknown ages, but no age groups.")
    if youngest := age[age >= 0].min():
        notes.append(f"The ages start at {youngest}, not at 0.")
    skip = age == _SKIP
    if skip.any():  # What is left out may hold anything, so it is read as the first age's cells.
        stand_in = np.where(skip, np.argmax(age >= 0), np.arange(len(age)))
        layout.columns = {
            name: Cells(cells.rows[stand_in], cells.columns[stand_in])
            for name, cells in layout.columns.items()
        }
    found = {name: columns.examine(grid, name, c, decimal) for name, c in layout.columns.items()}
    needed = [found["value"]] if layout.populations is not None else list(found.values())
    if not any(column.decimals for column in needed):
        faults = [column.problem for column in needed if column.problem]
        raise InputError(faults[-1] if faults else "The table has ages, but no numbers.")

    marks, doubtful = _decimals(found, notes)
    tried = []
    for mark in marks:
        frame = pd.DataFrame({name: column.values(mark) for name, column in found.items()})
        if layout.sections is not None:
            frame.insert(0, headers.unique("section", set(found)), layout.sections)
        tried.append((frame, *_audit(frame, layout, age, end), mark))
    tried.sort(key=lambda attempt: -attempt[1].confirmed.sum())
    frame, audit, counts, mark = tried[0]
    if doubtful:
        if audit.mismatches or audit.confirmed.sum() == tried[1][1].confirmed.sum():
            raise InputError(columns.doubt(doubtful))
        notes.append(f"Took the decimal mark to be a {_MARKS[mark]}: only so do the totals add up.")
    _report(grid, layout, age, audit, check_totals, notes)

    absent, problems = {}, {}
    for name, column in found.items():
        if name in counts and column.absent().any():
            absent[name], note = columns.absences(name, column)
            notes.append(note)
        if column.problem:
            problems[name] = column.problem
            if not populations.names_label(name):
                notes.append(f"Kept {quoted(name)} as text. {column.problem}")
    before = layout.before + (layout.sections is not None)
    frame.insert(before, "age", pd.arrays.IntegerArray(age, age < 0))
    frame.insert(before + 1, "width", pd.arrays.IntegerArray(end - age, (age < 0) | (end == OPEN)))
    frame = frame[audit.keep].reset_index(drop=True)
    frame.attrs = {"notes": notes, "_absent": absent, "_problems": problems}
    return frame
