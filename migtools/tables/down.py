"""The layout of a table whose ages run down a column."""

import numpy as np
import pandas as pd

from migtools._checks import InputError
from migtools.tables import headers, layout, search
from migtools.tables.grid import Grid, Holds, address
from migtools.tables.labels import Says, plain
from migtools.tables.layout import Cells, Layout


def _age_rows(grid: Grid, column: int, holds: np.ndarray) -> np.ndarray:
    """Which rows are an age's. A footnote's number is not an age, nor is a title's "Total"."""
    codes = grid.codes[:, column]
    says, ages = grid.says[codes], grid.ages[codes]
    counted = (holds >= Holds.MARK).any(axis=1)
    rows = (says > 0) & (says != Says.DATE) & counted | (says == Says.GROUP)
    follows = np.roll(rows & (ages >= 0), 1) & ((ages > np.roll(ages, 1)) | (says == Says.UNKNOWN))
    leads = np.roll(rows, -1) & (says == Says.BARE) & (ages < np.roll(ages, -1))
    rows |= follows | leads
    dated = says == Says.DATE  # A date further up belongs to the title.
    for _ in range(4):
        rows |= dated & (counted | np.roll(rows, 1))
    return rows


def _header(grid: Grid, column: int, first: int, numeric: np.ndarray) -> tuple[list[int], int]:
    """The header's rows, lowest first, and the row on which the body starts."""
    rows: list[int] = []
    start = first
    for row in range(first - 1, -1, -1):
        codes = grid.codes[row]
        numbers = codes[numeric & (grid.holds[codes] == Holds.NUMBER)]
        named = search.names_ages(grid.text(codes[column]))
        alone = len(set(codes.tolist()) - {0}) == 1
        wordy = (grid.holds[codes[numeric]] == Holds.TEXT).any()
        if len(numbers) and not (rows or named or wordy or layout.is_year(grid, numbers).all()):
            start = row
        elif codes[numeric].any() and not (alone and rows and codes[0]) or (named and rows):
            if alone and not rows and (codes[0] or grid.codes[:row, column].any()):
                start = row  # A heading under the header.
            else:
                rows.append(row)
        elif rows:
            break
        elif alone:
            start = row
    return rows, start


def _sections(rows: np.ndarray, headings: dict[int, str], title: str) -> np.ndarray:
    """The heading over each row. Headings in a run replace as many of those before them."""
    stack, run = [title], []
    starts, names = [-1], [title]
    following = dict(zip(headings, np.searchsorted(rows, list(headings), "right"), strict=True))
    for row, later in zip(headings, [*list(headings)[1:], None], strict=True):
        run.append(headings[row])
        if later is None or following[later] != following[row]:
            stack = stack[: -len(run)] + run
            starts.append(row)
            names.append(" / ".join(stack))
            run = []
    return np.array(names, object)[np.searchsorted(starts, rows, "right") - 1]


def _stray_rows(
    grid: Grid, strays: np.ndarray, header: list[int], numeric: np.ndarray
) -> dict[int, str]:
    """The headings among rows that hold no number. A header that comes again is passed over."""
    headings = {}
    for row in strays.tolist():
        filled = set(grid.codes[row].tolist()) - {0}
        if any((grid.codes[row] == grid.codes[above]).all() for above in header):
            continue
        if len(filled) == 1 or not grid.codes[row, numeric].any():
            text = " ".join(grid.text(code) for code in pd.unique(grid.codes[row]) if code)
            if any(c.isalnum() for c in text):
                headings[row] = text
        elif any(c.isalnum() for code in filled for c in grid.text(code)):
            raise InputError(
                f"{grid.at(row, int(np.argmax(numeric & (grid.codes[row] > 0))))}, as if a second "
                "table began there with other columns. Save each table in a file of its own."
            )
    return headings


def _columns(
    grid: Grid, column: int, rows: np.ndarray, ages: Cells, names: list[str], numeric: np.ndarray
) -> tuple[dict[str, Cells], int]:
    """Every other column by its name, and how many stand before the ages."""
    used = grid.codes[rows].any(axis=0)
    named = [i for i, name in enumerate(names) if name]
    codes = ages.codes(grid)
    labelling = [
        i for i in np.flatnonzero(used).tolist() if i < column and not numeric[i:column].all()
    ]
    years = [i for i in range(column) if used[i] and i not in labelling]
    labelling += [i for i in years if np.count_nonzero(grid.codes[rows, i]) * 3 <= len(rows)]
    written = layout.label_rows(grid, rows, sorted(labelling), codes)
    columns, taken, before = {}, {"age", "width"}, 0
    for i, name in enumerate(names):
        own = grid.codes[rows, i]
        if i == column or not (used[i] or name):
            continue
        if named and i > max(named[-1], column) and (grid.holds[own] == Holds.NUMBER).any():
            row = rows[np.argmax(grid.holds[own] == Holds.NUMBER)]
            raise InputError(
                f"{grid.at(row, i)}, but that column has no heading. Give it one. Or, if commas "
                "cut a number in two, save the file with semicolons or quotation marks."
            )
        same = (grid.says[own] > 0).all() and (grid.ages[own] == grid.ages[codes]).all()
        if same and (search.names_ages(name) or not numeric[i]):
            continue  # The ages again, as a code.
        if plain(name) == "width":
            name = "width"
            taken.discard(name)
        name = name or ("value" if numeric[i] and numeric.sum() == 1 else f"column {i + 1}")
        columns[headers.unique(name, taken)] = Cells(written.get(i, rows), np.array(i))
        before += i < column
    return columns, before


