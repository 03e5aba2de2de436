"""The model migration schedule: a rate at every age, as a sum of three or four curves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from migtools._checks import InputError, Numbers, count, finite, positive
from migtools.ages import _bounds

__all__ = ["Schedule"]

FORMS = ("reduced", "retirement_peak", "upward_slope")
MID_YEARS = np.arange(95) + 0.5
"""The ages at which the paper sums a schedule: the middle of each year of age from 0 to 94."""

_LARGEST_LOG = 600.0  # exp(710) overflows; the margin leaves room for sums


def _log(height: float) -> float:
    return math.log(height) if height > 0 else -math.inf


def hump(x: Numbers, a: float, mu: float, alpha: float, lam: float) -> np.ndarray:
    """Equation 4, summed in logarithms: a lopsided hump has a tiny `a` and a huge exponential."""
    ascent = np.exp(np.minimum(-lam * (x - mu), _LARGEST_LOG))
    return np.exp(_log(a) - alpha * (x - mu) - ascent)


def hump_peak(a: float, mu: float, alpha: float, lam: float) -> tuple[float, float]:
    """The age and the height of a hump's own peak (equations 5 and 6)."""
    log_ratio = math.log(alpha) - math.log(lam)
    return mu - log_ratio / lam, math.exp(_log(a) + alpha / lam * (log_ratio - 1))


