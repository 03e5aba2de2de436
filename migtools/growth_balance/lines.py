"""Three ways to put a straight line through points."""

import math
from typing import NamedTuple

import numpy as np

from migtools._checks import InputError, Numbers, finite, matching, one_of

REGRESSIONS = ("orthogonal", "total", "ordinary")


class Line(NamedTuple):
    """A fitted line, y = intercept + slope x, and the correlation of the points behind it.

    >>> Line(slope=2.0, intercept=1.0, correlation=1.0)(3)
    7.0
    """

    slope: float  #: The rise in y for each unit of x.
    intercept: float  #: The value of y where x is 0.
    correlation: float  #: Pearson's r of the points.

    def __call__(self, x: Numbers) -> Numbers:
        """The height of the line at `x`: a number, an array or a Series."""
        return self.intercept + self.slope * x


def is_level(values: np.ndarray) -> bool:
    """Whether `values` differ by no more than rounding error."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def through(x: np.ndarray, y: np.ndarray, regression: str) -> Line:
    """`fit_line` for arrays that need no checking."""
    mean_x, mean_y = float(x.sum()) / len(x), float(y.sum()) / len(y)
    x, y = x - mean_x, y - mean_y
    xx, yy, xy = float(x @ x), float(y @ y), float(x @ y)
    if xy == 0:
        return Line(0.0, mean_y, 0.0)
    if regression == "orthogonal":
        slope = math.copysign(math.sqrt(yy / xx), xy)
    elif regression == "total":
        slope = math.tan(math.atan2(2 * xy, xx - yy) / 2)
    else:
        slope = xy / xx
    return Line(slope, mean_y - slope * mean_x, xy / math.sqrt(xx) / math.sqrt(yy))


def fit_line(x: Numbers, y: Numbers, regression: str = "orthogonal") -> Line:
    """The line through the means of `x` and `y`, with a slope chosen by `regression`.

    "orthogonal" is what this field calls so: sd(y) / sd(x), with the sign of the covariance.
    Statisticians know it as the reduced major axis. "total" least squares minimises the
    perpendicular distances, so its answer depends on the units of each axis. "ordinary" least
    squares minimises the vertical distances. Uncorrelated points get a level line from all three.

    >>> [round(fit_line([0, 1, 2], [0, 3, 3], how).slope, 3) for how in ("orthogonal", "ordinary")]
    [1.732, 1.5]
    """
    one_of("regression", regression, REGRESSIONS)
    x, y = finite("x", x), finite("y", y)
    matching(x=x, y=y)
    if np.ndim(x) != 1 or np.ndim(y) != 1 or len(x) < 2:
        raise InputError("x and y must each list two or more numbers, one for every point.")
    if is_level(np.asarray(x)):
        raise InputError("x is the same at every point, so no line fits. Give points that differ.")
    return through(np.asarray(x), np.asarray(y), regression)
