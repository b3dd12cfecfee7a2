"""The files that a run reads, found and hashed without the numerical libraries."""

import hashlib
import json
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

from fieldvital.ingest.study_text import decode_study
from fieldvital.pipeline.bare_table import settings_for_table
from fieldvital.problems import InputError, refusal

# The keys within these are column names, so `file` there names no file.
_COLUMN_KEYS = ("columns", "where")


@dataclass(frozen=True)
class Inputs:
    """What a run is made from. These fields are stored in run.json, and so belong to the archive's format.

    A place is a file's path within a copy of the inputs. It ends in the file's own name.

    Attributes
    ----------
    main
        The place of the study file, or of the table that needs none.
    settings
        The study file's content, without its `file` keys.
    sections
        The names in each section's `file`, by the section's title.
    places
        The place of each of those names.
    sha256
        The digest of the file at each place.
    """

    main: str
    settings: dict[str, Any]
    sections: dict[str, list[str]]
    places: dict[str, str]
    sha256: dict[str, str]

    def places_of(self, title: str) -> list[str]:
        """Return the places of the files that the section with this `title` names."""
        return [self.places[name] for name in self.sections.get(title, [])]

    @property
    def settings_digest(self) -> str:
        """A digest that is the same for the same settings."""
        # Sections and their keys may come in any order. Deeper down, as among stages, order can matter.
        ordered = []
        for title, section in sorted(self.settings.items()):
            if isinstance(section, dict):
                section = sorted(section.items())
            ordered.append((title, section))
        return _digest_of(ordered)

    @property
    def digest(self) -> str:
        """A digest that is the same for the same settings and content, whatever the files are called."""
        content = []
        for title in sorted(self.sections):
            digests = [self.sha256[place] for place in self.places_of(title)]
            content.append((title, digests))
        return _digest_of([self.settings_digest, content])


def find_inputs(source: Path) -> tuple[Inputs, dict[str, Path]]:
    """Return the inputs of `source`, a study file or a table, and the original file of each place."""
    settings, study_digest = _read_settings(source)
    sections = dict(_take_files(settings, ""))
    paths = {}
    for names in sections.values():
        for name in names:
            paths[name] = source.parent / name

    place_of = _places([source, *paths.values()])
    originals = {place: path for path, place in place_of.items()}
    sha256 = {}
    for place, path in originals.items():
        if path == source and study_digest:
            sha256[place] = study_digest
            continue
        try:
            sha256[place] = file_digest(path)
        except OSError:
            _refuse(source, path)

    inputs = Inputs(
        main=place_of[source],
        # Dates become text, as they will be when they are read back from run.json.
        settings=json.loads(json.dumps(settings, default=str)),
        sections=sections,
        places={name: place_of[path] for name, path in paths.items()},
        sha256=sha256,
    )
    return inputs, originals


def file_digest(path: Path) -> str:
    """Return the SHA-256 of the file at `path`. A pipe or a folder counts as not found."""
    if not path.is_file():
        raise FileNotFoundError(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def changed_while_read(path: Path) -> InputError:
    """Return the exception for a file at `path` that is still being written."""
    message = "This file changed while it was read, so the run was not recorded. Update again once it is complete."
    return refusal("input_changed", message, str(path))


def _read_settings(source: Path) -> tuple[dict[str, Any], str]:
    """Return the settings, and the digest of the very bytes that they came from. A bare table has no such digest."""
    if source.suffix.lower() != ".toml":
        return settings_for_table(source.name), ""
    try:
        content = source.read_bytes()
        settings = tomllib.loads(decode_study(content))
    except (OSError, tomllib.TOMLDecodeError):
        _refuse(source, source)
    return settings, hashlib.sha256(content).hexdigest()


def _take_files(section: Any, title: str) -> Iterator[tuple[str, list[str]]]:
    """Remove each `file` key, at any depth, and yield its section's title and its names."""
    if isinstance(section, list):
        section = dict(enumerate(section))
    if not isinstance(section, dict):
        return

    names = section.get("file")
    if not isinstance(names, list):
        names = [names]
    if all(_can_be_path(name) for name in names):
        del section["file"]
        yield title, names

    for key, value in section.items():
        if key in _COLUMN_KEYS:
            continue
        inner_title = key
        if title:
            inner_title = f"{title}.{key}"
        yield from _take_files(value, inner_title)


def _can_be_path(name: object) -> bool:
    return isinstance(name, str) and "\0" not in name


def _places(paths: list[Path]) -> dict[Path, str]:
    """Give each file one place, however many of the paths lead to it."""
    by_file: dict[Path, str] = {}
    for path in paths:
        file = path.resolve()
        if file not in by_file:
            taken = {_first_part(place) for place in by_file.values()}
            free = (place for place in _possible_places(path) if _first_part(place) not in taken)
            by_file[file] = next(free)
    return {path: by_file[path.resolve()] for path in paths}


def _possible_places(path: Path) -> Iterator[str]:
    """Yield the file's name alone, then under its own folder's name, and then under 2, 3 and so on."""
    yield path.name
    folder = path.resolve().parent.name
    if folder:
        yield f"{folder}/{path.name}"
    for number in count(2):
        yield f"{number}/{path.name}"


def _first_part(place: str) -> str:
    # Windows and macOS do not tell names apart by their case.
    return place.partition("/")[0].casefold()


def _refuse(source: Path, path: Path) -> NoReturn:
    """Let the usual readers say what is wrong. They load pandas, so they are imported only here."""
    from fieldvital.ingest.files.reader import read_table
    from fieldvital.pipeline.job import open_job

    open_job(source)
    if path.is_file() or path.is_dir() or not path.exists():
        read_table(path)
        raise changed_while_read(path)
    raise refusal("not_a_file", "An archive cannot read from a pipe or a device. Save it as a file first.", str(path))


def _digest_of(content: Any) -> str:
    text = json.dumps(content)
    return hashlib.sha256(text.encode()).hexdigest()
