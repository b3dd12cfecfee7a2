"""The occasions on which each marked animal was caught."""

from dataclasses import dataclass

from fieldvital.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class CaptureHistories:
    """`seen` has a row for each history, which `count` animals share, and a column an occasion.

    `young` were marked as young, and `lost` were not released at their last capture. `intervals` are in years.
    """

    seen: BoolArray
    count: FloatArray
    lost: BoolArray
    young: BoolArray
    group: IntArray
    groups: tuple[str, ...]
    occasions: tuple[str, ...]
    intervals: FloatArray
