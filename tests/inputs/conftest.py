import itertools

import pytest

import fieldvital as fv
from fieldvital.ingest.files.reader import read_table
from fieldvital.inputs.individuals.ingest.animals import read_individuals
from fieldvital.pipeline.loading import load_study
from fieldvital.problems import InputError


class Studies:
    """Writes a table and its study file, with `settings` as further lines of the table's section."""

    def __init__(self, folder):
        self.folder, self.numbers = folder, itertools.count()

    def write(self, text, settings="", section="individuals"):
        path = self.folder / f"{next(self.numbers)}.toml"
        path.with_suffix(".csv").write_text(text, encoding="utf-8")
        path.write_text(f'[{section}]\nfile = "{path.stem}.csv"\n{settings}\n', encoding="utf-8")
        return path

    def run(self, *study):
        return fv.run(self.write(*study))

    def histories(self, *study):
        path = self.write(*study)
        settings = load_study(path)
        return read_individuals(read_table(path.with_suffix(".csv")), settings.individuals, settings.study).records

    def errors(self, *study):
        with pytest.raises(InputError) as refused:
            self.run(*study)
        return [(p.code, p.line, p.id) for p in refused.value.problems if p.severity == "error"]


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    return Studies(tmp_path_factory.mktemp("studies"))
