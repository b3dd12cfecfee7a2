"""The files that a run reads: found and hashed without the numerical libraries, then copied, packed and unpacked."""

import gzip
import hashlib
import json
import shutil
import tomllib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from fieldvital.ingest.study_text import decode_study
from fieldvital.pipeline.bare_table import settings_for_table
from fieldvital.problems import InputError, refusal

# Their keys are column names, so `file` there names no file.
_COLUMN_KEYS = ("columns", "where")


@dataclass(frozen=True)
class Inputs:
    """What a run is made from. A place is a file's path within a copy, and keeps the file's own name."""

    # The place of the study file, or of the table that needs none.
    main: str
    # The study file's content, but for its `file` keys.
    settings: dict[str, Any]
    # The `file` names of each section, the place of each name, and the SHA-256 of each place.
    sections: dict[str, list[str]]
    places: dict[str, str]
    sha256: dict[str, str]

    @property
    def settings_digest(self) -> str:
        # Sections and their keys may come in any order. Deeper down, as among stages, order can matter.
        ordered = {
            name: sorted(keys.items()) if isinstance(keys, dict) else keys for name, keys in self.settings.items()
        }
        return _digest_of(sorted(ordered.items()))

    @property
    def digest(self) -> str:
        """The same for the same settings and content, whatever the files are called."""
        content = {title: [self.sha256[self.places[name]] for name in names] for title, names in self.sections.items()}
        return _digest_of([self.settings_digest, sorted(content.items())])


def find_inputs(source: Path) -> tuple[Inputs, dict[str, Path]]:
    """Return the inputs as they are now, and the original of each place."""
    is_study = source.suffix.lower() == ".toml"
    try:
        content = source.read_bytes() if is_study else b""
        settings = tomllib.loads(decode_study(content)) if is_study else settings_for_table(source.name)
    except (OSError, tomllib.TOMLDecodeError):
        _refuse(source, source)
    sections = dict(_take_files(settings, ""))
    paths = {name: source.parent / name for names in sections.values() for name in names}
    place_of = _places([source, *paths.values()])
    originals = {place: path for path, place in place_of.items()}
    sha256 = {}
    for place, path in originals.items():
        try:
            sha256[place] = hashlib.sha256(content).hexdigest() if is_study and path == source else file_digest(path)
        except OSError:
            _refuse(source, path)
    places = {name: place_of[path] for name, path in paths.items()}
    return Inputs(place_of[source], json.loads(json.dumps(settings, default=str)), sections, places, sha256), originals


def _take_files(section: Any, title: str) -> Iterator[tuple[str, list[str]]]:
    """Remove each `file` key, at any depth, and yield its section's title and its names."""
    if isinstance(section, list):
        section = dict(enumerate(section))
    if not isinstance(section, dict):
        return
    names: list[Any] = section["file"] if isinstance(section.get("file"), list) else [section.get("file")]
    if all(isinstance(name, str) and "\0" not in name for name in names):
        del section["file"]
        yield title, names
    for key, value in section.items():
        if key not in _COLUMN_KEYS:
            yield from _take_files(value, f"{title}.{key}" if title else key)


def _places(paths: list[Path]) -> dict[Path, str]:
    """Give each file one place, under a folder only where its name is taken."""
    taken: dict[Path, str] = {}
    for path in paths:
        real = path.resolve()
        used = {place.partition("/")[0].casefold() for place in taken.values()}
        folders = [real.parent.name, *map(str, range(2, len(paths) + 3))]
        options = [path.name, *(f"{folder}/{path.name}" for folder in folders if folder)]
        taken.setdefault(real, next(place for place in options if place.partition("/")[0].casefold() not in used))
    return {path: taken[path.resolve()] for path in paths}


def _refuse(source: Path, path: Path) -> NoReturn:
    """Let the usual readers say what is wrong."""
    from fieldvital.ingest.files.reader import read_table
    from fieldvital.pipeline.job import open_job

    open_job(source)
    if path.is_file() or path.is_dir() or not path.exists():
        read_table(path)
        raise _changed(path)
    raise refusal("not_a_file", "An archive cannot read from a pipe or a device. Save it as a file first.", str(path))


def _digest_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def file_digest(path: Path) -> str:
    if not path.is_file():
        raise FileNotFoundError(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _changed(path: Path) -> InputError:
    message = "This file changed while it was read, so the run was not recorded. Update again once it is complete."
    return refusal("input_changed", message, str(path))


def check_unchanged(inputs: Inputs, originals: dict[str, Path]) -> None:
    for place, path in originals.items():
        if not path.is_file() or file_digest(path) != inputs.sha256[place]:
            raise _changed(path)


def take_snapshot(inputs: Inputs, originals: dict[str, Path], folder: Path) -> None:
    for place, path in originals.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        if not path.is_file() or file_digest(shutil.copyfile(path, folder / place)) != inputs.sha256[place]:
            raise _changed(path)


def pack(inputs: Inputs, snapshot: Path, folder: Path) -> None:
    for place in inputs.sha256:
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        with (snapshot / place).open("rb") as plain, gzip.GzipFile(folder / f"{place}.gz", "wb", 6, mtime=0) as packed:
            shutil.copyfileobj(plain, packed)


def unpack(inputs: Inputs, folder: Path, snapshot: Path) -> None:
    """Restore a run's inputs, or raise `InputError` if they are not what was stored."""
    for place, digest in inputs.sha256.items():
        stored, target = folder / f"{place}.gz", snapshot / place
        damaged = refusal("damaged_archive", "This copy is missing or damaged. Restore it from a backup.", str(stored))
        if not target.resolve().is_relative_to(snapshot.resolve()):
            raise damaged
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with gzip.open(stored) as packed, target.open("wb") as plain:
                shutil.copyfileobj(packed, plain)
        except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
            raise damaged from None
        if file_digest(target) != digest:
            raise damaged
