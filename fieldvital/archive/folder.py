"""The archive's folder: where each thing lies, who may write, and the repairs after a kill."""

import datetime as dt
import filecmp
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fieldvital.archive import ledger
from fieldvital.archive.disk import put_in_place
from fieldvital.archive.ledger import Entry
from fieldvital.problems import refusal

LEDGER = "ledger.sqlite"
LOCK = ".fieldvital-lock"
SCRATCH = ".fieldvital-scratch"
INPUTS = "inputs"
RESULTS = "results.json"
LONGEST_WAIT_SECONDS = 3600

# A folder that holds only these is still empty.
_IGNORED = {LOCK, SCRATCH, ".DS_Store", ".gitkeep", "Thumbs.db", "desktop.ini", "lost+found"}
_RESULTS_IN_LEDGER = ("fieldvital_version", "records", "models", "as_of", "alerts")


def now() -> str:
    """Return the present time in UTC, as ISO text."""
    return dt.datetime.now(dt.UTC).isoformat(timespec="seconds")


def last_run(entries: list[Entry], as_of: str | None = None) -> Entry | None:
    """Return the newest of the `entries` that was made `as_of` this date, or None if there is none.

    With no date, this is the run with which the next run is compared.
    """
    for entry in reversed(entries):
        if entry["as_of"] == as_of:
            return entry
    return None


@dataclass(frozen=True)
class Archive:
    """The archive in the folder `root`. docs/archive.md gives its layout."""

    root: Path

    @property
    def scratch(self) -> Path:
        """The folder in which an update makes its files before it moves them into place."""
        return self.root / SCRATCH

    @property
    def latest(self) -> Path:
        """The folder with a copy of the newest run's outputs."""
        return self.root / "latest"

    @property
    def ledger_file(self) -> Path:
        """The list of completed runs."""
        return self.root / LEDGER

    def run_folder(self, run: int) -> Path:
        """Return the folder of the run with this number."""
        return self.root / "runs" / f"{run:04d}"

    def entries(self) -> list[Entry]:
        """Return the completed runs, oldest first. This writes nothing, and refuses a folder that is no archive."""
        if not self.root.is_dir():
            raise refusal("no_archive", "No such folder. Check --archive.", str(self.root))
        # Listed first, since another update may be making the ledger and then the other files.
        names = {path.name for path in self.root.iterdir()}
        if self.ledger_file.exists():
            return ledger.read_entries(self.ledger_file)
        if names - _IGNORED:
            message = f"This folder holds other files and no {LEDGER}, so it is no archive. Name a new or empty folder."
            raise refusal("not_an_archive", message, str(self.root))
        return []

    def results(self, entry: Entry) -> dict[str, Any]:
        """Return the results.json of this `entry`, or as much of it as the ledger holds if the file is lost."""
        path = self.run_folder(entry["run"]) / RESULTS
        try:
            return json.loads(path.read_bytes())
        except (OSError, ValueError):
            return {key: entry[key] for key in _RESULTS_IN_LEDGER}

    def log(self, text: str) -> None:
        """Add this `text` to failures.log, with the time."""
        path = self.root / "failures.log"
        indented = text.replace("\n", "\n    ")
        # A disk that is too full for the log must not hide the failure itself.
        with suppress(OSError), path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{now()} {indented}\n")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the only writer, with an empty scratch folder. This makes the archive if need be, and logs a failure."""
        try:
            self.root.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            message = f"The folder cannot be made: {error.strerror}. Name another --archive."
            raise refusal("bad_output", message, str(self.root)) from None
        self.entries()  # This refuses a folder that is no archive, before the lock file is made in it.
        with self._lock():
            self.entries()  # A newer version may have held the lock.
            try:
                self._recover()
                yield
            except BaseException as error:
                if self.ledger_file.exists():
                    self.log(f"{type(error).__name__}: {error}")
                raise
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    def add(self, finished: Path, entry: Entry) -> None:
        """Move a `finished` run's folder into the archive, and then add its `entry` to the ledger."""
        folder = self.run_folder(entry["run"])
        try:
            put_in_place(finished, folder)
            ledger.append(self.ledger_file, self.scratch, entry)
        except BaseException:
            if folder not in self._listed_folders():
                shutil.rmtree(folder, ignore_errors=True)
            raise

    def refresh_latest(self) -> None:
        """Make latest/ a copy of the newest run. It is copied a file at a time, so that report.html is always whole."""
        entry = last_run(self.entries())
        if entry is None:
            return
        run_folder = self.run_folder(entry["run"])
        if not run_folder.is_dir():
            return
        outputs = {name for name in _files_in(run_folder) if name.parts[0] != INPUTS}
        self._remove_from_latest(_files_in(self.latest) - outputs)

        filecmp.clear_cache()
        # results.json comes last, so that a reader who sees it can trust the rest.
        in_order = sorted(outputs, key=lambda name: (name == Path(RESULTS), name))
        for name in in_order:
            self._copy_if_different(run_folder / name, self.latest / name)

    def _remove_from_latest(self, names: set[Path]) -> None:
        run_folders = self._listed_folders()
        for name in names:
            # A file that no run wrote is the user's own.
            if not any((folder / name).exists() for folder in run_folders):
                continue
            (self.latest / name).unlink()
            # Remove the folders that this leaves empty.
            with suppress(OSError):
                for parent in name.parents[:-1]:
                    (self.latest / parent).rmdir()

    def _copy_if_different(self, original: Path, copy: Path) -> None:
        if copy.is_file() and filecmp.cmp(original, copy, shallow=False):
            return
        draft = self.scratch / "copy"
        shutil.copyfile(original, draft)
        put_in_place(draft, copy)

    def _listed_folders(self) -> set[Path]:
        return {self.run_folder(entry["run"]) for entry in self.entries()}

    @contextmanager
    def _lock(self) -> Iterator[None]:
        # The operating system frees this lock when its process dies.
        try:
            with FileLock(self.root / LOCK, timeout=LONGEST_WAIT_SECONDS):
                yield
        except Timeout:
            message = f"Another update has held {self.root} for an hour. Let it finish or end it, then try again."
            self.log(message)
            raise TimeoutError(message) from None

    def _recover(self) -> None:
        """Make the ledger if there is none, and clear up after an update that was killed."""
        interrupted = self.scratch.exists()
        if interrupted:
            shutil.rmtree(self.scratch)
        self.scratch.mkdir()
        if not self.ledger_file.exists():
            ledger.create(self.ledger_file, self.scratch)
        if interrupted:
            self.log("An earlier update was interrupted. Its scratch files were removed.")
        present = set(self.root.glob("runs/[0-9]*"))
        for folder in sorted(present - self._listed_folders()):
            self._set_aside(folder)
        self.refresh_latest()

    def _set_aside(self, folder: Path) -> None:
        """Keep a run that the ledger lacks. The cause may be a kill, but it may also be a ledger from an old backup."""
        unlisted = self.root / "unlisted"
        unlisted.mkdir(exist_ok=True)
        place = Path(tempfile.mkdtemp(prefix=f"{folder.name}-", dir=unlisted))
        folder.replace(place / folder.name)
        self.log(f"runs/{folder.name} is not in the ledger, and was moved to unlisted/{place.name}.")


def _files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}
