"""What a run starts from: a study file, or a table of individuals that needs none."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fieldvital.ingest.columns import expected_headers
from fieldvital.ingest.files.reader import read_table
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.table import Table
from fieldvital.inputs.individuals.settings import Individuals
from fieldvital.pipeline.loading import load_study
from fieldvital.pipeline.study import Study
from fieldvital.problems import refusal

Input: TypeAlias = str | PathLike[str] | pd.DataFrame

# The module of `ingest` that holds a section's VOCABULARY, where it has another name than the section.
_READERS = {
    "individuals": "individuals.ingest.cells",
    "births": "individuals.ingest.births_table",
    "mating_success": "individuals.ingest.mating",
    "fertility_windows": "individuals.ingest.fertility_windows",
}


@dataclass
class Source:
    """A study's settings and its tables. `paths` gathers every file read, so that none is written over."""

    study: Study
    name: str
    folder: Path = Path()
    frame: pd.DataFrame | None = None
    paths: list[Path] = field(default_factory=list)
    as_of: dt.date | None = None
    # Where a `file` of the study really is, if not beside it.
    locate: Mapping[str, Path] = field(default_factory=dict)
    # Shared by the copies made for groups, so that each file is read once.
    tables: dict[object, Table] = field(default_factory=dict, repr=False)

    def table(self, section: TableSection, expected: Collection[str]) -> Table:
        key = (section.file, section.sheet, frozenset(expected))
        if key not in self.tables:
            self.tables[key] = self._read(section, expected)
        return self.tables[key]

    def table_of(self, title: str) -> Table:
        """Return the table that this section of the study file names."""
        section = self.study.tables()[title]
        reader = import_module("fieldvital.inputs." + _READERS.get(title, f"{title}.ingest"))
        return self.table(section, expected_headers(reader.VOCABULARY, section.columns))

    def _read(self, section: TableSection, expected: Collection[str]) -> Table:
        if self.frame is not None:
            return read_table(self.frame, expected=expected)
        return read_table([self.path(name) for name in section.file], expected=expected, sheet=section.sheet)

    def path(self, name: str) -> Path:
        """Return where a `file` of the study is, and remember it as an input."""
        path = self.locate.get(name, self.folder / name)
        self.paths.append(path.resolve())
        return path


def open_source(source: Input, paths: list[Path] | None = None, as_of: dt.date | str | None = None) -> Source:
    """Read the settings. `paths` is filled with the files read, also if the run then fails."""
    return replace(_opened(source, [] if paths is None else paths), as_of=as_date(as_of))


def as_date(value: dt.date | str | None) -> dt.date | None:
    try:
        return None if value is None else dt.date.fromisoformat(str(value)[:10])
    except ValueError:
        raise refusal("bad_setting", f'as_of "{value}" is not a date such as 2020-12-31.') from None


def _opened(source: Input, paths: list[Path]) -> Source:
    if isinstance(source, pd.DataFrame):
        return Source(Study(individuals=Individuals(file=("DataFrame",))), "Table of individuals", frame=source)
    path = Path(source)
    if path.suffix.lower() != ".toml":
        return Source(Study(individuals=Individuals(file=(path.name,))), path.stem, path.parent, paths=paths)
    paths.append(path.resolve())
    study = load_study(path)
    return Source(study, study.study.name or path.stem, path.parent, paths=paths)
