"""The matrices of a result as one R expression, split and named as in COMADRE: matA = matU + matF + matC."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings

_HEADER = """\
# Read with: models <- dget("matrices.R")
# Columns are "from" and rows are "to". matA = matU + matF + matC: survival, fertility and fission.
# Numbers are hexadecimal, which R reads without rounding.
"""
_NOT_SPLIT = "Only the whole matrix is known, so matU, matF and matC are NA."


def write_r_matrices(result: Findings, path: Path) -> None:
    # Names go in as strings: as tags they would be mangled outside a UTF-8 locale.
    models = ",\n".join(_model(model) for model in result.models.values())
    text = f"{_HEADER}structure(list(\n{models}\n), names = {_strings(result.models)})\n"
    path.write_bytes(text.encode("ascii"))


def _model(result: FittedModel) -> str:
    entries = dict.fromkeys(("matA", "matU", "matF", "matC"), "NULL")
    reason = result.reason
    if model := result.matrix:
        unknown = np.full_like(model.projection, np.nan)
        parts = (model.survival, model.fertility, model.fission) if result.split else (unknown,) * 3
        matrices = zip(entries, (model.projection, *parts), strict=True)
        entries = {name: _matrix(values, model.stages) for name, values in matrices}
        reason = "" if result.split else _NOT_SPLIT
    entries |= {"step_years": _number(result.step_years), "reason": _string(reason)}
    return "list(\n" + ",\n".join(f"  {name} = {value}" for name, value in entries.items()) + "\n)"


def _matrix(values: FloatArray, stages: Sequence[str]) -> str:
    rows = ",\n".join("    " + ", ".join(map(_number, row)) for row in values.tolist())
    names = _strings(stages)
    return f"matrix(c(\n{rows}\n  ), nrow = {len(stages)}, byrow = TRUE, dimnames = list({names}, {names}))"


def _number(value: float) -> str:
    """Return the exact value: R's reading of 17 decimal digits can miss by the last bit."""
    if math.isnan(value):
        return "NA_real_"
    if float(value).is_integer() and abs(value) < 1e9:
        return str(int(value))
    return float(value).hex()


def _strings(texts: Iterable[str]) -> str:
    listed = ", ".join(map(_string, texts))
    return f"c({listed})" if listed else "character()"


def _string(text: str) -> str:
    """Return an R string in ASCII. R cannot hold a NUL or half a surrogate pair, so each becomes U+FFFD."""
    text = re.sub(r"[\x00\ud800-\udfff]", "\ufffd", text)
    return '"' + re.sub(r'[^ -~]|["\\]', lambda match: f"\\U{ord(match[0]):08x}", text) + '"'
