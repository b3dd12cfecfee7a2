"""`update` and `history`. An update with nothing to do loads no numerical library, and so is quick."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fieldvital.archive.folder import Archive, last_run
from fieldvital.archive.inputs import Inputs, find_inputs
from fieldvital.archive.ledger import Entry
from fieldvital.problems import refusal
from fieldvital.version import __version__

if TYPE_CHECKING:
    from fieldvital.pipeline.result import Result


@dataclass(frozen=True, kw_only=True)
class Update:
    """What `update` returns. If nothing had changed, `result` is None and the rest is of the run that still stands."""

    run: int
    folder: Path
    # The content of the run's results.json.
    results: dict[str, Any] = field(repr=False)
    result: "Result | None" = field(default=None, repr=False)

    @property
    def recorded(self) -> bool:
        return self.result is not None

    @property
    def alerts(self) -> tuple[str, ...]:
        """The alerts that this update fired."""
        return self.result.alerts if self.result else ()


@dataclass(frozen=True, kw_only=True)
class Request:
    replicates: int | None
    seed: int | None
    as_of: dt.date | str | None
    backfill: bool
    accept: bool
    report: bool
    workbook: bool
    r_matrices: bool

    @property
    def outputs(self) -> dict[str, bool]:
        """Whether each optional output is wanted, by its name in `Result.write` and in the ledger."""
        return {"report": self.report, "workbook": self.workbook, "r_matrices": self.r_matrices}

    def is_met_by(self, entry: Entry, inputs: Inputs) -> bool:
        given = {"replicates": self.replicates, "seed": self.seed}
        return (
            (entry["digest"], entry["fieldvital_version"]) == (inputs.digest, __version__)
            and all(
                entry[name] == (entry["defaults"][name] if value is None else value) for name, value in given.items()
            )
            and all(entry.get(name) for name, wanted in self.outputs.items() if wanted)
        )


def update(
    source: str | PathLike[str],
    archive: str | PathLike[str],
    *,
    replicates: int | None = None,
    seed: int | None = None,
    as_of: dt.date | str | None = None,
    backfill: bool = False,
    accept: bool = False,
    report: bool = True,
    workbook: bool = False,
    r_matrices: bool = False,
) -> Update:
    """Estimate again if the inputs, settings, options or version changed, and record the run in the archive.

    `source` is a study file or a file of individuals. `backfill` first records each 31 December that is lacking.
    `report`, `workbook` and `r_matrices` are as in `Result.write`; asking for one that the last run lacks adds a run.
    Raises `InputError` if the input cannot be used, or seems cut off and `accept` is not given.
    """
    if not isinstance(source, str | PathLike):
        raise refusal("bad_setting", "An archive keeps copies of files. Save the table as one, and give its path.")
    request = Request(
        replicates=replicates,
        seed=seed,
        as_of=as_of,
        backfill=backfill,
        accept=accept,
        report=report,
        workbook=workbook,
        r_matrices=r_matrices,
    )
    return carry_out(request, Path(source), Archive(Path(archive)), [], lambda line: None)


def history(archive: str | PathLike[str]) -> list[dict[str, Any]]:
    """Return the completed runs, oldest first, each with `models` as in results.json. Writes nothing."""
    return Archive(Path(archive)).entries()


def carry_out(
    request: Request,
    source: Path,
    archive: Archive,
    paths: list[Path],
    tell: Callable[[str], None],
    progress: Any = None,
) -> Update:
    """Update. `paths` is filled with the input files, and `tell` gets a line for each year of a backfill."""
    if request.backfill and request.as_of:
        raise refusal("bad_setting", "Give --as-of for one date or --backfill for every year, not both.")
    with archive.writing():
        inputs, originals = find_inputs(source)
        paths.extend(originals.values())
        entry = last_run(archive.entries(), str(request.as_of)[:10] if request.as_of else None)
        if entry and not (request.is_met_by(entry, inputs) and archive.run_folder(entry["run"]).is_dir()):
            entry = None
        result = None
        if entry is None or request.backfill:
            from fieldvital.archive.recording import Recorder
            from fieldvital.pipeline.job import as_date
            from fieldvital.pipeline.result import Result
            from fieldvital.pipeline.running import bootstrap_of

            bootstrap = bootstrap_of(request.replicates, request.seed, progress)
            recorder = Recorder(archive, inputs, originals, bootstrap, request.outputs, request.accept)
            for line in recorder.backfill() if request.backfill else ():
                tell(line)
            if entry is None:
                entry, findings = recorder.record(recorder.estimate(as_date(request.as_of)))
                result = Result(findings, recorder.source.study)
                archive.refresh_latest()
        run = entry["run"]
        return Update(run=run, folder=archive.run_folder(run), results=archive.results(entry), result=result)
