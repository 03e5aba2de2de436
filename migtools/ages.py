"""Age groups. Anything by age is indexed by each group's lower bound, and the last is open."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from migtools._checks import InputError, Numbers, age_indexed, finite, group_labels

__all__ = ["labels", "regroup"]


def _bounds(ages: Iterable[int]) -> pd.Index:
    if isinstance(ages, str) or not isinstance(ages, Iterable) or not (bounds := list(ages)):
        raise InputError("ages must list the groups' lower bounds, such as range(0, 90, 5).")
    return age_indexed("ages", pd.Series(0, index=bounds)).index


def labels(ages: Iterable[int]) -> list[str]:
    """Name the groups that start at `ages`.

    >>> labels([0, 1, 5, 10])
    ['0', '1-4', '5-9', '10+']
    """
    return group_labels(_bounds(ages))


def regroup(counts: Numbers, ages: Iterable[int]) -> Numbers:
    """Add up counts (a Series or DataFrame, not rates) into the wider groups that start at `ages`.

    Nobody is lost: the new groups start where the old ones do, and the last takes all older ages.

    >>> regroup(pd.Series([10, 40, 45, 30], index=[0, 1, 5, 10]), [0, 5]).to_dict()
    {0: 50.0, 5: 75.0}
    """
    counts = finite("counts", age_indexed("counts", counts, tables=True))
    bounds = _bounds(ages)
    if len(inside := bounds.difference(counts.index)):
        raise InputError(
            f"counts has no group that starts at {inside[0]}, and a group cannot be split by "
            "adding. Choose ages among its lower bounds."
        )
    if bounds[0] != counts.index[0]:
        raise InputError(
            f"counts starts at age {counts.index[0]} and ages at {bounds[0]}. "
            f"To leave the youngest out, pass counts.loc[{bounds[0]}:]."
        )
    return counts.groupby(bounds[np.searchsorted(bounds, counts.index, side="right") - 1]).sum()
