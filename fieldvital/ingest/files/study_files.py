"""The files that a study names, each read once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from fieldvital.ingest.columns import Vocabulary, expected_headers
from fieldvital.ingest.files.reader import read_table
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.table import Table


@dataclass(frozen=True)
class _TableKey:
    """All that decides how a table is read. The expected headers help to find the sheet and the header's line."""

    files: tuple[str, ...]
    sheet: str | int | None
    expected: frozenset[str]


@dataclass
class StudyFiles:
    """Finds and reads a study's tables. The groups of a study share one, so that no file is read twice.

    Attributes
    ----------
    folder
        The folder from which the study file's paths start.
    frame
        A DataFrame that stands in place of a file.
    paths
        Every file read so far, so that no output is written over one.
    locate
        Where a `file` of the study really is, if it is not in `folder`, as in an archive.
    """

    folder: Path = Path()
    frame: pd.DataFrame | None = None
    paths: list[Path] = field(default_factory=list)
    locate: Mapping[str, Path] = field(default_factory=dict)
    _tables: dict[_TableKey, Table] = field(default_factory=dict, init=False, repr=False)
    _headless_tables: dict[Path, Table] = field(default_factory=dict, init=False, repr=False)

    def path(self, name: str) -> Path:
        """Return where the file that the study calls `name` is, and remember it as an input."""
        path = self.locate.get(name, self.folder / name)
        self.paths.append(path.resolve())
        return path

    def table(self, section: TableSection, vocabulary: Vocabulary) -> Table:
        """Return the table that a section names.

        Parameters
        ----------
        section
            The section of the study file, with its `file`, `sheet` and `columns`.
        vocabulary
            The columns that such a table may have.
        """
        expected = expected_headers(vocabulary, section.columns)
        key = _TableKey(section.file, section.sheet, frozenset(expected))
        if key in self._tables:
            return self._tables[key]
        if self.frame is not None:
            table = read_table(self.frame, expected=expected)
        else:
            paths = [self.path(name) for name in section.file]
            table = read_table(paths, expected=expected, sheet=section.sheet)
        self._tables[key] = table
        return table

    def headless_table(self, path: Path, sheet: str | int | None) -> Table:
        """Return the file at `path`, or its `sheet`, with its first line read as a row like any other."""
        if path not in self._headless_tables:
            self._headless_tables[path] = read_table(path, sheet=sheet, header=False)
        return self._headless_tables[path]

    def rows_read(self) -> dict[tuple[str, ...], int]:
        """Return the number of rows in each table with a header that was read, by its `file` names."""
        return {key.files: len(table) for key, table in self._tables.items()}
