"""What can be read off a schedule's curve: its areas, its turning points, the gaps between them.

`Schedule.measures` collects these. They take plain functions of age, and check nothing.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Curve: TypeAlias = Callable[[np.ndarray], np.ndarray]

LIFESPAN = 95
MID_YEARS = np.arange(LIFESPAN) + 0.5
"""The ages at which the paper sums a schedule: the middle of each year of age from 0 to 94."""

_GRID = np.linspace(0, LIFESPAN, 10 * LIFESPAN + 1)
_ZOOM = np.linspace(0, 1, 101)


def ratio(top: float | None, bottom: float | None) -> float:
    """A quotient, or NaN where there is none."""
    return top / bottom if top is not None and bottom else math.nan


def areas(rate: Curve) -> dict[str, float]:
    """The GMR, the mean age, and the shares of the GMR in the three broad ages."""
    rates = rate(MID_YEARS)
    gmr = float(rates.sum())
    return {
        "gmr": gmr,
        "mean_age": ratio(float(rates @ MID_YEARS), gmr),
        "share_0_14": ratio(float(rates[:15].sum()), gmr),
        "share_15_64": ratio(float(rates[15:65].sum()), gmr),
        "share_65_plus": ratio(float(rates[65:].sum()), gmr),
    }


def turning_points(slope: Curve) -> tuple[list[float], list[float]]:
    """The ages of the troughs and of the peaks, where `slope` changes sign."""
    signs = np.sign(slope(_GRID))
    ages, signs = _GRID[signs != 0], signs[signs != 0]
    troughs: list[float] = []
    peaks: list[float] = []
    for i in np.flatnonzero(np.diff(signs)):
        x = ages[i] * (1 - _ZOOM) + ages[i + 1] * _ZOOM
        y = signs[i] * slope(x)  # positive at first
        j = np.argmax(y <= 0)
        age = x[j - 1] + (x[j] - x[j - 1]) * (y[j - 1] / (y[j - 1] - y[j]))
        (peaks if signs[i] > 0 else troughs).append(float(age))
    return troughs, peaks


def parental_shift(rate: Curve, low_point: float, high_peak: float, end: float) -> float:
    """The mean years from a child's age to the age in (`high_peak`, `end`) with the same rate."""
    children = np.arange(1.0, low_point)
    adults = np.linspace(end, high_peak, 801)  # backwards, so that their rates rise
    matches = np.interp(rate(children), rate(adults), adults, left=np.nan, right=np.nan)
    shifts = (matches - children)[~np.isnan(matches)]
    return ratio(float(shifts.sum()), len(shifts))


def landmarks(rate: Curve, slope: Curve, humps: dict[str, float]) -> dict[str, float]:
    """The low point, the two peaks, and the distances X, A and B.

    `humps` gives the age of each hump's own peak, under "high_peak" or "retirement_peak". A peak
    of the whole curve belongs to the nearer hump. A hump can be too weak to make one.
    """
    troughs, peaks = turning_points(slope)
    found = {}
    for age in sorted(peaks, key=lambda age: rate(np.array(age))):
        found[min(humps, key=lambda name: abs(humps[name] - age), default="")] = age
    high = found.get("high_peak", math.nan)
    low = max((age for age in troughs if age < high), default=math.nan)
    shift = jump = math.nan
    if low < high:
        end = min((age for age in troughs if age > high), default=LIFESPAN)
        shift = parental_shift(rate, low, high, end)
        jump = float(np.diff(rate(np.array([low, high])))[0])
    return {
        "low_point": low,
        "high_peak": high,
        "retirement_peak": found.get("retirement_peak", math.nan),
        "labour_shift": high - low,
        "parental_shift": shift,
        "jump": jump,
    }
