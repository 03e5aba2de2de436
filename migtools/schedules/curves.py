"""The model schedule as the fitter holds it: many curves at once, with their derivatives.

A curve is a row of numbers, called a point:

    c, a1, alpha1, then for each hump: height at its peak, age at its peak, ln alpha, ln lambda.

An upward slope adds its height at the oldest age, and alpha3. In these terms the bounds are a box,
and changing a hump's shape does not also move it or raise it, as it does with a and mu.
"""

import numpy as np

SIZES = {"reduced": 7, "upward_slope": 9, "retirement_peak": 11}

_BASE = [(0, 1), (0, 1), (0, 1), (0, 1), (10, 45), np.log([0.01, 1]), np.log([0.03, 3])]
BOUNDS = {
    "reduced": np.array(_BASE).T,
    "upward_slope": np.array([*_BASE, (0, 1), (0, 0.3)]).T,
    "retirement_peak": np.array([*_BASE, (0, 1), (50, 85), np.log([0.02, 2]), np.log([0.03, 2])]).T,
}
"""For each form, a row of lower limits and a row of upper ones, at unit GMR."""

LOGARITHMS = {form: np.isin(range(size), [5, 6, 9, 10]) for form, size in SIZES.items()}
"""For each form, which places of a point hold a logarithm."""

_FLOOR = 1e-14  # The objectives divide by the fitted rate.
_CUT = 60.0  # exp(-60) is as good as zero, and far smaller numbers are slow to multiply.


class Groups:
    """Closed age groups, from their lower bounds and the age at which the last one ends."""

    def __init__(self, edges: np.ndarray) -> None:
        self.edges, self.widths = edges, np.diff(edges)
        self.ages = np.arange(edges[0], edges[-1]) + 0.5
        inside = (self.ages[:, None] > edges[:-1]) & (self.ages[:, None] < edges[1:])
        self._shares = inside / self.widths

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Average over each group's mid-year ages, which run along the last of three axes."""
        return values if len(self.ages) == len(self.widths) else values @ self._shares


def _hump(hump: np.ndarray, ages: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Return a hump's rates, and write its four derivatives to `out`."""
    height, peak = hump[:2]
    descent, ascent = np.exp(hump[2:])
    past = ages - peak
    rise = np.exp(np.minimum(-ascent * past, _CUT))
    bend = (rise - 1) * (descent / ascent)
    past *= descent
    exponent = np.maximum(-past - bend, -_CUT)
    rates = height * np.exp(exponent, out=out[0])
    np.multiply(rates, exponent, out=out[2])
    # Where the exponent was cut, the true rate and its derivatives are nothing.
    live = np.where(exponent > -_CUT, rates, 0)
    np.multiply(live, -ascent * bend, out=out[1])
    np.multiply(live, bend + past * rise, out=out[3])
    return rates


def evaluate(points: np.ndarray, groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """Each point's rates by group, and their derivatives by parameter and group."""
    p, ages = points.T[..., None], groups.ages
    table = np.empty((len(p) + 1, len(points), len(ages)))
    rates, slopes = table[0], table[1:]
    slopes[0] = 1
    children = p[1] * np.exp(-p[2] * ages, out=slopes[1])
    np.multiply(children, -ages, out=slopes[2])
    np.add(children, _hump(p[3:7], ages, slopes[3:7]), out=rates)
    rates += p[0] + _FLOOR
    if len(p) == SIZES["retirement_peak"]:
        rates += _hump(p[7:], ages, slopes[7:])
    elif len(p) == SIZES["upward_slope"]:
        old = p[7] * np.exp(p[8] * (ages - ages[-1]), out=slopes[7])
        np.multiply(old, ages - ages[-1], out=slopes[8])
        rates += old
    by_group = groups.mean(table.transpose(1, 0, 2))
    return by_group[:, 0], by_group[:, 1:]


def parameters(point: np.ndarray, groups: Groups, level: float) -> dict[str, float]:
    """A point under the paper's names, with its heights multiplied by `level`."""
    named = {"c": level * point[0], "a1": level * point[1], "alpha1": point[2]}
    for n, part in (("2", point[3:7]), ("3", point[7:])):
        if len(part) == 4:
            height, peak, log_alpha, log_lambda = part
            log_ratio = log_alpha - log_lambda
            named["a" + n] = level * height * np.exp(np.exp(log_ratio) * (1 - log_ratio))
            named["mu" + n] = peak + log_ratio / np.exp(log_lambda)  # equation 5
            named["alpha" + n], named["lambda" + n] = np.exp(part[2:])
        elif len(part) == 2:
            named["a3"] = level * part[0] * np.exp(-part[1] * groups.ages[-1])
            named["alpha3"] = part[1]
    return {name: float(value) for name, value in named.items()}
