"""The abridged life table, and the survival ratios that follow from it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from migtools._checks import InputError, age_indexed, count, group_labels, one_of, positive, refuse
from migtools._cohorts import cohorts
from migtools.ages import _bounds

__all__ = ["birth_ratios", "from_rates", "survival_ratios"]

# Coale and Demeny's years lived at ages 0 and 1-4 by those who die there: the intercept and the
# slope on the infant death rate, and the value once that rate reaches 0.107.
_EARLY = {
    "female": {(0, 1): (0.053, 2.800, 0.350), (1, 4): (1.522, -1.518, 1.361)},
    "male": {(0, 1): (0.045, 2.684, 0.330), (1, 4): (1.651, -2.816, 1.352)},
}


def _early_years(age: int, width: int, mx: pd.Series, sex: str) -> float | None:
    """The years lived in a group of early childhood by those who die in it; None for others."""
    if (age, width) in _EARLY[sex] and mx.index[0] == 0:
        intercept, slope, high = _EARLY[sex][age, width]
        return high if mx[0] >= 0.107 else intercept + slope * mx[0]
    return 1.0 if (age, width) == (0, 5) else None


def _checked_rates(mx: pd.Series) -> pd.Series:
    mx = count("mx", age_indexed("mx", mx))
    refuse(mx > 10, "mx", mx, "Give deaths per person-year, not per 1,000.")
    refuse(mx.iloc[-1:] == 0, "mx", mx.iloc[-1:], "Start the open group earlier, to hold a death.")
    for age, width, name in zip(mx.index, np.diff(mx.index), group_labels(mx.index), strict=False):
        if width > 10 or (age == 0 and width not in (1, 5)):
            raise InputError(
                f"mx has the group {name}, for which there is no rule. Start with 0 or 0-4, and "
                "go on in groups of ten years or fewer."
            )
    return mx


def from_rates(mx: pd.Series, sex: str) -> pd.DataFrame:
    """A life table from death rates per person-year, for one person at the first age.

    The groups may be 0, 1-4, 5-9, ..., or 0-4, 5-9, ..., or single years, and need not start at 0.
    `sex` is "female" or "male". The columns are `mx`; `ax`, the years lived in the group by those
    who die in it; `qx`, the probability of dying; `lx`, survivors to the group's first age; `dx`,
    deaths; `Lx`, person-years in the group; `Tx`, person-years from there on; and `ex`.

    In a group n years wide, q = n m / (1 + (n - a) m) and L = d / m. The rule for a is:

    - at ages 0 and 1-4, Coale and Demeny's, which depends on sex and on the infant death rate;
    - in a first group 0-4, one year, since most who die in it are infants;
    - in the open group, 1 / m;
    - elsewhere, what Reed and Merrell's q = 1 - exp(-n m - 0.008 n^3 m^2) implies: a little over
      n / 2 where few die, and less where many do. It never takes q above 1.

    Give 0 and 1-4 apart if you have them. On the 336 Latin American tables in `datasets`, joining
    them moves life expectancy by under 0.1 years in 19 cases of 20, and by 0.34 at worst. It moves
    the five-year survival ratio of ages 0-4 by up to 0.03, where child mortality is highest.

    >>> mx = pd.Series([0.05, 0.004, 0.001, 0.02], index=[0, 1, 5, 10])
    >>> from_rates(mx, "female")[["qx", "lx", "Lx", "ex"]].round(3)
            qx     lx      Lx      ex
    age
    0    0.048  1.000   0.961  56.013
    1    0.016  0.952   3.769  57.832
    5    0.005  0.937   4.674  54.739
    10   1.000  0.932  46.609  50.000
    """
    one_of("sex", sex, _EARLY)
    mx = _checked_rates(mx)
    m, n = mx.to_numpy()[:-1], np.diff(mx.index)
    q = -np.expm1(-n * m - 0.008 * n**3 * m**2)
    rare = m < 1e-7  # The exact form is 0/0 at m = 0, so take its limit there.
    a = n / 2 + 0.008 * n**2
    a[~rare] = 1 / m[~rare] - (n * (1 - q))[~rare] / q[~rare]
    for i, (age, width) in enumerate(zip(mx.index[:2], n, strict=False)):
        if (early := _early_years(age, width, mx, sex)) is not None:
            a[i], q[i] = early, width * m[i] / (1 + (width - early) * m[i])
    refuse(q >= 1, "mx", mx, "Nobody would outlive that group. Check that it is per person-year.")

    ax, qx = np.append(a, 1 / mx.iloc[-1]), np.append(q, 1.0)
    lx = np.append(1.0, np.cumprod(1 - q))
    dx = lx * qx
    lived = ax * dx + np.append(n * lx[1:], 0.0)
    left = lived[::-1].cumsum()[::-1]
    columns = {"mx": mx, "ax": ax, "qx": qx, "lx": lx, "dx": dx, "Lx": lived, "Tx": left}
    return pd.DataFrame({**columns, "ex": left / lx}, index=mx.index)


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    if not isinstance(table, pd.DataFrame) or name not in table.columns:
        raise InputError(f"table must be a life table with a column {name}, as from_rates gives.")
    return positive(f"table's {name}", age_indexed("table", table[name]))


def _lived(table: pd.DataFrame, ages: Iterable[int] | None) -> pd.Series:
    """The table's person-years in the groups that start at `ages`."""
    lived = _column(table, "Lx")
    if ages is None:
        ages = lived.index.drop(1) if list(lived.index[:3]) == [0, 1, 5] else lived.index
    bounds = _bounds(ages)
    rows = lived.index.get_indexer(bounds)
    if (rows < 0).any():
        raise InputError(
            f"table has no group that starts at {bounds[rows < 0][0]}. Choose ages among its "
            "lower bounds."
        )
    return pd.Series(np.add.reduceat(lived.to_numpy(), rows), index=bounds)


