"""The layout of a table whose ages run across a row."""

import re

import numpy as np
import pandas as pd

from migtools.tables import headers, layout, search
from migtools.tables.grid import Grid, Holds, address, quoted
from migtools.tables.layout import Cells, Layout
from migtools.tables.populations import names_label


def _depth(grid: Grid, row: int) -> int:
    """How many rows of the header lie under the ages, to divide each by sex or by year."""
    groups = np.flatnonzero(grid.is_group(grid.codes[row]))
    span = grid.codes[row, groups[0] : groups[-1] + 1]
    divided = len(set(span.tolist()) - {0}) < len(span)
    depth = 0
    for codes in grid.codes[row + 1 : row + 4, groups]:
        years = divided and layout.is_year(grid, codes).all() and len(set(codes)) < len(codes) - 1
        if not (years or (grid.holds[codes] == Holds.TEXT).all()):
            break
        depth += 1
    return depth


def _age_cells(grid: Grid, row: int, depth: int) -> tuple[np.ndarray, Cells]:
    """The columns of counts, and the cell that gives the age of each."""
    codes = grid.codes[row]
    rows, columns = np.full(len(codes), row), np.arange(len(codes))
    if row:  # "Total" often stands in the upper row of two.
        rows[(codes == 0) & (grid.says[grid.codes[row - 1]] > 0)] = row - 1
    if depth:
        spanned = (grid.codes[rows, columns] == 0) & (grid.codes[row + depth] > 0)
        columns = layout.sources_of_blanks(~spanned)
    own = grid.codes[rows[columns], columns]
    numeric = (grid.holds[grid.codes[row + 1 :]] == Holds.NUMBER).any(axis=0)
    aged = grid.says[own] > 0
    groups = np.flatnonzero(grid.is_group(own))
    for i in range(max(groups[0] - 1, 0), min(groups[-1] + 2, len(own))):
        # Just outside the ages, a heading with a small number in it may be one in other words.
        suspect = groups[0] < i < groups[-1] or re.search(r"\b\d{1,3}\b", grid.text(own[i]))
        if i < groups[0] and grid.ages[own[groups]].min() in (1, 5):  # Where are the youngest?
            suspect = suspect or not names_label(grid.text(own[i]))
        if suspect and numeric[i] and not aged[i]:
            if not grid.label(own[i]):
                raise grid.not_an_age(row, i)
            aged[i] = True
    return np.flatnonzero(aged), Cells(rows[columns][aged], columns[aged])


def _parts(grid: Grid, row: int, depth: int, counts: np.ndarray, ages: Cells) -> np.ndarray:
    """What the header says of each column of counts besides its age, such as a sex or a year."""
    own = [grid.text(code) for code in ages.codes(grid)]
    levels = [[grid.qualifiers.get(text, "") for text in own]]
    for codes in grid.codes[row + 1 : row + 1 + depth, counts]:
        levels.append([grid.text(code) for code in codes[layout.sources_of_blanks(codes > 0)]])
    for codes in grid.codes[max(row - 3, 0) : row, counts][::-1]:
        names = [" ".join(texts) for texts in zip(own, *levels, strict=True)]
        if len(set(names)) < len(names):
            levels.insert(0, headers.spread([grid.text(code) for code in codes], names))
    levels = [level for level in levels if len(set(level)) > 1]
    return np.array([" ".join(level[i] for level in levels) for i in range(len(own))], object)


def read(grid: Grid, row: int) -> Layout:
    """Make a record of each count: its row's labels, its column's age and a `value`."""
    holds, depth = grid.holds[grid.codes], _depth(grid, row)
    counts, ages = _age_cells(grid, row, depth)
    start = row + 1 + depth
    again = np.zeros(len(holds), bool)
    for codes in grid.codes[row:start, counts]:
        again |= (grid.codes[:, counts] == codes).all(axis=1)
    body = (holds[:, counts] >= Holds.MARK).any(axis=1) | ((holds[:, counts] > 0).sum(axis=1) > 1)
    body &= ~again & (np.arange(len(body)) >= start)
    under = holds[start : start + 1]  # Units or a rule, under the ages.
    if Holds.NUMBER not in under and not under[:, : counts[0]].any():
        body[start : start + 1] = False
    rows = np.flatnonzero(body)
    if not len(rows):
        raise search.NoAges(f"Found ages from cell {address(*ages[0])}, but no numbers below.")

    stub = np.flatnonzero(grid.codes[row, : counts[0]])
    for other in rows[(grid.codes[:, stub][rows] == grid.codes[row, stub]).all(axis=1)][:1]:
        if len(stub) and grid.is_group(grid.codes[other, counts]).any():
            raise layout.second_table(grid, other, counts[0])

    notes = layout.margins(grid, row, rows[-1])
    strays = np.flatnonzero(grid.codes.any(axis=1) & ~body & ~again)
    strays = strays[(strays >= start) & (strays < rows[-1])]
    upper = [row - 1] if row and np.count_nonzero(grid.codes[row - 1]) > 1 else []
    header = [*range(start - 1, row - 1, -1), *upper]
    names = headers.names(grid, header, np.zeros(grid.codes.shape[1], bool))
    names[counts[0] :] = [grid.text(c) or n for c, n in zip(grid.codes[row], names, strict=True)][
        counts[0] :
    ]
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
                raise layout.no_heading(grid, rows[np.argmax(numbers)], i)
            notes.append(f"Kept {quoted(names[i])} as a column: its heading is not an age.")
        name = headers.unique(names[i] or f"column {i + 1}", taken)
        columns[name] = Cells(written.get(i, rows).repeat(len(counts)), np.array(i))
    before = len(columns)
    columns["value"] = Cells(rows.repeat(len(counts)), np.tile(counts, len(rows)))

    parts = _parts(grid, row, depth, counts, ages)
    sections = np.tile(parts, len(rows)) if parts.any() else None
    if len(strays):
        if pd.DataFrame(grid.codes[rows][:, others]).assign(same=0).duplicated().any():
            titles = [" ".join(grid.text(c) for c in grid.codes[r] if c) for r in strays]
            over_rows = np.array(["", *titles], object)[np.searchsorted(strays, rows)]
            over_rows = over_rows.repeat(len(counts))
            sections = over_rows if sections is None else over_rows + " / " + sections
        else:
            notes.append(f"Passed over rows without numbers, first row {strays[0] + 1}.")
    return Layout(
        Cells(np.tile(ages.rows, len(rows)), np.tile(ages.columns, len(rows))),
        columns,
        before,
        np.zeros(len(rows) * len(counts), bool),
        sections,
        (np.arange(len(rows))[:, None] * len(parts) + pd.factorize(parts)[0]).ravel(),
        notes,
    )
