import datetime as dt

import pytest

from fieldvital.pipeline.loading import load_study
from fieldvital.problems import InputError

TABLE = '[individuals]\nfile = "animals.csv"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_text(text, encoding=encoding)
        return load_study(tmp_path / "study.toml")

    return load


def problems(load, text):
    with pytest.raises(InputError) as refused:
        load(text)
    return refused.value.problems


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load(TABLE + '[study]\nname = "Zoë"', encoding).study.name == "Zoë"


def test_a_window_of_years_covers_them_whole(load):
    window = load(TABLE + '[study]\nstart = 1990\nend = "1995"').study
    assert (window.start, window.end) == (dt.date(1990, 1, 1), dt.date(1995, 12, 31))


def test_a_code_may_be_a_number_or_stand_alone(load):
    settings = load(TABLE + 'sex = { female = 1, male = [2, "m"] }\nno_date = 9999-12-31').individuals
    assert (settings.sex.female, settings.sex.male, settings.no_date) == (("1",), ("2", "m"), ("9999-12-31",))


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        (TABLE + 'on_invalud = "stop"', "unknown_key", 3, '"on_invalid"'),
        (TABLE + 'sex = { femal = "1" }', "unknown_key", 3, '"female"'),
        (TABLE + "[modle]", "unknown_key", 3, '"model"'),
        (TABLE + '[model]\nestimator = "km"', "bad_setting", 4, "kaplan-meier"),
        (TABLE + "[model]\nstep_years = 0", "bad_setting", 4, "step_years"),
        (TABLE + "[study]\nstart = 90", "bad_setting", 4, "a year"),
        (TABLE + "[study]\nstart = 2000\nend = 1990", "bad_setting", 3, "later than start"),
        ('[life_table]\nfile = "a.csv"', "missing_key", 1, "life_table.sex"),
        ('[individuals]\nfile = "C:\\data\\a.csv"', "study_syntax", 2, "paths"),
        ("", "bad_setting", None, "exactly one"),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, code, line, words):
    (problem,) = problems(load, text)
    assert (problem.code, problem.file, problem.line) == (code, "study.toml", line)
    assert words in problem.message


def test_all_faults_come_in_one_pass(load):
    assert {p.line for p in problems(load, TABLE + 'date_order = "x"\n[model]\ncensus = "mid"\nstep = 1')} == {3, 5, 6}


def test_a_missing_study_file(tmp_path):
    with pytest.raises(InputError, match="Check the path"):
        load_study(tmp_path / "none.toml")