def survival_ratios(
    table: pd.DataFrame, years: float = 10, ages: Iterable[int] | None = None
) -> pd.Series:
    """The share of each age group that is alive `years` later: L(x + t) / L(x), by age x.

    `ages` are the groups of the population that the ratios are for; by default the table's own,
    with 0 and 1-4 joined. `years` must be a multiple of their width. All who end in the open group
    w+ are pooled, so the last ratio is T(w) / T(w - t).

    >>> table = pd.DataFrame({"Lx": [0.9, 3.1, 3.6, 3.0, 6.0]}, index=[0, 1, 5, 10, 15])
    >>> survival_ratios(table, years=5).round(3).to_dict()
    {0: 0.9, 5: 0.833, 10: 0.667}
    """
    lived = _lived(table, ages)
    start, end = cohorts(lived.index, years)
    people = lived.to_numpy()
    pooled = np.add.reduceat(people, np.arange(len(start)))
    return pd.Series(people[-len(end) :] / pooled, index=start, name="ratio")


def birth_ratios(
    table: pd.DataFrame, years: float = 10, ages: Iterable[int] | None = None
) -> pd.Series:
    """The share of the interval's births alive at its end, by age then: L(x) / (n l(0)).

    Births are taken as evenly spread within each cohort. `ages` is as in `survival_ratios`.

    >>> table = pd.DataFrame({"lx": [1, 0.9, 0.8], "Lx": [4.6, 4.3, 30]}, index=[0, 5, 10])
    >>> birth_ratios(table, years=10).round(2).to_dict()
    {0: 0.92, 5: 0.86}
    """
    lived, alive = _lived(table, ages), _column(table, "lx")
    if lived.index[0] != 0:
        raise InputError(f"The groups start at age {lived.index[0]}. Births need them from 0.")
    born = len(lived) - len(cohorts(lived.index, years)[1])
    ratios = lived.to_numpy()[:born] / np.diff(lived.index.to_numpy())[:born] / alive.iloc[0]
    return pd.Series(ratios, index=lived.index[:born], name="ratio")
