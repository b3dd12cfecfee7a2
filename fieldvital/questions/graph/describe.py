"""The life-cycle graph, with arcs weighted by elasticity, and its characteristic equation."""

import re
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from fieldvital.analysis.asymptotic.characteristic import characteristic_equation
from fieldvital.analysis.asymptotic.perturbation import elasticity
from fieldvital.analysis.asymptotic.summary import Analysis
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.matrix.arcs import PARTS
from fieldvital.matrix.parts import parts_of
from fieldvital.questions.graph.settings import GraphKeys
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import PALETTE
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import short_name, title

# Past this many stages, the graph is drawn only on request, and its stages are not named.
READABLE = 14
_RADIUS = 0.2
_STYLES: Any = ("-", (0, (3, 1.2)), (0, (1, 1)))
_POWERS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def sections(keys: GraphKeys, result: Findings) -> Description:
    blocks: list[str | Chart] = []
    for model in result.models.values():
        analysis, asked = model.analysis, "characteristic_equation" in model.values
        if analysis is None or not (
            asked or (not isinstance(model, AgeModel) and len(analysis.model.stages) <= READABLE)
        ):
            continue
        caption = f"{title(model)}: arcs are as wide as their elasticity, and those over 2% are labelled with it."
        equation = str(characteristic_equation(analysis.model))
        blocks.append(Chart(f"life_cycle_{model.name}", caption, partial(_graph, analysis, model.split), (9, 4.2)))
        blocks.append("Characteristic equation: " + re.sub(r"\^(-\d+)", lambda m: m[1].translate(_POWERS), equation))
    return Description(rates=[Section("Life-cycle graph", blocks)] if blocks else [])


def _graph(analysis: Analysis, split: bool, axes: Axes) -> None:
    stages, parts = analysis.model.stages, parts_of(analysis.model)
    shares = np.nan_to_num([elasticity(part, analysis.sensitivity.to_numpy(), analysis.growth_rate) for part in parts])
    named, heights = len(stages) <= READABLE, [-0.5, 0.5]
    for position in range(len(stages)):
        axes.add_patch(Circle((position, 0), _RADIUS, facecolor="white", edgecolor="black", zorder=3))
        axes.text(position, 0, str(position + 1), ha="center", va="center", zorder=4, fontsize=10 if named else 5)
    for part, to, origin in zip(*np.nonzero(parts), strict=True):
        points, share = _arc(origin, to, part, len(stages)), shares[part, to, origin]
        path = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3])
        width = 0.5 + 4.5 * np.sqrt(share)
        style: Any = {"color": PALETTE[part], "linewidth": width, "linestyle": _STYLES[part]}
        axes.add_patch(
            FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=7 + 2 * width, capstyle="butt", **style)
        )
        middle = np.array([1, 3, 3, 1]) @ points / 8
        heights.append(middle[1])
        if share >= 0.02 and named:
            above: Any = {"xytext": (0, 8 if middle[1] >= 0 else -9), "textcoords": "offset points"}
            axes.annotate(f"{share:.0%}", tuple(middle), ha="center", va="center", fontsize=8, **above)
    margin = max(0.6, (5 - len(stages)) / 2 + 0.5)
    axes.set(xlim=(-margin, len(stages) - 1 + margin), ylim=(min(heights) - 0.2, max(heights) + 0.35), aspect="equal")
    axes.set(xticks=[], yticks=[], frame_on=False)
    if named:
        axes.set_xlabel(
            textwrap.fill(",  ".join(f"{n}: {short_name(s)}" for n, s in enumerate(stages, 1) if s != str(n)), 110),
            fontsize=9,
        )
    if not split:
        return
    drawn = [part for part in range(len(PARTS)) if parts[part].any()]
    lines = [Line2D([], [], color=PALETTE[part], linestyle=_STYLES[part], linewidth=2) for part in drawn]
    axes.legend(
        lines, [PARTS[part].capitalize() for part in drawn], loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3
    )


def _arc(origin: int, to: int, part: int, stages: int) -> np.ndarray:
    """Return a cubic curve's four points: survival runs along and below the row of stages, reproduction above it."""
    side, direction = -1 if part == 0 else 1, np.sign(to - origin)
    if origin == to:
        reach = 0.62 + 0.25 * (part == 2)
        return np.array([(-0.09, 0.18), (-0.33, reach), (0.33, reach), (0.09, 0.19)]) * (1, side) + (origin, 0)
    if part == 0 and to == origin + 1:
        return np.c_[np.linspace(origin + _RADIUS, to - _RADIUS - 0.02, 4), np.zeros(4)]
    span = abs(to - origin)
    height = side * (0.3 + span * min(0.3, 0.2 + 0.6 / stages) + 0.14 * (part == 2 or (part == 0 and direction > 0)))
    start, stop, lean = origin + 0.13 * direction, to - 0.14 * direction, 0.2 * span * direction
    return np.array([(start, 0.15 * side), (start + lean, height), (stop - lean, height), (stop, 0.17 * side)])


def methods(keys: GraphKeys, findings: Findings) -> MethodsText:
    return MethodsText(analyses=list(by_model(findings.models, partial(_sentences, keys=keys))))


def _sentences(model: FittedModel, keys: GraphKeys) -> Iterator[str]:
    if "characteristic_equation" in model.values:
        yield "We derived the characteristic equation of the life-cycle graph (McDonald and Caswell 1993)."
