"""The output folder: written aside first, so that a failure leaves an earlier run's files as they were."""

import json
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fieldvital.findings.study import Findings
from fieldvital.problems import Problem, refusal
from fieldvital.report.blocks import Section
from fieldvital.report.groups import comparison, group_folders
from fieldvital.report.outputs.r_matrices import write_r_matrices
from fieldvital.report.outputs.results_json import as_text, results
from fieldvital.report.outputs.tables import model_tables, problems_table, study_tables, write_csv

MANIFEST = ".fieldvital-files.json"
REJECTED = "problems-rejected.csv"


def write_files(
    result: Findings,
    folder: Path,
    sections_of: Callable[[Findings], list[Section]] | None,
    *,
    workbook: bool = False,
    r_matrices: bool = False,
    back: str = "",
) -> None:
    """Write into an empty folder. The workbook and the file for R hold all groups, so a group's folder has neither."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_text(as_text(results(result)), encoding="utf-8")
    for name, table in study_tables(result).items():
        write_csv(table, folder / f"{name}.csv")
    if result.groups:
        write_csv(comparison(result), folder / "groups.csv")
        for name, place in group_folders(result.groups).items():
            write_files(result.groups[name], folder / place, sections_of, back="../../report.html")
    else:
        for model in result.models.values():
            for name, table in model_tables(model).items():
                write_csv(table, folder / model.name / f"{name}.csv")
    if workbook:
        from fieldvital.report.outputs.workbook import write_workbook

        write_workbook(result, folder / "results.xlsx")
    if r_matrices:
        write_r_matrices(result, folder / "matrices.R")
    if sections_of:
        from fieldvital.report.page import write_page

        write_page(result, sections_of(result), folder, back)


def write_problems(problems: Iterable[Problem], folder: Path, inputs: Collection[Path]) -> Path:
    """Write the problems of an input that was checked or refused, leaving an earlier run's files alone."""
    path = folder / (REJECTED if (folder / "results.json").exists() else "problems.csv")
    protect([path], inputs)
    _make(folder)
    write_csv(problems_table(problems), path)
    return path


@contextmanager
def staged(folder: Path, inputs: Collection[Path]) -> Iterator[Path]:
    """Give a scratch folder, whose files then take the place of the last run's in `folder`."""
    _make(folder)
    with tempfile.TemporaryDirectory(prefix=".fieldvital-", dir=folder) as scratch:
        staging = Path(scratch)
        yield staging
        names = sorted(path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file())
        protect([folder / name for name in names], inputs)
        for parent in {(folder / name).parent for name in names}:
            _make(parent)
        stale = _earlier_files(folder) - {folder / name for name in names}
        (folder / MANIFEST).write_text(as_text(names), encoding="utf-8")
        # results.json comes last: a reader that sees it can trust the rest.
        for name in sorted(names, key=lambda name: name == "results.json"):
            (staging / name).replace(folder / name)
    written = {name.lower(): folder / name for name in names}
    for path in stale:
        # Where case is ignored, last run's groups/a is this run's groups/A.
        twin = written.get(path.relative_to(folder).as_posix().lower())
        if not _is_input(path, [*inputs, twin] if twin else inputs):
            path.unlink(missing_ok=True)
            with suppress(OSError):
                for parent in path.relative_to(folder).parents[:-1]:
                    (folder / parent).rmdir()


def protect(targets: Iterable[Path], inputs: Collection[Path]) -> None:
    for target in targets:
        if _is_input(target, inputs):
            message = "This is an input, and an output of the same name would replace it. Choose another --out folder."
            raise refusal("output_is_input", message, str(target))
        if target.is_dir():
            raise refusal("bad_output", "A folder stands where an output goes. Choose another --out.", str(target))


def _is_input(path: Path, inputs: Collection[Path]) -> bool:
    return path.exists() and any(source.exists() and path.samefile(source) for source in inputs)


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        message = f"The output folder cannot be made: {error.strerror}. Choose another --out folder."
        raise refusal("bad_output", message, str(folder)) from None


def _earlier_files(folder: Path) -> set[Path]:
    """Return what the last run wrote, which must not outlive it: a stale matrix would look current."""
    try:
        names = [str(name) for name in json.loads((folder / MANIFEST).read_text(encoding="utf-8"))]
    except (OSError, ValueError, TypeError):
        names = []
    paths = (folder / name for name in [*names, REJECTED] if not Path(name).is_absolute())
    return {path for path in paths if path.is_file() and path.resolve().is_relative_to(folder.resolve())}
