"""Draw a life-cycle graph, with each arc as wide as its elasticity.

The stages are circles in a row, one unit apart, at a height of 0. Each arc is a cubic Bézier curve. Survival runs
along and below the row, and reproduction above it. The lengths in this module are in those units, and were chosen
by eye.
"""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from fieldvital.analysis.asymptotic.perturbation import elasticity
from fieldvital.analysis.asymptotic.summary import Analysis
from fieldvital.arrays import FloatArray
from fieldvital.matrix.arcs import PARTS, PartName
from fieldvital.matrix.parts import parts_of
from fieldvital.report.drawing import PALETTE
from fieldvital.report.wording import short_name

# Past this many stages, the graph is drawn only on request, and its stages and arcs are not labelled.
MOST_READABLE_STAGES = 14

_RADIUS = 0.2
_LEAST_LABELLED_ELASTICITY = 0.02
_KEY_WIDTH = 110  # Characters on a line of the key to the stages.
_LINE_STYLES: dict[PartName, Any] = {
    "survival": "-",
    "fertility": (0, (3, 1.2)),
    "fission": (0, (1, 1)),
}
_COLOURS = dict(zip(PARTS, PALETTE, strict=False))


def draw_life_cycle(analysis: Analysis, split: bool, axes: Axes) -> None:
    """Draw the graph of an analysed model.

    Parameters
    ----------
    analysis
        The model and its sensitivities. An arc whose elasticity is undefined is drawn as thin as can be.
    split
        Whether survival and fertility are known apart, so that a legend can tell them apart.
    axes
        Where to draw.
    """
    stages = analysis.model.stages
    labelled = len(stages) <= MOST_READABLE_STAGES
    parts = parts_of(analysis.model)
    elasticities = elasticity(parts, analysis.sensitivity.to_numpy(), analysis.growth_rate)
    elasticities = np.nan_to_num(elasticities)

    _draw_stages(axes, len(stages), labelled)
    heights = []
    for part, to, origin in np.argwhere(parts):
        rate = PARTS[part]
        arc_elasticity = elasticities[part, to, origin]
        points = _control_points(rate, origin, to, len(stages))
        _draw_arc(axes, points, rate, arc_elasticity)
        middle = _middle_of_curve(points)
        heights.append(middle[1])
        if labelled and arc_elasticity >= _LEAST_LABELLED_ELASTICITY:
            _label_arc(axes, middle, arc_elasticity)

    _set_limits(axes, len(stages), heights)
    if labelled:
        axes.set_xlabel(_key_to_stages(stages), fontsize=9)
    if split:
        drawn = [rate for rate, entries in zip(PARTS, parts, strict=True) if entries.any()]
        _add_legend(axes, drawn)


def _draw_stages(axes: Axes, stages: int, labelled: bool) -> None:
    font_size = 5
    if labelled:
        font_size = 10
    for position in range(stages):
        circle = Circle((position, 0), _RADIUS, facecolor="white", edgecolor="black", zorder=3)
        axes.add_patch(circle)
        axes.text(position, 0, str(position + 1), ha="center", va="center", zorder=4, fontsize=font_size)


def _draw_arc(axes: Axes, points: FloatArray, rate: PartName, arc_elasticity: float) -> None:
    width = 0.5 + 4.5 * np.sqrt(arc_elasticity)
    arrow = FancyArrowPatch(
        path=Path(points, [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]),
        arrowstyle="-|>",
        mutation_scale=7 + 2 * width,
        capstyle="butt",
        color=_COLOURS[rate],
        linewidth=width,
        linestyle=_LINE_STYLES[rate],
    )
    axes.add_patch(arrow)


def _label_arc(axes: Axes, middle: FloatArray, arc_elasticity: float) -> None:
    """Write the elasticity beside the middle of its arc, on the side away from the row of stages."""
    x, y = middle
    offset = 8
    if y < 0:
        offset = -9
    axes.annotate(
        f"{arc_elasticity:.0%}",
        (x, y),
        ha="center",
        va="center",
        fontsize=8,
        xytext=(0, offset),
        textcoords="offset points",
    )


def _set_limits(axes: Axes, stages: int, arc_heights: list[float]) -> None:
    # A graph of few stages gets wider margins, so that its circles do not fill the figure.
    margin = max(0.6, (5 - stages) / 2 + 0.5)
    bottom = min([-0.5, *arc_heights]) - 0.2
    top = max([0.5, *arc_heights]) + 0.35
    axes.set(xlim=(-margin, stages - 1 + margin), ylim=(bottom, top), aspect="equal")
    axes.set(xticks=[], yticks=[], frame_on=False)


def _key_to_stages(stages: tuple[str, ...]) -> str:
    """Return the name of each numbered stage, unless that name is simply its number."""
    entries = []
    for number, name in enumerate(stages, start=1):
        if name != str(number):
            entries.append(f"{number}: {short_name(name)}")
    return textwrap.fill(",  ".join(entries), _KEY_WIDTH)


def _add_legend(axes: Axes, rates: list[PartName]) -> None:
    lines = [Line2D([], [], color=_COLOURS[rate], linestyle=_LINE_STYLES[rate], linewidth=2) for rate in rates]
    names = [rate.capitalize() for rate in rates]
    axes.legend(lines, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def _control_points(rate: PartName, origin: int, to: int, stages: int) -> FloatArray:
    """Return the four points of an arc's curve, as rows of x and y."""
    if to == origin:
        points = _self_loop(rate, origin)
    elif rate == "survival" and to == origin + 1:
        return _straight_to_next(origin)
    else:
        points = _arch(rate, origin, to, stages)
    if rate == "survival":
        points[:, 1] *= -1
    return points


def _self_loop(rate: PartName, stage: int) -> FloatArray:
    height = 0.62
    if rate == "fission":
        height += 0.25  # This clears a fertility loop on the same stage.
    x = stage + np.array([-0.09, -0.33, 0.33, 0.09])
    y = [0.18, height, height, 0.19]
    return np.column_stack([x, y])


def _straight_to_next(origin: int) -> FloatArray:
    start = origin + _RADIUS
    stop = origin + 1 - _RADIUS - 0.02
    return np.column_stack([np.linspace(start, stop, 4), np.zeros(4)])


def _arch(rate: PartName, origin: int, to: int, stages: int) -> FloatArray:
    """Return an arch above the row. A longer one is higher, so that it clears those beneath it."""
    span = abs(to - origin)
    direction = np.sign(to - origin)
    rise_per_stage = min(0.3, 0.2 + 0.6 / stages)
    height = 0.3 + span * rise_per_stage
    # These two can share their ends with another arc on the same side of the row.
    if rate == "fission" or (rate == "survival" and to > origin):
        height += 0.14
    start = origin + 0.13 * direction
    stop = to - 0.14 * direction
    lean = 0.2 * span * direction
    x = [start, start + lean, stop - lean, stop]
    y = [0.15, height, height, 0.17]
    return np.column_stack([x, y])


def _middle_of_curve(points: FloatArray) -> FloatArray:
    """Return the point halfway along a cubic Bézier curve, (P0 + 3 P1 + 3 P2 + P3) / 8."""
    return np.array([1, 3, 3, 1]) @ points / 8
