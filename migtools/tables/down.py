"""The layout of a table whose ages run down a column."""

import re

import numpy as np
import pandas as pd

from migtools.tables import headers, layout, search
from migtools.tables.grid import Grid, Holds, address
from migtools.tables.labels import Says, plain
from migtools.tables.layout import Cells, Layout
from migtools.tables.populations import names_label


def _drop_numbering(grid: Grid, column: int) -> None:
    """Empty the row under the header that numbers the columns 1, 2, 3, if there is one."""
    row = int(np.argmax(grid.is_group(grid.codes[:, column])))
    for above in range(row, max(row - 3, 0), -1):
        numbers = grid.point[grid.codes[above][grid.codes[above] > 0]]
        age, following = np.append(grid.ages[grid.codes[above : above + 2, column]], -1)[:2]
        if len(numbers) > 2 and (numbers == np.arange(len(numbers)) + 1).all():
            grid.codes[above] *= following == age + 1 > 0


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
        # Counts may look like years, but not beside a label that is under the heading of the ages.
        under = codes[column] and row and search.names_ages(grid.text(grid.codes[row - 1, column]))
        years = layout.is_year(grid, numbers).all() and not (
            under and grid.codes[row - 1, numeric].any()
        )
        if len(numbers) and not (rows or named or wordy or years):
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
            raise layout.second_table(grid, row, int(np.argmax(numeric & (grid.codes[row] > 0))))
    return headings


def _columns(
    grid: Grid, column: int, rows: np.ndarray, ages: Cells, names: list[str], numeric: np.ndarray
) -> tuple[dict[str, Cells], int]:
    """Every other column by its name, and how many stand before the ages."""
    used = grid.codes[rows].any(axis=0)
    named = [i for i, name in enumerate(names) if name]
    codes = ages.codes(grid)
    labelling = [
        i
        for i in np.flatnonzero(used[:column]).tolist()
        if not numeric[i] or names_label(names[i]) or layout.is_year(grid, grid.codes[rows[0], i])
    ]
    written = layout.label_rows(grid, rows, labelling, codes)
    columns, taken, before = {}, {"age", "width"}, 0
    for i, name in enumerate(names):
        own = grid.codes[rows, i]
        if i == column or not (used[i] or name):
            continue
        if named and i > max(named[-1], column) and (grid.holds[own] == Holds.NUMBER).any():
            raise layout.no_heading(grid, rows[np.argmax(grid.holds[own] == Holds.NUMBER)], i)
        same = (grid.says[own] > 0).all() and (grid.ages[own] == grid.ages[codes]).all()
        if same and (search.names_ages(name) or not numeric[i]):
            continue  # The ages again, as a code.
        if plain(name) == "width" and Says.BARE in grid.says[codes]:
            name = "width"
            taken.discard(name)
        name = name or ("value" if numeric[i] and numeric.sum() == 1 else f"column {i + 1}")
        columns[headers.unique(name, taken)] = Cells(written.get(i, rows), np.array(i))
        before += i < column
    return columns, before


def _numeric(grid: Grid, column: int, holds: np.ndarray, aged: np.ndarray) -> np.ndarray:
    """Which columns are mostly numbers in the rows of ages. There must be one."""
    numbers, words = ((holds[aged] == kind).sum(axis=0) for kind in (Holds.NUMBER, Holds.TEXT))
    numeric = (numbers >= np.maximum(words, 1)) | (holds[aged] == Holds.MARK).all(axis=0)
    if aged.any() and numeric.any():
        return numeric
    if not aged.any():
        for row in np.flatnonzero((holds == Holds.NUMBER).any(axis=1))[-1:]:
            raise grid.not_an_age(row, column)
        raise search.NoAges("Found a heading for ages, but no ages and numbers under it.")
    layout.check_uncut(grid, np.flatnonzero(aged)[:50])
    row, last = int(np.argmax(aged)), ""
    for i in np.flatnonzero(words)[-1:]:
        last = f" {grid.at(int(np.argmax(aged & (holds[:, i] == Holds.TEXT))), i)}."
    raise search.NoAges(f"Found ages from cell {address(row, column)}, but no numbers.{last}")


