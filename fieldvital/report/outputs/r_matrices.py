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
_LARGEST_PLAIN_INTEGER = 1e9


def write_r_matrices(findings: Findings, path: Path) -> None:
    """Write every model of the `findings` to `path`, as a named list for R's `dget`."""
    models = ",\n".join(_model(model) for model in findings.models.values())
    # Names go in as strings, since as tags they would be mangled outside a UTF-8 locale.
    names = _strings(findings.models)
    text = f"{_HEADER}structure(list(\n{models}\n), names = {names})\n"
    path.write_bytes(text.encode("ascii"))


def _model(model: FittedModel) -> str:
    entries = dict.fromkeys(("matA", "matU", "matF", "matC"), "NULL")
    reason = model.reason
    matrix = model.matrix
    if matrix is not None:
        reason = ""
        parts = {"matA": matrix.projection, "matU": matrix.survival, "matF": matrix.fertility, "matC": matrix.fission}
        if not model.split:
            reason = _NOT_SPLIT
            unknown = np.full_like(matrix.projection, np.nan)
            parts.update(matU=unknown, matF=unknown, matC=unknown)
        entries = {name: _matrix(values, matrix.stages) for name, values in parts.items()}
    entries["step_years"] = _number(model.step_years)
    entries["reason"] = _string(reason)
    lines = ",\n".join(f"  {name} = {value}" for name, value in entries.items())
    return f"list(\n{lines}\n)"


def _matrix(values: FloatArray, stages: Sequence[str]) -> str:
    lines = []
    for row in values.tolist():
        numbers = ", ".join(_number(value) for value in row)
        lines.append(f"    {numbers}")
    rows = ",\n".join(lines)
    names = _strings(stages)
    return f"matrix(c(\n{rows}\n  ), nrow = {len(stages)}, byrow = TRUE, dimnames = list({names}, {names}))"


def _number(value: float) -> str:
    """Return the exact value. It is in hexadecimal, since R's reading of 17 decimal digits can miss by the last bit."""
    if math.isnan(value):
        return "NA_real_"
    if float(value).is_integer() and abs(value) < _LARGEST_PLAIN_INTEGER:
        return str(int(value))
    return float(value).hex()


def _strings(texts: Iterable[str]) -> str:
    listed = ", ".join(_string(text) for text in texts)
    if not listed:
        return "character()"
    return f"c({listed})"


def _string(text: str) -> str:
    """Return an R string in ASCII. R cannot hold a NUL or half of a surrogate pair, so each becomes U+FFFD."""
    holdable = re.sub(r"[\x00\ud800-\udfff]", "\ufffd", text)
    escaped = re.sub(r'[^ -~]|["\\]', _escape, holdable)
    return f'"{escaped}"'


def _escape(character: re.Match[str]) -> str:
    return f"\\U{ord(character[0]):08x}"
