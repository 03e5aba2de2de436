"""Which columns tell one population (a region, a sex, a year) from another."""

import re

import numpy as np
import pandas as pd

from migtools.tables.labels import plain

_LABEL = re.compile(
    r"\b(?:year|anos?|anio|annee|time|period[eo]?|date|fecha|codes?|cod|codigo|clave|cve|id|fips"
    r"|index|notes?|notas?|footnotes?|flags?|sex[eo]?)\b"
)


def names_label(name: object) -> bool:
    """Whether a heading is that of a year, a code or a note, whose numbers count nothing."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", str(name))
    counted = re.search(
        r"\b(?:both|ambos|all|per|person|mid|population|poblacion)\b|\d{4}", plain(words)
    )
    return bool(_LABEL.search(plain(words))) and not counted


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Number the distinct pairs of two numberings."""
    return pd.factorize(first * (int(second.max()) + 1) + second)[0]


def split(table: pd.DataFrame, groups: np.ndarray, ages: np.ndarray) -> tuple[list, np.ndarray]:
    """The fewest columns that leave each age group once in a population, and each row's population.

    `groups` numbers the rows' age groups, and `ages` has their lower bounds, or -1. A column that
    only flags or dates some of a population's rows is not among the answers.
    """
    groups = pd.factorize(groups)[0]
    candidates, codes_only = {}, []
    for name, values in table.items():
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        rows_each = len(table) / len(distinct)
        label = values.dtype.kind not in "iuf" or names_label(name)
        if len(distinct) > 1 and rows_each >= (1.5 if label else max(2, (groups.max() + 1) / 2)):
            candidates[name] = (codes, label)
            if values.dtype.kind in "iuf" and not values.between(1700, 2200).all():
                codes_only.append(name)
    for name in codes_only:  # A name or a year is a better thing to choose on than a code.
        candidates[name] = candidates.pop(name)

    def numbered(names: list) -> np.ndarray:
        found = np.zeros(len(table), np.int64)
        for name in names:
            found = _cross(found, candidates[name][0])
        return found

    def told_apart(found: np.ndarray) -> int:
        return int(_cross(found, groups).max()) + 1

    keys: list = []
    population = numbered(keys)
    best = told_apart(population)
    for name, (codes, label) in candidates.items():
        if best == len(table):
            break
        finer = _cross(population, codes)
        # A column of counts would tell rows apart too, but by leaving hardly two together.
        together = len(table) / (finer.max() + 1) >= (1.5 if label else (groups.max() + 1) / 2)
        if together and (count := told_apart(finer)) > best:
            keys, population, best = [*keys, name], finer, count
    for name in keys[-2::-1]:
        fewer = [key for key in keys if key != name]
        if told_apart(coarser := numbered(fewer)) == best:
            keys, population = fewer, coarser

    youngest = ages == ages[ages >= 0].min(initial=1000)
    for name, (codes, label) in candidates.items():
        if label and name not in keys and youngest.sum() > population.max() + 1:
            # Populations that are grouped differently share no group, but each starts afresh.
            finer = _cross(population, codes)
            if population.max() < finer.max() == len(np.unique(finer[youngest])) - 1:
                keys, population = [*keys, name], finer
    return [name for name in table if name in keys], population
