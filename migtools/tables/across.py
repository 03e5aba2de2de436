"""The layout of a table whose ages run across a row."""

import re

import numpy as np
import pandas as pd

from migtools._checks import InputError
from migtools.tables import headers, layout, search
from migtools.tables.grid import Grid, Holds, address, quoted
from migtools.tables.layout import Cells, Layout


def _age_cells(grid: Grid, row: int, split: bool) -> tuple[np.ndarray, Cells]:
    """The columns of counts, and the cell that gives the age of each.

    With `split`, a second header row divides each age, as by sex.
    """
    codes = grid.codes[row]
    rows, columns = np.full(len(codes), row), np.arange(len(codes))
    if row:  # "Total" often stands in the upper row of two.
        rows[(codes == 0) & (grid.says[grid.codes[row - 1]] > 0)] = row - 1
    if split:
        spanned = (grid.codes[rows, columns] == 0) & (grid.codes[row + 1] > 0)
        columns = layout.sources_of_blanks(~spanned)
    own = grid.codes[rows[columns], columns]
    numeric = (grid.holds[grid.codes[row + 1 :]] == Holds.NUMBER).any(axis=0)
    aged = grid.says[own] > 0
    groups = np.flatnonzero(grid.is_group(own))
    for i in range(max(groups[0] - 1, 0), min(groups[-1] + 2, len(own))):
        # Just outside the ages, a heading with a small number in it may be one in other words.
        suspect = groups[0] < i < groups[-1] or re.search(r"\b\d{1,3}\b", grid.text(own[i]))
        if suspect and numeric[i] and not aged[i]:
            if not grid.label(own[i]):
                raise grid.not_an_age(row, i)
            aged[i] = True
    return np.flatnonzero(aged), Cells(rows[columns][aged], columns[aged])


def read(grid: Grid, row: int) -> Layout:
    """Make a record of each count: its row's labels, its column's age and a `value`."""
    holds = grid.holds[grid.codes]
    below = holds[row + 1 : row + 2, grid.is_group(grid.codes[row])]
    split = bool(below.size and (below == Holds.TEXT).all())
    counts, ages = _age_cells(grid, row, split)
    start = row + 1 + split
    again = (grid.codes[:, counts] == grid.codes[row, counts]).all(axis=1)
    body = (holds[:, counts] >= Holds.MARK).any(axis=1) | ((holds[:, counts] > 0).sum(axis=1) > 1)
    body &= ~again & (np.arange(len(body)) >= start)
    units = holds[start : start + 1, counts]  # Such as "persons", under the ages.
    body[start : start + 1] &= Holds.NUMBER in units or Holds.TEXT not in units
    rows = np.flatnonzero(body)
    if not len(rows):
        raise search.NoAges(f"Found ages from cell {address(*ages[0])}, but no numbers below.")

    notes = layout.margins(grid, row, rows[-1])
    strays = np.flatnonzero(grid.codes.any(axis=1) & ~body & ~again)
    strays = strays[(strays >= start) & (strays < rows[-1])]
    upper = [row - 1] if row and np.count_nonzero(grid.codes[row - 1]) > 1 else []
    header = [row + 1] * split + [row] + upper
    names = headers.names(grid, header, np.zeros(grid.codes.shape[1], bool))
    used = grid.codes[rows].any(axis=0)
    others = [
        i for i, name in enumerate(names) if i not in counts and (used[i] or grid.codes[row, i])
    ]
    written = layout.label_rows(grid, rows, [i for i in others if i < counts[0]])
    columns, taken = {}, {"age", "width", "value"}
    for i in others:
        numbers = holds[rows, i] == Holds.NUMBER
        if i > counts[0] and numbers.any():
            if not names[i]:
                raise InputError(
                    f"{grid.at(rows[np.argmax(numbers)], i)}, but that column has no heading. Give "
                    "it one. Or, if commas cut a number in two, save the file with semicolons."
                )
            notes.append(f"Kept {quoted(names[i])} as a column: its heading is not an age.")
        name = headers.unique(names[i] or f"column {i + 1}", taken)
        columns[name] = Cells(written.get(i, rows).repeat(len(counts)), np.array(i))
    before = len(columns)
    columns["value"] = Cells(rows.repeat(len(counts)), np.tile(counts, len(rows)))

    parts = [""] * len(counts)
    own = [grid.text(code) for code in ages.codes(grid)]
    if split:
        parts = [grid.text(code) for code in grid.codes[row + 1, counts]]
    elif row and len(set(own)) < len(own):
        over = [grid.text(code) for code in grid.codes[row - 1, counts]]
        parts = headers.spread(over, own)
    sections = np.tile(np.array(parts, object), len(rows)) if len(set(parts)) > 1 else None
    if len(strays):
        alike = pd.DataFrame(grid.codes[np.ix_(rows, others)]).assign(same=0).duplicated().any()
        if alike:
            titles = [" ".join(grid.text(c) for c in grid.codes[r] if c) for r in strays]
            over_rows = np.array(["", *titles], object)[np.searchsorted(strays, rows)]
            over_rows = over_rows.repeat(len(counts))
            sections = over_rows if sections is None else over_rows + " / " + sections
        else:
            notes.append(f"Passed over rows without numbers, first row {strays[0] + 1}.")
    part = pd.factorize(np.array(parts, object))[0]
    return Layout(
        Cells(np.tile(ages.rows, len(rows)), np.tile(ages.columns, len(rows))),
        columns,
        before,
        np.zeros(len(rows) * len(counts), bool),
        sections,
        (np.arange(len(rows))[:, None] * len(parts) + part).ravel(),
        notes,
    )
