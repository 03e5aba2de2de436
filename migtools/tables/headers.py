"""The names of a table's columns, from a header of one row or several."""

import re
from collections import Counter

import numpy as np

from migtools.tables.grid import Grid


def spread(upper: list[str], lower: list[str]) -> list[str]:
    """Carry each heading of an upper row over the columns that it spans.

    >>> spread(["1990", "", "2000", ""], ["Men", "Women", "Men", "Women"])
    ['1990', '1990', '2000', '2000']
    """
    counts, headings = Counter(lower), [text for text in upper if text]
    repeated = [i for i, text in enumerate(lower) if text and counts[text] > 1]
    if repeated and not upper[repeated[0]] and counts[lower[repeated[0]]] == len(headings):
        # Headings stand in the middle of their spans, which begin where the lower row repeats.
        spans = np.cumsum([text == lower[repeated[0]] for text in lower])
        return [headings[span - 1] if span else "" for span in spans]
    carried, last = [], ""
    for text, below in zip(upper, lower, strict=True):
        last = text or (last if below else "")
        carried.append(last)
    return carried


def texts(grid: Grid, row: int) -> list[str]:
    """A header row's cells, without a comment sign, a rule or a numbering such as (1), (2)."""
    cells = [grid.text(code) for code in grid.codes[row]]
    cells[0] = cells[0].removeprefix("# ")
    numbered = all(re.fullmatch(r"\(\d+\)|[-=_]*", cell) for cell in cells)
    return [""] * len(cells) if numbered else cells


def names(grid: Grid, rows: list[int], numeric: np.ndarray) -> list[str]:
    """A name for each column, from the header's `rows`, lowest first.

    An upper row joins the names if it tells the `numeric` columns apart. Otherwise it only names
    the columns that the lower rows leave blank.
    """
    joined = [""] * grid.codes.shape[1]
    values = np.flatnonzero(numeric).tolist()
    for row in rows:
        cells = texts(grid, row)
        upper, lower = [cells[i] for i in values], [joined[i] for i in values]
        over = {a for a, b in zip(upper, lower, strict=True) if a and b and a != b}
        if len(over) > 1 or (over and len(set(lower)) < len(lower)):
            for i, text in zip(values, spread(upper, lower), strict=True):
                joined[i] = joined[i] if text == joined[i] else f"{text} {joined[i]}".strip()
        joined = [name or cell for name, cell in zip(joined, cells, strict=True)]
    return joined


def unique(name: str, taken: set[str]) -> str:
    """`name`, numbered if it is among `taken`, to which it is then added."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(free)
    return free
