"""Draw projected numbers, and the risk of quasi-extinction."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.report.drawing import GREY, band

_WIDEST_LINEAR_RANGE = 50  # Numbers that span a larger factor are drawn on a log scale.
# The top of the axis of risk lies between these, in per cent.
_LOWEST_TOP = 5
_HIGHEST_TOP = 101


@dataclass(frozen=True)
class _ShadedRange:
    """A band between the columns `low` and `high` of the totals, with its `label` and its `opacity`."""

    low: str
    high: str
    label: str
    opacity: float


_RANGES = (
    _ShadedRange("lower_quartile", "upper_quartile", "50% of trajectories", 0.3),
    _ShadedRange("low", "high", "95% of trajectories", 0.17),
    _ShadedRange("total_low", "total_high", "Over the 95% interval of λ", 0.17),
)


def draw_numbers(totals: pd.DataFrame, threshold: float | None, colour: str, axes: Axes) -> None:
    """Draw the projected total, or the median of the trajectories, with every range that the `totals` have.

    A `threshold` above 0 is drawn as a dashed line.
    """
    if "median" in totals:
        middle = totals["median"]
        label = "Median"
    else:
        middle = totals.total
        label = "Projection"
    axes.plot(totals.years, middle, color=colour, label=label)
    for shaded in _RANGES:
        if shaded.low in totals:
            low = totals[shaded.low]
            high = totals[shaded.high]
            axes.fill_between(totals.years, low, high, color=colour, alpha=shaded.opacity, lw=0, label=shaded.label)
    if threshold:
        axes.axhline(threshold, color=GREY, linestyle="--", linewidth=1, label="Threshold")

    lowest = middle.min()
    highest = totals.filter(["total", "high", "total_high"]).max().max()
    if lowest > 0 and highest > _WIDEST_LINEAR_RANGE * lowest:
        axes.set(yscale="log", ylabel="Individuals (log scale)")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    else:
        axes.set(ylim=(0, None), ylabel="Individuals")
    axes.set(xlabel="Time (years)", xlim=(0, totals.years.iloc[-1]))
    axes.legend()


def draw_risk(totals: pd.DataFrame, colour: str, axes: Axes) -> None:
    """Draw the risk so far in the `totals`, in per cent, with its limits of simulation error."""
    axes.plot(totals.years, 100 * totals.risk, color=colour)
    band(axes, totals.years, 100 * totals.risk_low, 100 * totals.risk_high, colour)
    axes.set(xlabel="Time (years)", ylabel="Risk of quasi-extinction (%)", xlim=(0, totals.years.iloc[-1]))
    top = 110 * totals.risk_high.max()  # In per cent, with a tenth to spare.
    axes.set_ylim(0, min(max(top, _LOWEST_TOP), _HIGHEST_TOP))
