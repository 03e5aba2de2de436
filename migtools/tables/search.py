"""Where a grid keeps its ages: down a column, or across a row."""

import re

import numpy as np
import pandas as pd

from migtools._checks import InputError
from migtools.tables.grid import Grid, Holds, address, quoted, tidy
from migtools.tables.labels import Says, plain

_HEAD = 500  # A header is looked for in so many rows that are not empty.
_AGE = re.compile(
    r"(?<![a-z])(?:age(?:s|gr[a-z]*|class|start)?|edad(?:es)?|idades?|etari[ao]s?)(?![a-z])|^x$"
)
_NOT_AGE = re.compile(r"\b(?:median[ae]?|mean|average|media|promedio|moyen|span|width)\b")


class NoAges(InputError):
    """The grid holds no table by age."""


def names_ages(text: str) -> bool:
    """Whether `text` could head a column of ages."""
    words = plain(text).replace("_", " ")
    return len(words) <= 60 and bool(_AGE.search(words)) and not _NOT_AGE.search(words)


def _heading(grid: Grid, column: int, head: np.ndarray) -> str:
    """The text above a column's first age that calls it an age, in a row that is not a title."""
    cells = grid.codes[head, column]
    above = head[: int(np.argmax(grid.is_group(cells)))][-6:]
    for row in above[::-1]:
        text = grid.text(grid.codes[row, column])
        if names_ages(text) and (np.count_nonzero(grid.codes[row]) > 1 or len(text) < 16):
            return text
    return ""


def _spelled_out(grid: Grid, codes: np.ndarray) -> int:
    """How many distinct cells are age groups beyond doubt."""
    return int(np.isin(grid.says[pd.unique(codes)], (Says.GROUP, Says.OVER)).sum())


def _is_age_row(grid: Grid, codes: np.ndarray) -> bool:
    """Whether a row has two age groups, or counts from a young age in ones or fives."""
    ages = pd.unique(grid.ages[codes][grid.says[codes] == Says.BARE])
    steps = np.diff(ages)
    regular = np.isin(steps, (1, 4, 5, 10)).all() and len(set(steps[5:])) <= 1
    spelled = _spelled_out(grid, codes)
    dated = Says.DATE in grid.says[codes]
    return spelled + dated >= 2 or bool(regular and len(ages) >= (3 if spelled else 8))


def _agree(grid: Grid, ages: np.ndarray, other: np.ndarray) -> np.ndarray:
    """In which rows the groups of `other` hold the groups of `ages`, as far as both are groups."""
    distinct, position = np.unique(other, return_inverse=True)
    ends = np.array([label.end if (label := grid.label(code)) else -1 for code in distinct])
    inside = (grid.ages[other] <= grid.ages[ages]) & (grid.ages[ages] < ends[position])
    return inside | (grid.ages[ages] < 0) | (grid.ages[other] < 0)


def _named(grid: Grid, ages: str, head: np.ndarray) -> int:
    wanted = tidy(ages).casefold()
    for row in head:
        for column in np.flatnonzero(grid.codes[row]):
            if grid.text(grid.codes[row, column]).casefold() == wanted:
                return int(column)
    raise NoAges(f"ages is {ages!r}, but no column has that heading. Copy it from the file.")


def find(grid: Grid, ages: str | None) -> tuple[str, int]:
    """Either ("down", the column of ages) or ("across", the row of ages)."""
    head = np.flatnonzero(grid.codes.any(axis=1))[:_HEAD]
    if not len(head):
        raise NoAges("The file is empty.")
    if ages is not None:
        return "down", _named(grid, ages, head)
    found = {}
    for column in np.flatnonzero(grid.is_group(grid.codes[head]).any(axis=0)).tolist():
        distinct = pd.unique(grid.codes[:, column])
        heading, spelled = _heading(grid, column, head), _spelled_out(grid, distinct)
        count = int(np.count_nonzero(grid.says[distinct]))
        mostly = count * 2 > np.count_nonzero(grid.holds[distinct] == Holds.NUMBER)
        if heading or (spelled and mostly and grid.is_group(distinct).sum() > 1):
            found[column] = (count, spelled, heading)
    row = next((int(r) for r in head[:60] if _is_age_row(grid, grid.codes[r])), None)
    if row is not None:
        below = [_spelled_out(grid, grid.codes[row:, c]) for c in found]
        spanned = grid.says[grid.codes[row]] == Says.GROUP  # "Age" may stand over the first group.
        headed = [h and n > 2 and not spanned[c] for c, (n, _, h) in found.items()]
        if not any(n > 1 for n in below) and not any(headed):
            return "across", row
    if not found:
        raise NoAges(
            "Found no ages, such as 0-4 or 85+, down a column or across a row. If a column holds "
            "them, name its heading, as in ages='Alter'."
        )
    best = max(found, key=lambda column: found[column][:2])
    for column, (_, spelled, heading) in found.items():
        twin = bool(heading) and heading == found[best][2]
        if column == best or not (spelled > 1 or twin):
            continue
        same = _agree(grid, grid.codes[:, best], grid.codes[:, column])
        same |= (grid.says[grid.codes[:, column]] == Says.BARE) & (not twin)  # 1 may code "< 1".
        if not same.all():
            row = int(np.argmin(same))
            remedy = (
                "If the table goes on in a second panel, move that below the first."
                if twin or not heading
                else f"Name the column to go by, as in ages={heading!r}."
            )
            other = quoted(grid.text(grid.codes[row, column]))
            raise InputError(
                f"{grid.at(row, best)} and {address(row, column)} holds {other}, so that row has "
                f"two ages. {remedy}"
            )
    return "down", best
