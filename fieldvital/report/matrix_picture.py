"""A projection matrix as a picture that can be read at 3 stages or at 80."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from fieldvital.matrix.model import MatrixModel
from fieldvital.report.wording import short_name

# Up to these numbers of stages, each entry's value and each stage's name can be read.
MOST_NUMBERED = 8
MOST_NAMED = 14

_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
# The colour scale spans a ratio between these two.
_NARROWEST_SCALE = 10
_WIDEST_SCALE = 1e5
_WIDEST_WITH_FINE_TICKS = 300
_DARK = 0.4  # From this point of the scale on, a number is written in white.
_LONGEST_NAME = 22


def draw_matrix(model: MatrixModel, axes: Axes) -> None:
    """Draw the projection matrix of a `model` on the `axes`, leaving each 0 blank.

    The colours are on a log scale, since survival and fertility can differ a thousandfold.
    """
    rows, columns = np.nonzero(model.projection)
    values = model.projection[rows, columns]
    top = values.max(initial=1)
    bottom = values.min(initial=top / _NARROWEST_SCALE)
    bottom = max(bottom, top / _WIDEST_SCALE)
    scale = LogNorm(bottom, top, clip=True)

    # Without its palest end, the smallest entry still stands out from a blank one.
    colours = ListedColormap(colormaps["viridis_r"](np.linspace(0.08, 1, 32)))
    centres = np.column_stack([columns, rows])
    squares = [centre + _CORNERS for centre in centres]
    cells = PolyCollection(squares, array=values, cmap=colours, norm=scale, linewidths=0)
    axes.add_collection(cells)
    _label_stages(model, axes)

    if len(model.stages) <= MOST_NUMBERED:
        for (column, row), value in zip(centres.tolist(), values, strict=True):
            ink = "black"
            if scale(value) > _DARK:
                ink = "white"
            axes.text(column, row, f"{value:.3g}", ha="center", va="center", fontsize=8, color=ink)
    _add_key(cells, axes, is_wide=top > _WIDEST_WITH_FINE_TICKS * bottom)


def _label_stages(model: MatrixModel, axes: Axes) -> None:
    size = len(model.stages)
    axes.set(
        xlim=(-0.5, size - 0.5),
        ylim=(size - 0.5, -0.5),
        xlabel="Class now",
        ylabel="Class next step",
        facecolor="#f2f2f2",
    )
    ticks = list(range(size))
    if size > MOST_NAMED:
        round_numbers = MaxNLocator(8, integer=True).tick_values(0, size - 1)
        ticks = [int(tick) for tick in round_numbers if tick < size]
    names = [short_name(model.stages[tick], _LONGEST_NAME) for tick in ticks]
    axes.set_xticks(ticks, names, rotation=40, ha="right", rotation_mode="anchor", fontsize=8)
    axes.set_yticks(ticks, names, fontsize=8)


def _add_key(cells: PolyCollection, axes: Axes, is_wide: bool) -> None:
    multiples = [1, 2, 5]
    if is_wide:
        multiples = [1]
    beside = axes.inset_axes((1.03, 0, 0.04, 1))
    key = axes.figure.colorbar(cells, beside, ticks=LogLocator(subs=multiples), format="{x:g}")
    key.set_label("Individuals next step, for each one now")
    key.ax.yaxis.set_minor_locator(NullLocator())
