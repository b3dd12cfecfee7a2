"""Estimating from a snapshot of the inputs, and adding the run to the archive."""

import datetime as dt
import json
import math
import platform
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from fieldvital.archive.comparing import compare
from fieldvital.archive.folder import INPUTS, Archive, last_run, now
from fieldvital.archive.inputs import Inputs, check_unchanged, pack, take_snapshot, unpack
from fieldvital.archive.ledger import Entry
from fieldvital.archive.losses import cut_line, lost_records
from fieldvital.archive.past_dates import year_ends
from fieldvital.findings.study import Findings
from fieldvital.pipeline.alerts import fired
from fieldvital.pipeline.job import Job, open_job
from fieldvital.pipeline.running import run_job
from fieldvital.pipeline.writing import write_outputs
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.report.outputs import results_json
from fieldvital.report.outputs.results_json import as_text
from fieldvital.uncertainty.bootstrap import Bootstrap

PROVENANCE = "run.json"
_LIBRARIES = "autograd lifelines matplotlib numpy pandas pandera pyarrow pydantic python-calamine scipy xlsxwriter"


def open_snapshot(inputs: Inputs, snapshot: Path) -> Job:
    locate = {name: snapshot / place for name, place in inputs.places.items()}
    job = open_job(snapshot / inputs.main)
    return replace(job, files=replace(job.files, locate=locate))


def stored_inputs(archive: Archive, run: int, snapshot: Path) -> Inputs:
    """Unpack a run's inputs into `snapshot`."""
    path = archive.run_folder(run) / PROVENANCE
    try:
        inputs = Inputs(**json.loads(path.read_bytes())["inputs"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise refusal("damaged_archive", "This is missing or damaged. Restore it from a backup.", str(path)) from None
    unpack(inputs, path.parent / INPUTS, snapshot)
    return inputs


@dataclass
class Recorder:
    """Makes the runs of one update, all from the same snapshot. The archive must be open for writing."""

    archive: Archive
    inputs: Inputs
    originals: dict[str, Path]
    bootstrap: Bootstrap
    outputs: dict[str, bool]
    accept: bool

    def __post_init__(self) -> None:
        self.snapshot, self.earlier_snapshot = self.archive.scratch / "now", self.archive.scratch / "before"
        self.baseline = last_run(self.archive.entries())
        take_snapshot(self.inputs, self.originals, self.snapshot)
        self.source = open_snapshot(self.inputs, self.snapshot)
        if not self.accept and (signs := list(self._cut_lines())):
            raise InputError(signs)

    def backfill(self) -> Iterator[str]:
        """Record each year's end that the archive lacks, and yield a line on each."""
        done = {entry["as_of"] for entry in self.archive.entries()}
        for day in (day for day in year_ends(self.source) if day.isoformat() not in done):
            try:
                result = self.estimate(day)
            except InputError as error:
                yield f"{day} skipped: {error.problems[0].message}"
                continue
            if all(math.isnan(model.growth_rate) for model in result.models.values()):
                yield f"{day} skipped: the records up to then are too few to give λ."
            else:
                yield f"{day} recorded as run {self.record(result)[0]['run']}."

    def estimate(self, as_of: dt.date | None) -> Findings:
        return run_job(replace(self.source, as_of=as_of), self.bootstrap)

    def record(self, result: Findings) -> tuple[Entry, Findings]:
        entries = self.archive.entries()
        self._check_losses(result)
        result = replace(result, alerts=()) if result.as_of else self._compared(result)
        entry = self._entry(entries[-1]["run"] + 1 if entries else 1, result)
        result = replace(result, runs=[*entries, entry])
        folder = self.archive.scratch / "run"
        shutil.rmtree(folder, ignore_errors=True)
        wanted = self.outputs
        write_outputs(
            result,
            self.source.study,
            folder,
            report=wanted["report"],
            workbook=wanted["workbook"],
            r_matrices=wanted["r_matrices"],
        )
        pack(self.inputs, self.snapshot, folder / INPUTS)
        provenance = {key: value for key, value in entry.items() if key != "models"}
        provenance |= {"versions": _versions(), "inputs": asdict(self.inputs)}
        (folder / PROVENANCE).write_text(as_text(provenance), encoding="utf-8")
        check_unchanged(self.inputs, self.originals)
        self.archive.add(folder, entry)
        return entry, replace(result, inputs=tuple(path.resolve() for path in self.originals.values()))

    @cached_property
    def _earlier(self) -> Inputs | InputError | None:
        try:
            return stored_inputs(self.archive, self.baseline["run"], self.earlier_snapshot) if self.baseline else None
        except InputError as error:
            return error

    def _cut_lines(self) -> Iterator[Problem]:
        earlier = self._earlier if isinstance(self._earlier, Inputs) else None
        for title, names in self.inputs.sections.items():
            old = [earlier.places[name] for name in earlier.sections.get(title, [])] if earlier else []
            for position, place in enumerate(self.inputs.places[name] for name in names):
                match = place if place in old else old[position] if position < len(old) else None
                yield from cut_line(self.snapshot / place, self.earlier_snapshot / match if match else None)

    def _rows(self) -> dict[str, int]:
        """Return the rows of each section's table, before any filter or date applies."""
        rows = self.source.files.rows_read()
        return {title: rows[tuple(names)] for title, names in self.inputs.sections.items() if tuple(names) in rows}

    def _check_losses(self, result: Findings) -> None:
        if self.accept or not (baseline := self.baseline):
            return
        before, after = (
            {f"rows of [{title}]": count for title, count in rows.items()} for rows in (baseline["rows"], self._rows())
        )
        signs = list(lost_records(before, after, baseline["run"]))
        # Rows can also be lost by turning invalid, or by no longer matching `where`.
        if not signs and not result.as_of and baseline["settings_digest"] == self.inputs.settings_digest:
            before, after = {"records used": baseline["records"]["used"]}, {"records used": result.records.used}
            signs = list(lost_records(before, after, baseline["run"]))
        if signs:
            raise InputError(signs)

    def _compared(self, result: Findings) -> Findings:
        if not self.baseline:
            return result
        stored = self.archive.results(self.baseline)
        result = replace(result, alerts=fired(self.source.study.alerts, result, stored))
        obstacle = self._earlier
        if isinstance(self._earlier, Inputs):
            try:
                before = open_snapshot(self._earlier, self.earlier_snapshot)
            except InputError as error:
                obstacle = error
            else:
                return replace(result, changes=compare(before, stored, self.source, result))
        message = f"This run could not be compared with run {self.baseline['run']}. {obstacle}"
        return replace(result, problems=(*result.problems, Problem("warning", "not_compared", message)))

    def _entry(self, run: int, result: Findings) -> Entry:
        results = results_json.results(result)
        return {
            "run": run,
            "recorded": now(),
            **{key: results[key] for key in ("as_of", "name", "fieldvital_version", "records", "alerts")},
            **_options(self.bootstrap),
            # Kept so that the next update knows what an option left out means, without loading the estimators.
            "defaults": _options(Bootstrap()),
            **self.outputs,
            "rows": self._rows(),
            "digest": self.inputs.digest,
            "settings_digest": self.inputs.settings_digest,
            "models": results["models"],
        }


def _options(bootstrap: Bootstrap) -> dict[str, Any]:
    return {"replicates": int(bootstrap.replicates), "seed": int(bootstrap.seed)}


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
