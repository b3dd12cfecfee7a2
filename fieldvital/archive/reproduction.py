"""A stored run, made again from the archive alone."""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from fieldvital.archive.folder import Archive
from fieldvital.archive.recording import open_snapshot, stored_inputs
from fieldvital.pipeline.job import as_date
from fieldvital.pipeline.result import Result
from fieldvital.pipeline.running import bootstrap_of, run_job
from fieldvital.problems import refusal

# Wide enough for another machine's rounding, and far below any digit that is reported.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-9, 1e-12


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """What `reproduce` returns. `differences` has a line for each number of results.json that came out otherwise."""

    result: Result = field(repr=False)
    differences: tuple[str, ...]
    stored_version: str

    @property
    def matches(self) -> bool:
        return not self.differences


def reproduce(archive: str | PathLike[str], run: int, out: str | PathLike[str] | None = None) -> Reproduction:
    """Estimate again from a run's stored inputs, settings and seed, and compare. The archive is only read."""
    store = Archive(Path(archive))
    entries = {entry["run"]: entry for entry in store.entries()}
    if run not in entries:
        known = f"Its runs are 1 to {max(entries)}." if entries else "It has none yet."
        raise refusal("no_such_run", f"This archive has no run {run}. {known}", str(store.root))
    if out is not None and Path(out).resolve().is_relative_to(store.root.resolve()):
        raise refusal("bad_output", "This is inside the archive. Choose another --out folder.", str(out))
    entry = entries[run]
    with tempfile.TemporaryDirectory(prefix="fieldvital-") as scratch:
        source = open_snapshot(stored_inputs(store, run, Path(scratch)), Path(scratch))
        bootstrap = bootstrap_of(entry["replicates"], entry["seed"])
        findings = run_job(replace(source, as_of=as_date(entry["as_of"])), bootstrap)
        result = Result(replace(findings, alerts=()), source.study)
        if out is not None:
            result.write(out, **{name: entry.get(name, False) for name in ("report", "workbook", "r_matrices")})
    stored, found = (dict(_numbers(results)) for results in (store.results(entry), result.to_dict()))
    differences = tuple(
        f"{name} was {was} and is now {found.get(name)}"
        for name, was in stored.items()
        if _differ(was, found.get(name))
    )
    return Reproduction(result=result, differences=differences, stored_version=entry["fieldvital_version"])


def _numbers(results: dict[str, Any]) -> Iterator[tuple[str, float | None]]:
    for key in ("records", "models", "estimates"):
        yield from _leaves(results.get(key, {}), key)


def _leaves(content: Any, name: str) -> Iterator[tuple[str, float | None]]:
    if isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from _leaves(value, f"{name}.{key}")
    elif not isinstance(content, str):
        yield name, content


def _differ(was: float | None, now: float | None) -> bool:
    if was is None or now is None:
        return was != now
    return not math.isclose(was, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