def _counted(
    grid: Grid, column: int, holds: np.ndarray, numeric: np.ndarray, header: list[int]
) -> np.ndarray:
    """Which rows hold counts. A year or a code to the left of the ages is not one."""
    right = numeric & (np.arange(len(numeric)) > column)
    holds = holds[:, right if right.any() else numeric]
    labelled = grid.holds[grid.codes[:, column]] == Holds.TEXT
    counted = (holds == Holds.NUMBER).any(axis=1) | ((holds == Holds.MARK).all(axis=1) & labelled)
    for row in header:
        counted &= (grid.codes != grid.codes[row]).any(axis=1)
    return counted


def _guess_totals(
    grid: Grid, ages: Cells, headings: dict[int, str], numeric: np.ndarray
) -> np.ndarray:
    """Rows with no age that may be totals: unlabelled, coded 999, or heading the ages below.

    The last join `headings`. Any other label that is not an age is refused.
    """
    codes = ages.codes(grid)
    opening = codes[np.argmax(grid.is_group(codes))]
    guessed = grid.says[codes] == 0
    for i in np.flatnonzero(guessed):
        text, later = grid.text(codes[i]), codes[i + 1 : i + 2]
        if grid.label(codes[i]) or (not text and Says.TOTAL in grid.says[grid.codes[ages[i][0]]]):
            guessed[i] = False
        elif (
            search.names_ages(text) and layout.is_year(grid, grid.codes[ages[i][0], numeric]).all()
        ):
            raise layout.second_table(grid, ages[i][0], int(np.argmax(numeric)))
        elif grid.holds[codes[i]] == Holds.TEXT and (
            opening in later or Says.TOTAL in grid.says[later]
        ):
            headings[ages[i][0]] = text
        elif text and not re.match(r"total|9{3,4}$|-1$", plain(text)):
            raise grid.not_an_age(*ages[i])
    return guessed


def read(grid: Grid, column: int) -> Layout:
    """Tell the table's rows from its titles, header, headings and footnotes."""
    _drop_numbering(grid, column)
    holds = grid.holds[grid.codes]
    holds[:, column] = Holds.NOTHING
    aged = _age_rows(grid, column, holds)
    numeric = _numeric(grid, column, holds, aged)
    header, start = _header(grid, column, int(np.argmax(aged)), numeric)
    body = aged | _counted(grid, column, holds, numeric, header)
    rows = start + np.flatnonzero(body[start:])
    strays = start + np.flatnonzero((grid.codes.any(axis=1) & ~body)[start:])
    layout.check_uncut(grid, strays)
    headings = _stray_rows(grid, strays[strays < rows[-1]], header, numeric)
    top = min([*header, start])
    notes = layout.margins(grid, top, rows[-1])

    filled = grid.codes[rows, column] > 0
    once = filled.sum() * 2 <= len(rows)  # Each age is written once, for a row of each sex.
    ages = Cells(rows[layout.sources_of_blanks(filled)] if once else rows, np.array(column))
    guessed = _guess_totals(grid, ages, headings, numeric)

    codes, sections = ages.codes(grid), None
    repeats = np.count_nonzero(codes == codes[np.argmax(grid.is_group(codes))]) > 1
    if repeats and max(headings, default=0) > rows[0]:
        # The first block may be headed by its total, or by the title over the header.
        titles = [0, *filter(None, grid.codes[max(top - 3, 0) : top].ravel())]
        first = codes[0] if grid.says[codes[0]] == Says.TOTAL and guessed.any() else titles[-1]
        sections = _sections(rows, dict(sorted(headings.items())), grid.text(first))
    elif inner := [row for row in headings if not body[row]]:
        notes.append(f"Passed over text among the ages, first in row {min(inner) + 1}.")
    if grid.qualifiers:
        rests = np.array([grid.qualifiers.get(cell, "") for cell in grid.cells], object)[codes]
        sections = rests if sections is None else sections + " / " + rests
    names = headers.names(grid, header, numeric)
    columns, before = _columns(grid, column, rows, ages, names, numeric)
    return Layout(ages, columns, before, guessed, sections, notes=notes)
