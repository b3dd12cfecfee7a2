"""Outputs are written aside first, so that a failure leaves an earlier run's files as they were."""

import json
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fieldvital.problems import refusal
from fieldvital.report.outputs.results_json import as_text

# The list of the files that the last run wrote.
MANIFEST = ".fieldvital-files.json"
REJECTED = "problems-rejected.csv"


@contextmanager
def staged(folder: Path, inputs: Collection[Path]) -> Iterator[Path]:
    """Give a scratch folder, whose files then take the place of the last run's.

    Parameters
    ----------
    folder
        The output folder. It is made if it does not exist.
    inputs
        Files that must be neither replaced nor removed.
    """
    make_folder(folder)
    with tempfile.TemporaryDirectory(prefix=".fieldvital-", dir=folder) as scratch:
        staging = Path(scratch)
        yield staging
        files = [path for path in staging.rglob("*") if path.is_file()]
        names = sorted(path.relative_to(staging).as_posix() for path in files)
        targets = [folder / name for name in names]
        protect(targets, inputs)
        for parent in {target.parent for target in targets}:
            make_folder(parent)

        stale = _earlier_files(folder) - set(targets)
        (folder / MANIFEST).write_text(as_text(names), encoding="utf-8")
        # results.json comes last, so that a reader who sees it can trust the rest.
        for name in sorted(names, key=lambda name: name == "results.json"):
            (staging / name).replace(folder / name)
    _remove_stale(stale, folder, names, inputs)


def protect(targets: Iterable[Path], inputs: Collection[Path]) -> None:
    """Raise `InputError` if one of the `targets`, which are about to be written, is a folder or one of the `inputs`."""
    for target in targets:
        if _is_one_of(target, inputs):
            message = "This is an input, and an output of the same name would replace it. Choose another --out folder."
            raise refusal("output_is_input", message, str(target))
        if target.is_dir():
            raise refusal("bad_output", "A folder stands where an output goes. Choose another --out.", str(target))


def make_folder(folder: Path) -> None:
    """Make the `folder` if it does not exist, or raise `InputError`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        message = f"The output folder cannot be made: {error.strerror}. Choose another --out folder."
        raise refusal("bad_output", message, str(folder)) from None


def _is_one_of(path: Path, files: Collection[Path]) -> bool:
    if not path.exists():
        return False
    return any(file.exists() and path.samefile(file) for file in files)


def _earlier_files(folder: Path) -> set[Path]:
    """Return what the last run wrote. That must not outlive it, since a stale matrix would look current."""
    try:
        listed = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        names = [str(name) for name in listed]
    except (OSError, ValueError, TypeError):
        names = []
    files = set()
    for name in [*names, REJECTED]:
        path = folder / name
        if Path(name).is_absolute() or not path.is_file():
            continue
        if path.resolve().is_relative_to(folder.resolve()):
            files.add(path)
    return files


def _remove_stale(stale: set[Path], folder: Path, written: list[str], inputs: Collection[Path]) -> None:
    written_in_lower_case = {name.lower(): folder / name for name in written}
    for path in stale:
        name = path.relative_to(folder)
        kept = list(inputs)
        # Where case is ignored, the last run's groups/a is this run's groups/A.
        twin = written_in_lower_case.get(name.as_posix().lower())
        if twin is not None:
            kept.append(twin)
        if _is_one_of(path, kept):
            continue
        path.unlink(missing_ok=True)
        # Remove the folders that this leaves empty.
        with suppress(OSError):
            for parent in name.parents[:-1]:
                (folder / parent).rmdir()
