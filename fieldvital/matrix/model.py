"""The projection matrix in its parts, which every kind of input ends in."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.problems import InputError, Problem, SurvivalAboveOneError, refusal

Census = Literal["pre", "post"]

# Probabilities that sum to 1 on paper can exceed it by this much in floating point.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, init=False)
class MatrixModel:
    """A = U + F + C: survival, fertility and fission over one step. Columns are "from", rows are "to".

    Each part is a square list, array or DataFrame, kept as a read-only copy. DataFrames are matched by
    their labels, which name the stages unless `stages` does. `census` says whether a birth-pulse
    population is counted just before or just after breeding. Raises InputError for an invalid model.
    """

    survival: FloatArray
    fertility: FloatArray
    fission: FloatArray
    stages: tuple[str, ...]
    step_years: float
    census: Census | None

    def __init__(
        self,
        *,
        survival: ArrayLike,
        fertility: ArrayLike,
        fission: ArrayLike | None = None,
        stages: Iterable[str] | None = None,
        step_years: float = 1.0,
        census: Census | None = None,
    ) -> None:
        given = {"survival": survival, "fertility": fertility}
        if fission is not None:
            given["fission"] = fission
        parts = {part: _square(part, values) for part, values in given.items()}
        size = _common_size(parts)
        labels = {part: found for part, values in given.items() if (found := _labels(values))}
        names = _stage_names(stages, labels, size)
        parts |= _aligned(parts, labels, names)
        parts.setdefault("fission", np.zeros((size, size)))
        entry_problems = list(_entry_problems(parts, names))
        survival_problems = list(_survival_problems(parts["survival"], names))
        timing_problems = list(_timing_problems(step_years, census))
        if entry_problems or timing_problems:
            raise InputError([*entry_problems, *survival_problems, *timing_problems])
        if survival_problems:
            raise SurvivalAboveOneError(survival_problems)
        for matrix in parts.values():
            matrix.flags.writeable = False
        vars(self).update(parts, stages=names, step_years=float(step_years), census=census)

    @property
    def projection(self) -> FloatArray:
        """A = U + F + C, so that n(t + 1) = A n(t)."""
        total = self.survival + self.fertility + self.fission
        total.flags.writeable = False
        return total


def name_stages(stages: Iterable[str], chosen: BoolArray | None = None) -> str:
    """Return 'stage "a"' or 'stages "a", "b"' for a message, cutting a long list short."""
    names = [f'"{name}"' for i, name in enumerate(stages) if chosen is None or chosen[i]]
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return f"{'stage' if len(names) == 1 else 'stages'} {', '.join(names[:6])}{more}"


def _square(part: str, values: ArrayLike) -> FloatArray:
    try:
        if isinstance(values, pd.DataFrame):
            values = values.astype(object).where(values.notna(), np.nan)
        if np.iscomplexobj(values):
            raise TypeError("complex entries")
        matrix: FloatArray = np.ma.array(values, dtype=float, copy=True).filled(np.nan)
    except (TypeError, ValueError):
        raise refusal(
            "matrix_not_numeric",
            f"The {part} matrix must hold only numbers, in rows of equal length. "
            "In a DataFrame, put the stage names in the index.",
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise refusal(
            "matrix_not_square",
            f"The {part} matrix must be square, with a row and a column for each stage, "
            f"but its shape is {matrix.shape}.",
        )
    return np.asarray(matrix)


def _common_size(parts: dict[str, FloatArray]) -> int:
    if len({len(matrix) for matrix in parts.values()}) > 1:
        sizes = ", ".join(f"{part} has {len(matrix)}" for part, matrix in parts.items())
        raise refusal("matrix_sizes_differ", f"The matrices must have the same number of stages: {sizes}.")
    return len(parts["survival"])


def _labels(values: ArrayLike) -> tuple[list[str], list[str]] | None:
    """Return a DataFrame's row and column labels. pandas' own 0, 1, 2 are positions, not names."""
    if not isinstance(values, pd.DataFrame):
        return None
    rows, columns = ([str(label) for label in axis] for axis in values.axes)
    positions = [str(i) for i in range(len(rows))]
    if rows == columns == positions and isinstance(values.columns, pd.RangeIndex):
        return None
    if sorted(rows) != sorted(columns) and positions in (rows, columns):
        rows = columns = columns if rows == positions else rows
    return rows, columns


def _stage_names(
    stages: Iterable[str] | None, labels: dict[str, tuple[list[str], list[str]]], size: int
) -> tuple[str, ...]:
    if stages is None:
        stages = next(iter(labels.values()))[1] if labels else map(str, range(1, size + 1))
    names = (stages,) if isinstance(stages, str) else tuple(map(str, stages))
    if len(names) != size:
        raise refusal("stage_count", f"Give one name a stage: found {name_stages(names)} for {size} columns.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise refusal("duplicate_stage", f"Named twice: {name_stages(repeated)}. Give each its own name.")
    return names


def _aligned(
    parts: dict[str, FloatArray], labels: dict[str, tuple[list[str], list[str]]], names: tuple[str, ...]
) -> dict[str, FloatArray]:
    """Put labelled parts in one order: that of `names`, or of the first part if `names` renames them."""
    if not labels:
        return {}
    first = next(iter(labels.values()))[1]
    order = list(names) if set(names) == set(first) else first
    aligned = {}
    for part, (rows, columns) in labels.items():
        if not (sorted(rows) == sorted(columns) == sorted(set(order))):
            raise refusal(
                "stage_labels_differ",
                f"The {part} matrix has {name_stages(rows)} as rows and {name_stages(columns)} as columns. "
                f"Label both with {name_stages(order)}, each once.",
            )
        aligned[part] = pd.DataFrame(parts[part], rows, columns).loc[order, order].to_numpy(copy=True)
    return aligned


def _entry_problems(parts: dict[str, FloatArray], stages: tuple[str, ...]) -> Iterator[Problem]:
    for part, matrix in parts.items():
        faults = [
            ("no_data", np.isnan(matrix), "no data", "Supply the rates, or pool with a neighbouring stage."),
            ("infinite_rate", np.isposinf(matrix), "an infinite entry", "Rates must be finite."),
            ("negative_rate", matrix < 0, "a negative entry", "Rates must be 0 or more."),
        ]
        for code, cells, fault, remedy in faults:
            if cells.any():
                where = name_stages(stages, cells.sum(axis=0) > 0)
                yield Problem("error", code, f"The {part} matrix has {fault} for {where}. {remedy}")


def _survival_problems(survival: FloatArray, stages: tuple[str, ...]) -> Iterator[Problem]:
    totals = np.where(np.isfinite(survival), survival, 0).sum(axis=0)
    if (excess := totals > 1 + _ROUNDING).any():
        yield Problem(
            "error",
            "survival_above_one",
            f"Survival out of {name_stages(stages, excess)} sums above 1 (up to {totals.max():.13g}). "
            'Check that columns are "from" and rows "to", and that offspring are in fertility or fission.',
        )


def _timing_problems(step_years: object, census: object) -> Iterator[Problem]:
    if not (isinstance(step_years, Real) and 0 < float(step_years) < np.inf):
        yield Problem("error", "step_years", f"step_years must be a number above 0, not {step_years!r}.")
    if census not in ("pre", "post", None):
        yield Problem("error", "census", f'census must be "pre", "post" or None, not {census!r}.')