@dataclass(frozen=True)
class Schedule:
    """Rogers and Castro's model schedule M(x), in moves per person per year at exact age x.

        M(x) = a1 exp(-alpha1 x)                                     childhood
             + a2 exp(-alpha2 (x - mu2) - exp(-lambda2 (x - mu2)))   labour
             + a3 exp(-alpha3 (x - mu3) - exp(-lambda3 (x - mu3)))   retirement
             + c                                                     constant

    Seven parameters give the reduced form, without the third line. All eleven give a retirement
    peak (equation 1). With `a3` and `alpha3` alone, the third line is an upward slope,
    a3 exp(alpha3 x) (equation 3).

    The heights `a1`, `a2`, `a3` and `c` cannot be negative, so neither can a rate: this is a model
    of gross flows. A schedule never changes; `dataclasses.replace(schedule, mu2=25)` makes another.

    >>> schedule = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
    >>> schedule([0, 15, 23]).round(4).tolist()
    [0.023, 0.0075, 0.0379]
    """

    a1: float
    alpha1: float
    a2: float
    mu2: float
    alpha2: float
    lambda2: float
    c: float
    a3: float | None = None
    mu3: float | None = None
    alpha3: float | None = None
    lambda3: float | None = None

    def __post_init__(self) -> None:
        third = [n for n in ("a3", "mu3", "alpha3", "lambda3") if getattr(self, n) is not None]
        if len(third) not in (0, 4) and third != ["a3", "alpha3"]:
            raise InputError(
                f"The third component has only {', '.join(third)}. Give a3, mu3, alpha3 and "
                "lambda3 for a retirement peak, a3 and alpha3 for an upward slope, or none."
            )
        above_zero = ["alpha2", "lambda2"] + (["alpha3", "lambda3"] if len(third) == 4 else [])
        for name in [field.name for field in fields(self)[:7]] + third:
            check = finite if name.startswith("mu") else positive if name in above_zero else count
            value = check(name, getattr(self, name))
            if np.ndim(value):
                raise InputError(f"{name} must be one number. Make a Schedule for each value.")
            object.__setattr__(self, name, float(value))
        for number, (a, _, alpha, lam) in enumerate(self._humps(), start=2):
            ratio = alpha / lam
            if not max(_log(a), -1e4) + ratio * (_log(ratio) - 1) < _LARGEST_LOG:
                raise InputError(
                    f"alpha{number} / lambda{number} is {ratio:.4g}, which with a{number} = {a:.4g} "
                    "makes the hump too high to compute. Check that the two are not swapped."
                )

    def __repr__(self) -> str:
        return f"Schedule({', '.join(f'{n}={v!r}' for n, v in self._given().items())})"

    def _given(self) -> dict[str, float]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def _humps(self) -> list[tuple[float, float, float, float]]:
        """(a, mu, alpha, lambda) of the labour hump, and of the retirement hump if there is one."""
        numbers = "23" if self.form == "retirement_peak" else "2"
        names = ("a", "mu", "alpha", "lambda")
        return [tuple(getattr(self, name + number) for name in names) for number in numbers]

    def _parts(self, x: Numbers) -> dict[str, np.ndarray]:
        parts = {"childhood": self.a1 * np.exp(-self.alpha1 * x)}
        for name, parameters in zip(("labour", "retirement"), self._humps(), strict=False):
            parts[name] = hump(x, *parameters)
        if self.a3 is not None and self.alpha3 is not None and self.mu3 is None:
            log_rate = _log(self.a3) + self.alpha3 * x
            if np.any(log_rate > _LARGEST_LOG):
                raise InputError(
                    f"alpha3 is {self.alpha3:.4g}, which makes the upward slope too high to "
                    f"compute at age {np.max(x):.4g}. It is a growth rate per year, such as 0.07."
                )
            parts["retirement"] = np.exp(log_rate)
        return parts | {"constant": np.full(np.shape(x), self.c)}

    def _rate(self, x: Numbers) -> Numbers:
        """M(x), at ages that need no checking."""
        return sum(self._parts(x).values())

    def __call__(self, exact_ages: Numbers) -> Numbers:
        """The rate at `exact_ages`: a number, a list, an array or a Series, whose labels it keeps.

        People aged 20 last birthday are 20.5 on average. For age groups, use `group_rates`.
        """
        ages = count("exact_ages", exact_ages)
        return 0 * ages + self._rate(np.asarray(ages))

    @property
    def form(self) -> str:
        """One of "reduced" (7 parameters), "retirement_peak" (11) and "upward_slope" (9)."""
        if self.a3 is None:
            return "reduced"
        return "upward_slope" if self.mu3 is None else "retirement_peak"

    @property
    def parameters(self) -> pd.Series:
        """The 7, 9 or 11 parameters by name. `Schedule(**schedule.parameters)` is the schedule."""
        return pd.Series(self._given(), name="parameters")

    @property
    def gmr(self) -> float:
        """The gross migraproduction rate: the moves made in a life of 95 years at these rates.

        It is the sum of M(x + 1/2) for x = 0, 1, ..., 94.

        >>> round(Schedule(0.02, 0.1, 0.06, 20, 0.1, 0.4, c=0.003).gmr, 3)
        1.028
        """
        return float(self._rate(MID_YEARS).sum())

    def scaled(self, gmr: float = 1.0) -> "Schedule":
        """The same profile at another level: a1, a2, a3 and c multiplied so that the GMR is `gmr`.

        >>> round(Schedule(0.02, 0.1, 0.06, 20, 0.1, 0.4, c=0.003).scaled(2).a2, 4)
        0.1167
        """
        if np.ndim(gmr := positive("gmr", gmr)):
            raise InputError("gmr must be one number. Scale the schedule once for each value.")
        if (level := self.gmr) == 0:
            raise InputError(
                "The schedule is zero at every age, so it cannot be scaled. Raise a1, a2 or c."
            )
        heights = {n: v for n, v in self._given().items() if n in ("a1", "a2", "a3", "c")}
        return replace(self, **{name: value / level * gmr for name, value in heights.items()})

    def components(self, exact_ages: Numbers) -> pd.DataFrame:
        """The curves that add up to the schedule, with a row for each of `exact_ages`.

        The columns are childhood, labour, retirement (a peak or an upward slope; absent from the
        reduced form) and constant.

        >>> Schedule(0.02, 0.1, 0.06, 20, 0.1, 0.4, c=0.003).components([0, 23]).round(4)
              childhood  labour  constant
        age
        0.0       0.020  0.0000     0.003
        23.0      0.002  0.0329     0.003
        """
        ages = np.ravel(count("exact_ages", exact_ages))
        return pd.DataFrame(self._parts(ages), index=pd.Index(ages, name="age"))

    def group_rates(self, ages: Iterable[int]) -> pd.Series:
        """The rate of each age group that starts at `ages`: the mean of M at its mid-year ages.

        The group 20-24 gets the mean of M(20.5), ..., M(24.5). The last group is open, and is
        taken to end at 95, or after one year if it starts later. Every year counts equally.

        >>> schedule = Schedule(0.02, 0.1, 0.06, 20, 0.1, 0.4, c=0.003)
        >>> schedule.group_rates([15, 20, 25]).round(4).to_dict()
        {15: 0.0138, 20: 0.0357, 25: 0.0083}
        """
        lower = _bounds(ages)
        edges = np.append(lower, max(len(MID_YEARS), lower[-1] + 1))
        rates = self._rate(np.arange(edges[-1]) + 0.5)
        return pd.Series(np.add.reduceat(rates, edges[:-1]) / np.diff(edges), lower, name="rate")
