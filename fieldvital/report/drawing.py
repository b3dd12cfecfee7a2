"""The figures' common style, and a `Chart` as a matplotlib figure or a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from numpy.typing import ArrayLike

from fieldvital.report.blocks import Chart

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
COLOURS = {"female": PALETTE[1], "male": PALETTE[0], "all": PALETTE[2]}
GREY = "#666666"
# Series also differ in dashes or markers, for a page printed in grey.
DASHES: Any = ("-", "--", "-.", ":", (0, (7, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)), (0, (2, 4)))
MARKERS = "os^Dv<>"
SEX_DASHES = {"female": "-", "male": "--", "all": "-"}
SEX_MARKERS = {"female": "o", "male": "s", "all": "o"}

# Survival is dark and births are pale, to tell apart in grey. Only the pale bars need an edge.
_BAR_STYLES: dict[str, Any] = {
    "survival": {"facecolor": "#00704F", "linewidth": 0},
    "birth rate": {"facecolor": "#FBE3B0", "linewidth": 0.7},
}
_BAR_SHARE = 0.45  # Of the width of an age class, so that two bars leave a small gap.

# The fixed margins, in inches. The left one grows with the longest number on the vertical axis.
_LEFT_MARGIN = 0.38
_LEFT_MARGIN_PER_CHARACTER = 0.09
_BOTTOM_MARGIN = 0.48
_RIGHT_MARGIN = 0.2
_TOP_MARGIN = 0.18

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "fieldvital",  # The same run gives the same bytes.
    "text.parse_math": False,  # A name such as $x^$ is text.
}


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The reader's browser has its own fonts.
        yield


def band(axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
    """Shade an interval on the `axes` in a pale `colour`, from `low` to `high` at each `x`."""
    axes.fill_between(x, low, high, color=colour, alpha=0.17, linewidth=0)


def bars_by_age(axes: Axes, table: pd.DataFrame, heights: pd.Series, ylabel: str) -> None:
    """Draw bars for survival and for the birth rate, side by side at each age.

    Parameters
    ----------
    axes
        Where to draw.
    table
        A row for each bar, with its `rate` and its `age` in years.
    heights, ylabel
        The height of each row's bar, and what the heights are.
    """
    ages = np.unique(table.age.dropna())
    whole_range = max(table.age.max(), 1)
    class_width = np.diff(ages).min(initial=whole_range)
    width = _BAR_SHARE * class_width
    for position, (rate, style) in enumerate(_BAR_STYLES.items()):
        rows = table.rate == rate
        left_edges = table.age[rows] + position * width
        axes.bar(left_edges, heights[rows], width, align="edge", edgecolor=PALETTE[4], label=rate.capitalize(), **style)
    axes.set(xlabel="Age (years)", ylabel=ylabel)
    axes.legend()


def to_figure(chart: Chart) -> Figure:
    """Draw a `chart` in the report's style."""
    with _styled():
        figure = Figure(figsize=chart.size)
        axes = figure.add_subplot()
        chart.draw(axes)
        # Measuring every label doubles the time to draw a figure, so plain ones get fixed margins.
        if _is_plain(figure, axes):
            _fix_margins(figure, axes)
        else:
            figure.set_layout_engine("constrained")
    return figure


def _is_plain(figure: Figure, axes: Axes) -> bool:
    """Tell whether the figure has only numbers and one line of text along each axis."""
    if len(figure.axes) > 1 or axes.get_title() or not axes.get_frame_on():
        return False
    if "\n" in axes.get_xlabel() + axes.get_ylabel():
        return False
    legend = axes.get_legend()
    if legend is not None and legend.get_bbox_to_anchor().bounds != axes.bbox.bounds:
        return False  # The legend lies outside the axes.
    formatters = (axes.xaxis.get_major_formatter(), axes.yaxis.get_major_formatter())
    return all(isinstance(formatter, ScalarFormatter) for formatter in formatters)


def _fix_margins(figure: Figure, axes: Axes) -> None:
    ticks = list(axes.yaxis.get_majorticklocs())
    labels = axes.yaxis.get_major_formatter().format_ticks(ticks)
    longest = max((len(label) for label in labels), default=0)
    left_margin = _LEFT_MARGIN + _LEFT_MARGIN_PER_CHARACTER * longest
    width, height = figure.get_size_inches()
    figure.subplots_adjust(
        left=left_margin / width,
        bottom=_BOTTOM_MARGIN / height,
        right=1 - _RIGHT_MARGIN / width,
        top=1 - _TOP_MARGIN / height,
    )


def to_files(figure: Figure) -> tuple[bytes, bytes]:
    """Return the `figure` as SVG and as PDF, with no date in either."""
    svg = io.BytesIO()
    pdf = io.BytesIO()
    with _styled():
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
        figure.set_layout_engine(None)  # Laying it out is most of the work, and once is enough.
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return svg.getvalue(), pdf.getvalue()
