"""Of a population's age groups, the finest set that counts everybody once."""

import itertools

from migtools._checks import InputError
from migtools.tables.labels import OPEN, name

Span = tuple[int, int]
"""A group's first age, and the age at which the next group would start."""


def _fault(spans: list[Span]) -> InputError:
    """Name the first gap or clash among the groups that are not subtotals."""
    starts, ends = {a for a, _ in spans}, {b for _, b in spans}
    finest = [
        (a, b)
        for a, b in spans
        if not (any(c == a and d < b for c, d in spans) or any(c > a and d == b for c, d in spans))
    ]
    for (a, b), (c, d) in itertools.pairwise(finest):
        if b < c:
            return InputError(
                f"The ages have a gap: nothing covers {name(b, c)}, between {name(a, b)} and "
                f"{name(c, d)}. Add the missing row, with a zero if nobody is of that age."
            )
        if b > c:
            return InputError(
                f"The groups {name(a, b)} and {name(c, d)} overlap, and neither can be left out. "
                "Correct the label that is wrong, in the file or with read_table's labels."
            )
    first, last = finest[0][0], finest[-1][1]
    gap = (min(starts), first) if min(starts) < first else (last, max(ends))
    return InputError(f"The ages have a gap: no group covers {name(*gap)} alone. Add its row.")


def _hides_gap(group: Span, inside: list[Span]) -> bool:
    """Whether finer groups inside `group` look like a full set with a row missing.

    One "of which" at either edge does not, nor does some detail at the start of an open group.
    """
    if len(inside) == 1:
        return inside[0][0] != group[0] and inside[0][1] != group[1]
    edges = [group[0], *(end for _, end in inside)]
    unbroken = all(start in edges for start, end in inside if end < OPEN)
    return bool(inside) and not (
        group[1] == OPEN and unbroken and edges.count(OPEN) in (0, len(inside))
    )


def finest(spans: list[Span]) -> list[Span]:
    """The most groups that run from the youngest age to the oldest with no gap and no overlap.

    >>> finest([(0, 1), (0, 5), (1, 5), (5, 10), (5, OPEN), (10, OPEN)])
    [(0, 1), (1, 5), (5, 10), (10, 999)]
    """
    spans = sorted(spans)
    best: dict[int, tuple[tuple[int, int], list[Span]]] = {spans[0][0]: ((0, 0), [])}
    for start, end in spans:
        if start in best:
            (count, round_ages), path = best[start]
            score = (count + 1, round_ages + (start % 5 == 0))
            if end not in best or score > best[end][0]:
                best[end] = (score, [*path, (start, end)])
    last = max(end for _, end in spans)
    if last not in best:
        raise _fault(spans)
    chosen = best[last][1]
    spare = sorted(set(spans) - set(chosen))
    for start, end in chosen if spare else ():
        if _hides_gap((start, end), [(a, b) for a, b in spare if start <= a and b <= end]):
            raise _fault(spans)
    return chosen
