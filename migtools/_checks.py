"""Checks on arguments, shared by every method so that all errors read alike."""

from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Numbers: TypeAlias = Any
"""A number, a list, a NumPy array, a Series or a DataFrame."""

_LABELLED = (pd.Series, pd.DataFrame)


class InputError(ValueError):
    """An argument that a method cannot use. The message names it and says what to do."""


def _place(values: Numbers, position: np.ndarray) -> str:
    if isinstance(values, _LABELLED):
        parts = [
            f"{axis.name or ''} {axis[i]}".strip()
            for axis, i in zip(values.axes, position, strict=True)
        ]
        return " at " + ", ".join(parts)
    return " at position " + ", ".join(map(str, position)) if len(position) else ""


def refuse(bad: Numbers, name: str, values: Numbers, remedy: str) -> None:
    """Raise for the first of `values` where `bad` is true, naming its label or position."""
    bad = np.asarray(bad)
    if bad.any():
        position = np.argwhere(bad)[0]
        value = np.asarray(values)[tuple(position)]
        shown = "missing" if np.isnan(value) else f"{value:,.10g}"
        raise InputError(f"{name} is {shown}{_place(values, position)}. {remedy}")


def finite(name: str, values: Numbers) -> Numbers:
    """A copy of `values` as floats, with its labels. Text, gaps and infinities are refused."""
    try:
        if isinstance(values, _LABELLED):
            raw = values.to_numpy()
            raw = np.where(pd.isna(raw), np.nan, raw) if raw.dtype == object else raw
        else:
            raw = np.ma.filled(values.astype(float), np.nan) if np.ma.isMA(values) else values
            raw = np.asarray(np.nan if raw is pd.NA else raw)
        text = raw.dtype == object and any(isinstance(v, str | bytes) for v in raw.flat)
        if text or raw.dtype.kind not in "iufO":
            raise TypeError
        floats: Any = raw.astype(float)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must hold numbers only. Convert any text, as pandas.to_numeric does."
        ) from None
    bad = ~np.isfinite(floats)
    if isinstance(values, pd.Series):
        floats = pd.Series(floats, index=values.index, name=values.name, copy=False)
    elif isinstance(values, pd.DataFrame):
        floats = pd.DataFrame(floats, index=values.index, columns=values.columns)
    refuse(bad, name, floats, "Give a finite number there, or leave that row out.")
    return floats[()] if isinstance(floats, np.ndarray) else floats


def positive(name: str, values: Numbers) -> Numbers:
    """As `finite`, and above zero: a population, an interval, a survival ratio."""
    values = finite(name, values)
    refuse(np.asarray(values) <= 0, name, values, "It must be above zero.")
    return values


def count(name: str, values: Numbers) -> Numbers:
    """As `finite`, and not below zero: births, deaths, a gross flow."""
    values = finite(name, values)
    refuse(np.asarray(values) < 0, name, values, "It cannot be negative.")
    return values


def one_of(name: str, value: Any, options: Collection[object]) -> None:
    """Refuse a `value` that is not among `options`, and list them."""
    if not any(np.ndim(value) == 0 and value == option for option in options):
        raise InputError(f"{name} is {value!r}. Use one of: {', '.join(map(repr, options))}.")


def matching(**named: Numbers) -> None:
    """Refuse arguments that pandas would align, or NumPy broadcast, into something else."""
    sized = [(name, v) for name, v in named.items() if np.ndim(v) > 0]
    labelled = [(name, v) for name, v in sized if isinstance(v, _LABELLED)]
    for name, values in labelled[1:]:
        first, model = labelled[0]
        for axis, wanted in zip(values.axes, model.axes, strict=False):
            if not axis.equals(wanted):
                odd = axis.symmetric_difference(wanted, sort=False)
                detail = f"only one has {odd[0]}" if len(odd) else "their order differs"
                raise InputError(
                    f"{name} and {first} have different labels: {detail}. "
                    "Give both the same labels in the same order."
                )
    for name, values in sized[1:]:
        first, model = sized[0]
        if np.shape(values) != np.shape(model):
            raise InputError(
                f"{name} has shape {np.shape(values)} and {first} has {np.shape(model)}. "
                "Give both the same shape, or one as a single number."
            )


def group_labels(ages: Iterable[int]) -> list[str]:
    """Name the groups that start at `ages`: 0, 1-4, 5-9, 10+."""
    lower = [int(age) for age in ages]
    closed = zip(lower, lower[1:], strict=False)
    return [f"{a}" if b == a + 1 else f"{a}-{b - 1}" for a, b in closed] + [f"{lower[-1]}+"]


def age_indexed(name: str, values: Numbers, *, tables: bool = False) -> Numbers:
    """`values` with its index checked to be rising whole lower bounds, and named `age`.

    A Series is wanted, or with `tables` also a DataFrame. Pass the result on to `finite`,
    `positive` or `count`, whose errors then name the age.
    """
    if not isinstance(values, _LABELLED if tables else pd.Series) or len(values) == 0:
        raise InputError(
            f"{name} must be a pandas Series{' or DataFrame' if tables else ''} indexed by each "
            "age group's lower bound, such as pd.Series([510, 495], index=[0, 5])."
        )
    index, ages = values.index, values.index.to_numpy()
    whole = index.name == "age" and index.dtype == np.int64
    if whole and ages[0] >= 0 and (ages[1:] > ages[:-1]).all():
        return values  # Already as wanted: most calls, since methods feed one another.
    if ages.dtype.kind not in "iuf" or not np.isfinite(ages).all() or (ages % 1 + (ages < 0)).any():
        raise InputError(
            f"{name} must be indexed by whole ages, each group's lower bound: 0, 5, 10, ..."
        )
    ages = ages.astype(int)
    if (fall := np.diff(ages) <= 0).any():
        raise InputError(
            f"{name} has age {ages[1:][fall][0]} twice or out of order. Choose one population "
            "(a region, a sex, a date) and sort it by age."
        )
    return values.set_axis(pd.Index(ages, name="age"), axis=0)


def same_ages(**named: Numbers) -> None:
    """Refuse arguments whose age groups differ, naming the first group that does."""
    (first, model), *others = named.items()
    for name, values in others:
        if not values.index.equals(model.index):
            has, wanted = group_labels(values.index), group_labels(model.index)
            if absent := [group for group in wanted if group not in has]:
                problem = f"{name} has no group {absent[0]}, which {first} has"
            else:
                problem = f"{first} has no group {has[0]}, which {name} has"
            raise InputError(f"{problem}. Regroup both to the same ages.")
