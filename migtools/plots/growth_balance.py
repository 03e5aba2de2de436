"""Pictures of a growth balance: its two lines, and the estimate for every range of ages."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from migtools._checks import InputError
from migtools.growth_balance import Fit, Line
from migtools.plots.style import BLUE, GREY, INK, ORANGE, label

__all__ = ["balance_line", "completeness_by_range", "migration_line"]


def _points_and_line(fit: Fit, x: str, y: str, line: Line, ax: Axes | None) -> Axes:
    """Draw the points up to the oldest that was fitted, per 1,000, with the unused ones hollow."""
    ax = ax or plt.subplots()[1]
    points = fit.points.loc[: fit.ages[1]]
    xy, used = 1000 * points[[x, y]], points["used"]
    ends = np.array([points[x].min(), points[x].max()])
    ax.plot(1000 * ends, 1000 * line(ends), color=ORANGE, linewidth=1.4)
    ax.plot(xy.loc[used, x], xy.loc[used, y], "o", color=BLUE, markersize=4)
    ax.plot(xy.loc[~used, x], xy.loc[~used, y], "o", color=BLUE, markersize=4, fillstyle="none")
    rising = line.slope > 0
    numbers = f"slope {line.slope:z.3f}\nintercept {line.intercept:+z.4f}".replace("-", "−")
    corner: dict[str, Any] = {"x": 0.04, "ha": "left"} if rising else {"x": 0.96, "ha": "right"}
    ax.text(y=0.96, s=numbers, va="top", color=ORANGE, size=9.5, transform=ax.transAxes, **corner)
    ax.margins(0.16, 0.14)
    left, right = sorted(fit.ages, key=lambda age: points.loc[age, x])
    label(ax, f"{right}+", xy.loc[right, x], xy.loc[right, y], BLUE)
    ax.annotate(  # The points crowd at this end, so the label stands off, on a pointer.
        f"{left}+",
        tuple(xy.loc[left]),
        xytext=(-12, 20 if rising else -26),
        textcoords="offset points",
        arrowprops={"arrowstyle": "-", "color": BLUE, "linewidth": 0.6, "shrinkA": 0},
        color=BLUE,
        size=9.5,
        ha="center",
    )
    return ax


def _require_fit(fit: Fit) -> None:
    if not isinstance(fit, Fit):
        raise InputError("fit must be the result of a growth balance's fit(). Call that first.")


def balance_line(fit: Fit, ax: Axes | None = None) -> Axes:
    """The residual death rates against the recorded ones: Hill and Queiroz's Graphs 2, 4 and 6.

    The dotted diagonal is where perfect data would lie. Points too young to be fitted are hollow.
    Those too old are left out, since they would squeeze the rest into a corner.
    """
    _require_fit(fit)
    ax = _points_and_line(fit, "death", "residual", fit.line, ax)
    ends = [0, 1000 * fit.points.loc[: fit.ages[1], "death"].max()]
    ax.plot(ends, ends, ":", color=GREY, linewidth=1, zorder=1)
    ax.set(xlabel="Recorded death rate (per 1,000)", ylabel="Residual death rate (per 1,000)")
    return ax


def migration_line(fit: Fit, ax: Axes | None = None) -> Axes:
    """The residual migration rates against the model's: Hill and Queiroz's Graphs 3 and 5.

    It shows the last pass of a fit that estimated migration. Points are as in `balance_line`.
    """
    _require_fit(fit)
    if fit.migration_line is None:
        raise InputError("fit has no migration line. Make it with fit(migration='standard').")
    ax = _points_and_line(fit, "standard", "residual_migration", fit.migration_line, ax)
    ax.axhline(0, color=GREY, linestyle=":", linewidth=1, zorder=1)
    ax.set(xlabel="Model migration rate (per 1,000)", ylabel="Residual migration rate (per 1,000)")
    return ax


def completeness_by_range(ranges: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The table of `Balance.age_ranges` as a grid, with each completeness written in per cent.

    White is the median of the estimates; orange is lower and purple higher, deepest from 25% away.
    An estimate that came with a warning is in brackets, and a range without an estimate is blank.
    """
    if not (
        isinstance(ranges, pd.DataFrame)
        and ranges.index.names == ["youngest", "oldest"]
        and {"completeness", "warning"} <= set(ranges)
        and ranges["completeness"].notna().any()
    ):
        raise InputError("ranges must be a table from Balance.age_ranges, with an estimate in it.")
    ax = ax or plt.subplots(figsize=(6.4, 4.6))[1]
    percent = 100 * ranges["completeness"]
    grid, centre = percent.unstack("oldest"), percent.median()
    scale = Normalize(0.75 * centre, 1.25 * centre)
    ax.imshow(grid, cmap="PuOr", norm=scale, origin="lower", aspect="auto")
    for (youngest, oldest), value in percent.dropna().items():
        text = f"{value:.0f}" if value < 999.5 else ">999"
        ax.text(
            grid.columns.get_loc(oldest),
            grid.index.get_loc(youngest),
            f"({text})" if ranges.loc[(youngest, oldest), "warning"] else text,
            color="white" if abs(value / centre - 1) > 0.16 else INK,
            ha="center",
            va="center",
            size=8,
        )
    ax.set_xticks(range(grid.shape[1]), [f"{age}+" for age in grid.columns], size=9)
    ax.set_yticks(range(grid.shape[0]), [f"{age}+" for age in grid.index], size=9)
    ax.set(xlabel="Oldest point", ylabel="Youngest point", title="Completeness of deaths (%)")
    ax.grid(False)
    return ax