def read(grid: Grid, column: int) -> Layout:
    """Tell the table's rows from its titles, header, headings and footnotes."""
    holds = grid.holds[grid.codes]
    holds[:, column] = Holds.NOTHING
    codes = grid.codes[:, column]
    aged = _age_rows(grid, column, holds)
    numbers, words = ((holds[aged] == kind).sum(axis=0) for kind in (Holds.NUMBER, Holds.TEXT))
    numeric = (numbers > words) | ((words == 0) & (holds[aged] == Holds.MARK).any(axis=0))
    if not numeric.any():
        layout.check_uncut(grid, np.flatnonzero(aged)[:50])
        row = int(np.argmax(aged))
        if not aged.any():
            first = np.flatnonzero((holds == Holds.NUMBER).any(axis=1))[1:2]
            raise (
                grid.not_an_age(first[0], column) if len(first) else search.NoAges("Found no ages.")
            )
        odd = (
            f" {grid.at(row, len(words) - 1 - int(np.argmax(words[::-1])))}." if words.any() else ""
        )
        raise search.NoAges(f"Found ages from cell {address(row, column)}, but no numbers.{odd}")

    header, start = _header(grid, column, int(np.argmax(aged)), numeric)
    # A year or a code to the left of the ages does not make a row one of counts.
    counting = numeric & (np.arange(len(numeric)) > column)
    counting = counting if counting.any() else numeric
    counted = (holds[:, counting] == Holds.NUMBER).any(axis=1)
    counted |= (holds[:, counting] == Holds.MARK).all(axis=1) & (grid.holds[codes] == Holds.TEXT)
    counted[:start] = False
    others = np.flatnonzero(counted & ~aged)
    if header:
        again = (grid.codes[others, None] == grid.codes[header]).all(axis=2).any(axis=1)
        counted[others[again]] = False
        others = others[~again]
    rows = np.flatnonzero(aged | counted)
    strays = np.flatnonzero(grid.codes.any(axis=1) & ~aged & ~counted)
    layout.check_uncut(grid, strays[strays >= start])
    headings = _stray_rows(grid, strays[(strays >= start) & (strays < rows[-1])], header, numeric)
    top = min([*header, start])
    notes = layout.margins(grid, top, rows[-1])

    written = rows
    if np.count_nonzero(codes[rows] == 0) * 2 >= len(rows):  # An age is written once for its rows.
        written = rows[layout.sources_of_blanks(codes[rows] > 0)]
    ages = Cells(written, np.array(column))
    own = ages.codes(grid)
    opening = own[np.argmax(grid.is_group(own))]
    guessed = np.zeros(len(rows), bool)
    for i in np.flatnonzero(grid.says[own] == 0):
        if grid.label(own[i]):
            continue
        text, later = grid.text(own[i]), own[i + 1 : i + 2]
        opens = len(later) and (later[0] == opening or grid.says[later[0]] == Says.TOTAL)
        if opens and grid.holds[own[i]] == Holds.TEXT:
            headings[int(rows[i])] = text
        elif text and not plain(text).startswith("total"):
            raise grid.not_an_age(*ages[i])
        guessed[i] = True

    sections = None
    if np.count_nonzero(own == opening) > 1 and max(headings, default=0) > rows[0]:
        titles = grid.codes[max(top - 3, 0) : top].ravel()
        leading = own[0] if grid.says[own[0]] == Says.TOTAL and guessed.any() else 0
        title = grid.text(leading or (titles[titles > 0][-1] if titles.any() else 0))
        sections = _sections(rows, dict(sorted(headings.items())), title)
    elif inner := [row for row in headings if not counted[row]]:
        notes.append(f"Passed over text among the ages, first in row {min(inner) + 1}.")
    names = headers.names(grid, header, numeric)
    columns, before = _columns(grid, column, rows, ages, names, numeric)
    return Layout(ages, columns, before, guessed, sections, notes=notes)
