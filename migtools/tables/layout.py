"""A table's shape, whichever way its ages run: one record for each age of each population."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from migtools._checks import InputError
from migtools.tables import labels
from migtools.tables.grid import Grid, Holds, quoted
from migtools.tables.labels import Says


@dataclass
class Cells:
    """Where one column of the result comes from: a row and a column for each record."""

    rows: np.ndarray
    columns: np.ndarray

    def __post_init__(self) -> None:
        self.rows, self.columns = np.broadcast_arrays(self.rows, self.columns)

    def codes(self, grid: Grid) -> np.ndarray:
        return grid.codes[self.rows, self.columns]

    def __getitem__(self, record: int | np.integer) -> tuple[int, int]:
        return int(self.rows[record]), int(self.columns[record])


@dataclass
class Layout:
    """The cells that hold the ages and the other columns, in the order of the result."""

    ages: Cells
    columns: dict[str, Cells]
    before: int  # How many of the columns stand before the ages.
    guessed: np.ndarray  # Records that have no age, and stand where a total would.
    sections: np.ndarray | None = None  # The heading that each record comes under.
    populations: np.ndarray | None = None  # Known at once if the ages run across.
    notes: list[str] = field(default_factory=list)


def is_year(grid: Grid, codes: np.ndarray) -> np.ndarray:
    """Which cells hold a whole number that could be a year."""
    number = grid.point[codes]
    return (number >= 1700) & (number <= 2200) & (number == np.round(number))


def sources_of_blanks(filled: np.ndarray) -> np.ndarray:
    """For each position, the last one up to it that is `filled`, or itself if there is none."""
    own = np.arange(len(filled))
    last = np.maximum.accumulate(np.where(filled, own, -1))
    return np.where(last < 0, own, last)


def label_rows(
    grid: Grid, rows: np.ndarray, columns: list[int], ages: np.ndarray | None = None
) -> dict[int, np.ndarray]:
    """For each label column, the row in which each record's label is written.

    A region's name may be written once for a block of rows, as in merged cells. A blank is taken
    for that only where the columns without blanks cannot tell the rows apart.
    """
    codes = pd.DataFrame(grid.codes[:, columns][rows], columns=columns)
    first = 0 if ages is None else int(np.argmax(grid.is_group(ages)))
    blanks = [c for c in columns if codes[c][: first + 1].any() and not codes[c][first:].all()]
    found = dict.fromkeys(columns, rows)
    if blanks:
        full = codes.drop(columns=blanks).assign(age=0 if ages is None else ages)
        alike = full.duplicated().any()
        for column in blanks:
            filled = codes[column].to_numpy() > 0
            if alike or (filled.sum() == 1 and column == columns[0]):
                found[column] = rows[sources_of_blanks(filled)]
    return found


def check_uncut(grid: Grid, rows: np.ndarray) -> None:
    """Refuse a row that is one cell of text, but reads as an age and its numbers."""
    for row in rows:
        for column in np.flatnonzero(grid.holds[grid.codes[row]] == Holds.TEXT).tolist():
            text = grid.text(grid.codes[row, column])[:300]
            for cut in re.finditer(r'[ ,;|"]+(?=\d[\d.,;|" ]*(?:$|[-+]))', text):
                label = labels.parse(text[: cut.start()])
                if label and label.says != Says.SKIP and not grid.says[grid.codes[row, column]]:
                    raise InputError(
                        f"{grid.at(row, column)}, which looks like a row that is not divided as "
                        "the others are. Check its separators and quotation marks."
                    )


def no_heading(grid: Grid, row: int, column: int) -> InputError:
    """The error for a number to the right of the last heading."""
    return InputError(
        f"{grid.at(row, column)}, but that column has no heading. Give it one. Or, if commas cut "
        "a number in two, save the file with semicolons or quotation marks."
    )


def second_table(grid: Grid, row: int, column: int) -> InputError:
    """The error for a header that differs from the first."""
    return InputError(
        f"{grid.at(row, column)}, as if a second table began there with other columns. Save each "
        "table in a file of its own."
    )


def margins(grid: Grid, top: int, bottom: int) -> list[str]:
    """Notes on the text above row `top` and below row `bottom`."""
    notes = []
    for code in pd.unique(grid.codes[:top].ravel()):
        unit = r"\b(?:thousands?|miles|milhares|milliers|millions?|millones|milhoes|000s)\b"
        if re.search(unit, labels.plain(grid.text(code))):
            notes.append(
                f"Did not scale the numbers, though a title says {quoted(grid.text(code))}."
            )
    above, below = (
        int(part.any(axis=1).sum()) for part in (grid.codes[:top], grid.codes[bottom + 1 :])
    )
    if above or below:
        notes.append(f"Passed over rows of text: {above} above the table and {below} below it.")
    return notes
