"""Whether a column holds numbers or text, and which sign is its decimal mark."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from migtools.tables.grid import Grid, Holds, quoted
from migtools.tables.layout import Cells
from migtools.tables.populations import names_label


@dataclass
class Column:
    """One column of the result, before its decimal mark is settled."""

    grid: Grid
    cells: Cells
    codes: np.ndarray
    distinct: np.ndarray
    decimals: set[str]  # The marks under which every cell can be read. None, for text.
    problem: str = ""  # Why a column that is mostly numbers has to stay text.

    def first(self, wanted: np.ndarray) -> str:
        """The start of a message about the first cell among the `wanted` distinct ones."""
        return self.grid.at(*self.cells[int(np.argmax(self.codes == self.distinct[wanted][0]))])

    def doubtful(self) -> np.ndarray:
        """Which distinct cells are worth one thing with a decimal point, another with a comma."""
        gap = np.abs(self.grid.point[self.distinct] - self.grid.comma[self.distinct])
        return (gap > 0) & (len(self.decimals) == 2)

    def absent(self) -> np.ndarray:
        """Which distinct cells of a column of numbers have none."""
        return np.isnan(self.grid.point[self.distinct]) & np.isnan(self.grid.comma[self.distinct])

    def values(self, decimal: str) -> np.ndarray:
        """Numbers, under `decimal` unless the column allows only the other mark, or else text."""
        if not self.decimals:
            texts = np.array([self.grid.text(code) for code in self.distinct], object)
            return texts[pd.Index(self.distinct).get_indexer(self.codes)]
        decimal = decimal if decimal in self.decimals else min(self.decimals)
        numbers = (self.grid.point if decimal == "." else self.grid.comma)[self.codes]
        whole = ((numbers == np.round(numbers)) & (np.abs(numbers) < 2**53)).all()
        return numbers.astype(np.int64) if whole else numbers


def examine(grid: Grid, name: str, cells: Cells, decimal: str | None) -> Column:
    """A column is numbers if every cell is a number, a mark or empty. Codes such as 01 are text."""
    codes = cells.codes(grid)
    column = Column(grid, cells, codes, pd.unique(codes), set())
    holds = grid.holds[column.distinct]
    numbers, words = holds == Holds.NUMBER, holds == Holds.TEXT
    if not (numbers.any() or (Holds.MARK in holds and not words.any())):
        return column
    if words.any():
        if numbers.sum() >= words.sum():
            text = grid.text(column.distinct[words][0])[:200]
            column.problem = (
                f"{column.first(words)}, which is not a number. Correct it, or say what it is "
                f"worth, as in marks={{{text!r}: 0}}, or None for a missing value."
            )
        return column
    labelling = name != "value" and (names_label(name) or len(column.distinct) * 2 <= len(codes))
    if labelling and any(re.fullmatch(r"0\d+", grid.text(c)) for c in column.distinct[numbers]):
        return column
    unread = {
        ".": numbers & np.isnan(grid.point[column.distinct]),
        ",": numbers & np.isnan(grid.comma[column.distinct]),
    }
    column.decimals = {mark for mark in decimal or ".," if not unread[mark].any()}
    if not column.decimals and decimal:
        column.problem = f"{column.first(unread[decimal])}, which does not fit decimal={decimal!r}."
    elif not column.decimals:
        column.problem = (
            f"{column.first(unread[','])} and c{column.first(unread['.'])[1:]}, so the column "
            "uses both a decimal point and a decimal comma. Correct one of them."
        )
    return column


def doubt(column: Column) -> str:
    """The message for a column whose decimal mark nothing settles."""
    text = column.grid.text(column.distinct[column.doubtful()][0])
    sign, mark, other = ("point", ".", ",") if "." in text else ("comma", ",", ".")
    return (
        f"{column.first(column.doubtful())}, and nothing in the file shows what the {sign} means. "
        f"Give decimal={other!r} if it marks thousands, or decimal={mark!r} if it marks decimals."
    )


def absences(name: str, column: Column) -> tuple[list[str], str]:
    """The marks that stand for missing numbers in a column, and a note that names the first."""
    absent = column.absent()
    marks = [column.grid.text(code) for code in column.distinct[absent]]
    count = int(np.isin(column.codes, column.distinct[absent]).sum())
    return marks, f"{column.first(absent)}. Missing values in {quoted(name)}: {count:,}."
