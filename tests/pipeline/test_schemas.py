"""The named schemas, as a user applies them, and the settings of pandera that must not reach a run."""

import os
import subprocess
import sys
import typing
from pathlib import Path

import pandas as pd
import pandera.pandas as pa
import pytest
from pandera.config import ValidationDepth, config_context

import fieldvital as fv
from fieldvital.ingest.settings import TableSection
from fieldvital.pipeline.kinds import KINDS
from fieldvital.problems.catalogue import CATALOGUE

PRIMATES = Path(__file__).parents[2] / "sample_data" / "simulated_primates.csv"


@pytest.fixture
def animals():
    return pd.DataFrame(
        {
            "id": ["Ava", "Bo", "Cy"],
            "sex": ["F", "M", "F"],
            "birth_date": ["2001-05-01", "2003-06-01", "2004-07-01"],
            "exit_date": ["2010-01-31", "2002-06-01", "2012-03-01"],
            "fate": ["dead", "dead", "alive"],
        }
    )


def failures(schema, frame):
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        schema.validate(frame, lazy=True)
    cases = raised.value.failure_cases
    return set(zip(cases["check"], cases["index"], strict=True))


def sections_with_a_table():
    """Return every section of a study file that names a table, going by the kinds' settings alone."""
    sections = []
    for kind in KINDS:
        for name, field in kind.settings.model_fields.items():
            types = [field.annotation, *typing.get_args(field.annotation)]
            if any(isinstance(each, type) and issubclass(each, TableSection) for each in types):
                sections.append(name)
    return sections


@pytest.mark.parametrize("name", sections_with_a_table())
def test_every_table_has_a_schema_that_describes_its_columns_and_rules(name):
    schema = fv.schema(name)
    assert schema.name == name
    assert schema.description
    assert schema.columns
    assert all(column.description for column in schema.columns.values())
    readable, *rules = schema.checks
    assert readable.name == "readable"
    assert rules
    for check in rules:
        assert check.name in CATALOGUE
        assert check.description


@pytest.mark.parametrize("dates", [[], ["birth_date", "entry_date", "exit_date"]])
def test_a_sound_frame_passes_and_is_not_changed(dates):
    frame = pd.read_csv(PRIMATES, parse_dates=dates).assign(remark="seen")
    before = frame.copy()
    schema = fv.schema("individuals")
    assert type(schema) is pa.DataFrameSchema
    pd.testing.assert_frame_equal(schema.validate(frame, lazy=True), before)
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("index", [[0, 1, 2], ["a", "b", "c"], [9, 4, 9]])
def test_a_failure_gives_the_code_and_the_label_of_the_row(animals, index):
    frame = animals.set_axis(index)
    assert failures(fv.schema("individuals"), frame) == {("exit_before_birth", index[1])}


def test_a_blank_row_does_not_shift_the_rows_below_it(animals):
    frame = animals.reindex([0, 7, 1, 2])
    assert failures(fv.schema("individuals"), frame) == {("exit_before_birth", 1)}


def test_a_frame_that_was_corrected_in_place_is_read_again(animals):
    schema = fv.schema("individuals")
    with pytest.raises(pa.errors.SchemaError, match="exit_before_birth"):
        schema.validate(animals, inplace=True)
    animals.loc[1, "exit_date"] = "2012-06-01"
    schema.validate(animals, inplace=True)


def test_a_frame_that_cannot_be_read_fails_with_the_reason(animals):
    schema = fv.schema("individuals")
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        schema.validate(animals.drop(columns="birth_date"), lazy=True)
    [case] = raised.value.failure_cases.itertuples()
    assert case.check == "readable"
    assert "No column is named birth_date" in case.failure_case


def test_a_frame_with_no_rows_fails(animals):
    with pytest.raises(pa.errors.SchemaErrors, match="no rows"):
        fv.schema("individuals").validate(animals[:0], lazy=True)


def test_a_required_column_is_asked_for(animals):
    assert ("column_in_dataframe", None) in failures(fv.schema("individuals"), animals.drop(columns="id"))


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(fv.InputError, match='Did you mean "individuals"'):
        fv.schema("indviduals")
    with pytest.raises(fv.InputError, match="The tables are individuals"):
        fv.schema("oak")


@pytest.mark.parametrize(
    "setting",
    [
        {"validation_enabled": False},
        {"validation_depth": ValidationDepth.SCHEMA_ONLY},
        {"validation_depth": ValidationDepth.DATA_ONLY},
        {"cache_dataframe": True, "keep_cached_dataframe": True},
    ],
)
def test_the_callers_pandera_context_turns_no_check_off(animals, setting):
    with config_context(**setting), pytest.raises(fv.InputError) as raised:
        fv.run(animals, replicates=0)
    assert raised.value.problems[0].code == "exit_before_birth"


@pytest.mark.parametrize(
    "variables",
    [
        {"PANDERA_VALIDATION_ENABLED": "False"},
        {"PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"},
        {"PANDERA_USE_NARWHALS_BACKEND": "True"},
        {
            "PANDERA_VALIDATION_DEPTH": "DATA_ONLY",
            "PANDERA_CACHE_DATAFRAME": "True",
            "PANDERA_KEEP_CACHED_DATAFRAME": "True",
            "PANDERA_SYNTHESIS_BACKEND": "faker",
        },
    ],
    ids=" ".join,
)
def test_the_environment_turns_no_check_off(animals, tmp_path, variables):
    path = tmp_path / "animals.csv"
    animals.to_csv(path, index=False)
    command = [sys.executable, "-m", "fieldvital", "check", str(path)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "exit_date 2002-06-01 is before birth_date 2003-06-01." in done.stdout + done.stderr
