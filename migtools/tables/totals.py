"""Totals and overlapping groups: checked against their parts, and then left out."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from migtools._checks import InputError
from migtools.tables import overlaps
from migtools.tables.labels import OPEN, plain

TOTAL, UNKNOWN = -2, -1  # In place of a record's age.

_RATE = re.compile(
    r"%|\b(?:rates?|ratios?|tasas?|taxas?|taux|razon|razao|relacion|rapport|indice|per ?cent\w*"
    r"|porcent\w+|pourcent\w+|mean|average|media|promedio|moyenne|cumul\w+|acumul\w+)\b"
)


class Mismatch(NamedTuple):
    """A total that its parts do not add up to."""

    record: int
    column: str
    parts: float


@dataclass
class Audit:
    """What the totals showed, and which records to keep."""

    keep: np.ndarray
    confirmed: np.ndarray  # For each record, in how many columns its parts add up to it.
    mismatches: list[Mismatch] = field(default_factory=list)
    rounded: int = 0  # Sums that agree only to within rounding.
    averages: set[str] = field(default_factory=set)
    faults: dict[int, str] = field(default_factory=dict)  # Gaps and clashes, by a record of each.


def _slack(whole: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """How far rounding can put each row of `parts` from its `whole`.

    The unit is the last digit that any of the numbers uses. Each is off by up to half of it, and
    their sum by more than five standard deviations hardly ever.
    """
    numbers = np.abs(np.column_stack([whole, np.nan_to_num(parts)]))
    unit = np.full(len(whole), 1e-7)
    for power in 10.0 ** np.arange(-6, 4):
        fits = (np.abs(numbers / power - np.round(numbers / power)) < 1e-3 / max(power, 1)).all(
            axis=1
        )
        unit[fits & ((power <= 1) | (numbers[:, 0] >= 1000 * power))] = power
    terms = numbers.shape[1]
    return unit * min(terms / 2, 5 * (terms / 12) ** 0.5) + 1e-9 * numbers[:, 0]


def _is_average(name: str, whole: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Which totals are those of a rate or a ratio, and so no sum.

    The heading may say so. Otherwise the total must lie among its parts, and the parts must look
    unlike counts: small fractions, or many numbers that are all near the total.
    """
    least, most = parts.min(axis=1), parts.max(axis=1)
    fractions = ((parts % 1 > 0).mean(axis=1) >= 0.5) & (most < 1000)
    level = (least * 4 >= whole) & (parts.shape[1] > 5)
    among = (least <= whole) & (whole <= most) & (fractions | level)
    return among | bool(_RATE.search(plain(name).replace("_", " ")))


def _compare(
    audit: Audit,
    name: str,
    values: np.ndarray,
    wholes: np.ndarray,
    parts: np.ndarray,
    extra: np.ndarray,
) -> None:
    """Check the records `wholes` against their rows of `parts`, with or without `extra`."""
    whole, known = values[wholes], values[parts].sum(axis=1)
    sums = known + values[extra].sum(axis=1)
    off = np.fmin(np.abs(whole - known), np.abs(whole - sums))
    agree = off <= 1e-12 * np.abs(whole)
    if len(doubt := np.flatnonzero(~agree & ~np.isnan(off))):
        terms = values[np.column_stack([parts, extra])[doubt]]
        agree[doubt] = off[doubt] <= _slack(whole[doubt], terms)
        audit.rounded += int(agree[doubt].sum())
        doubt = doubt[~agree[doubt] & ~np.isnan(sums[doubt])]
        average = _is_average(name, whole[doubt], values[parts[doubt]])
        audit.averages |= {name} if average.any() else set()
        audit.mismatches += [Mismatch(int(wholes[i]), name, sums[i]) for i in doubt[~average]]
    audit.confirmed[wholes[agree]] += 1


def _alike(populations: np.ndarray, age: np.ndarray, end: np.ndarray) -> list[np.ndarray]:
    """Populations with the same groups, as arrays of records: a row for each, in order of age."""
    key = (age * (OPEN + 1) + end).astype(np.int32)
    order = np.lexsort((key, populations))
    edges = [0, *(np.flatnonzero(np.diff(populations[order])) + 1).tolist(), len(order)]
    key, starts = key[order], defaultdict(list)
    for start, stop in zip(edges, edges[1:], strict=False):
        starts[key[start:stop].tobytes()].append(start)
    size = key.itemsize
    return [order[np.add.outer(at, np.arange(len(kind) // size))] for kind, at in starts.items()]


def audit(
    populations: np.ndarray, age: np.ndarray, end: np.ndarray, counts: dict[str, np.ndarray]
) -> Audit:
    """Check each population's totals and subtotals in each column of `counts`."""
    found = Audit(keep=age != TOTAL, confirmed=np.zeros(len(age), int))
    for records in _alike(populations, age, end):
        ages, ends = age[records[0]], end[records[0]]
        spans = [(a, b) for a, b in zip(ages.tolist(), ends.tolist(), strict=True) if a >= 0]
        if not spans:
            continue
        try:
            if len(set(spans)) < len(spans):
                raise InputError("An age group comes twice, and no column tells the two apart.")
            chosen = set(overlaps.finest(spans))
        except InputError as fault:
            found.faults[int(records[0].min())] = str(fault)
            continue
        fine = np.array([span in chosen for span in zip(ages.tolist(), ends.tolist(), strict=True)])
        for i in np.flatnonzero(~fine & (ages != UNKNOWN)):
            total = ages[i] == TOTAL
            found.keep[records[:, i]] = False
            inside = fine & (total | ((ages >= ages[i]) & (ends <= ends[i])))
            if not (total or (ages[i] in ages[inside] and ends[i] in ends[inside])):
                continue
            parts, extra = records[:, inside], records[:, (ages == UNKNOWN) & total]
            for name, values in counts.items():
                _compare(found, name, values, records[:, i], parts, extra)
                if ends[i] == OPEN:  # 80+ is of use where the groups above 80 are missing.
                    needed = np.isnan(values[parts]).any(axis=1) & ~np.isnan(values[records[:, i]])
                    found.keep[records[needed, i]] = True
    found.mismatches.sort()
    return found
