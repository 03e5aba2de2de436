"""A file as a grid of cells. Each distinct cell is examined once, however often it occurs."""

import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from math import nan
from typing import Any

import numpy as np

from migtools._checks import InputError
from migtools.tables import labels, limits, numbers, qualified
from migtools.tables.labels import Label, Says

_INVISIBLE = dict.fromkeys([0x1A, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_NARROWED = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")


class Holds(IntEnum):
    """What a cell holds."""

    NOTHING = 0
    TEXT = 1
    MARK = 2  # "...", where a number is missing
    NUMBER = 3


def tidy(text: str) -> str:
    """`text` without invisible characters, and with single plain spaces between its words."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE).translate(_NARROWED))
    return " ".join(text.split())


def quoted(text: str) -> str:
    """A cell's text, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet.

    >>> address(0, 0), address(6, 27)
    ('A1', 'AB7')
    """
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def _numbered(rows: Iterable[Sequence[Any]]) -> tuple[np.ndarray, list[Any]]:
    """The distinct cells, with the empty one first, and a rectangle of positions among them."""
    lengths: list[int] = []

    def measured() -> Iterator[Sequence[Any]]:
        width = 1
        for row in rows:
            lengths.append(len(row))
            width = max(width, len(row))
            limits.check_cells(len(lengths), width)
            yield row

    seen: dict[Any, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    flat = np.fromiter(map(seen.__getitem__, itertools.chain.from_iterable(measured())), np.int32)
    codes = np.zeros((len(lengths), max(lengths, default=0)), np.int32)
    codes[np.arange(codes.shape[1]) < np.array(lengths, int)[:, None]] = flat
    return codes, list(seen)


class Grid:
    """`codes` has a number for each cell, which indexes the arrays that describe it.

    A cell is a string, or a float if a workbook stored it as a number. `meanings` and `marks` are
    the caller's own readings of age labels and of marks.
    """

    def __init__(
        self,
        rows: Iterable[Sequence[Any]],
        meanings: Mapping[str, Label],
        marks: Mapping[str, float],
    ) -> None:
        codes, raw = _numbered(rows)
        seen: dict[Any, int] = defaultdict(itertools.count().__next__)
        merged = [seen[tidy(cell) if isinstance(cell, str) else cell] for cell in raw]
        self.codes = np.array(merged, np.int32)[codes]
        self.cells = list(seen)
        self.marks, self.meanings = marks, meanings

        both = [numbers.readings(c) if isinstance(c, str) else (c, c) for c in self.cells]
        self.point, self.comma = np.array(both, float).T
        self.holds = np.full(len(both), Holds.NUMBER, np.int8)
        wordy = np.flatnonzero(np.isnan(self.point) & np.isnan(self.comma)).tolist()
        for code in wordy:
            self.holds[code] = Holds.MARK if numbers.is_mark(self.text(code)) else Holds.TEXT
        for mark, value in marks.items():
            if code := seen.get(mark, 0) or seen.get(numbers.readings(mark)[0], 0):
                self.holds[code], self.point[code], self.comma[code] = Holds.MARK, value, value
        self.holds[0], self.point[0], self.comma[0] = Holds.NOTHING, *[marks.get("", nan)] * 2

        self.says = np.zeros(len(both), np.int8)
        self.ages = np.full(len(both), -1)
        number = np.fmin(self.point, self.comma)
        small = np.flatnonzero((number >= 0) & (number <= labels.OLDEST) & (number % 1 == 0))
        given = [seen.get(key, 0) for text in meanings for key in (text, numbers.readings(text)[0])]
        self._read_labels({*wordy, *small.tolist(), *given} - {0})
        self.qualifiers: dict[str, str] = {}  # "Males", for "Males 0-4"
        if np.count_nonzero(self.says == Says.GROUP) < 2:
            found, self.qualifiers = qualified.find(
                self.cells[c] for c in wordy if not self.says[c]
            )
            self.meanings = {**found, **meanings}
            self._read_labels(seen[text] for text in found)

    def _read_labels(self, codes: Iterable[int]) -> None:
        for code in codes:
            if label := self.label(code):
                self.says[code], self.ages[code] = label.says, label.age

    def text(self, code: int) -> str:
        """The cell as it would be written."""
        cell = self.cells[code]
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def label(self, code: int) -> Label | None:
        """What the cell would mean as an age label."""
        text = self.text(code)
        return self.meanings.get(text) or labels.parse(text)

    def is_group(self, codes: np.ndarray) -> np.ndarray:
        """Which cells could name a group of ages."""
        return (self.says[codes] > 0) & (self.says[codes] <= Says.DATE)

    def at(self, row: int, column: int) -> str:
        """The start of a message about one cell."""
        code = self.codes[row, column]
        state = f"holds {quoted(self.text(code))}" if code else "is empty"
        return f"Cell {address(row, column)} {state}"

    def not_an_age(self, row: int, column: int) -> InputError:
        """The error for a label that cannot be read."""
        text = self.text(self.codes[row, column])[:200]
        dated = self.says[self.codes[row, column]] == Says.DATE
        problem = "a date that the groups beside it do not explain" if dated else "not an age group"
        return InputError(
            f"{self.at(row, column)}, which is {problem}. Say what it means, as in "
            f"labels={{{text!r}: '5-9'}}, or give 'total', 'unknown', or None to leave it out."
            + ("" if text.isascii() else " If its letters look wrong, give the file's encoding.")
        )
