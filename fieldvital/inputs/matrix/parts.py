"""The parts into which a projection matrix may be split: survival, fertility and fission."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import IntArray
from fieldvital.ingest.columns import decode
from fieldvital.problems import refusal

# What the column `part` may call each part. The letters are those of the COMADRE database.
PART_WORDS = {
    "survival": ("survival", "U", "matU"),
    "fertility": ("fertility", "fecundity", "F", "matF"),
    "fission": ("fission", "clonal", "C", "matC"),
}
# The name of the only part of a matrix that is not split.
WHOLE = "projection"


@dataclass(frozen=True)
class MatrixPart:
    """One square of `rates`, which are NaN where there is no data, and the `file` that it came from."""

    rates: pd.DataFrame
    file: str


def part_codes(cells: pd.Series) -> np.ndarray:
    """Return the position in PART_WORDS of the part that each of the `cells` names, or UNKNOWN_CODE.

    Examples
    --------
    >>> part_codes(pd.Series(["Survival", "matF", "births"])).tolist()
    [0, 1, -1]
    """
    words_by_code = dict(enumerate(PART_WORDS.values()))
    return decode(cells, usual=words_by_code, own={})


def rows_by_part(codes: np.ndarray) -> dict[str, IntArray]:
    """Return the positions of the rows of each part that has any, given the `codes` from `part_codes`."""
    rows = {}
    for code, part in enumerate(PART_WORDS):
        positions = np.flatnonzero(codes == code)
        if len(positions):
            rows[part] = positions
    return rows


def require_parts(parts: Collection[str], file: str) -> None:
    """Refuse a split matrix that lacks survival or fertility.

    Parameters
    ----------
    parts
        The names of the parts that were found.
    file
        The file to which the refusal points.
    """
    if WHOLE in parts:
        return
    for part in ("survival", "fertility"):
        if part not in parts:
            message = f"No row is of the part {part}. A split matrix needs both survival and fertility."
            raise refusal("missing_part", message, file)
