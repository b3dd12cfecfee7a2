import json
import runpy
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from fieldvital.cli import main
from tests.project import ROOT

BABOONS = ROOT / "config" / "baboon_females.toml"
BAD = "id,sex,birth_date,exit_date,fate\nA,F,2003-05-11,1998-03-02,dead\nB,X,2001-01-01,2004-01-01,dead\n"
BAD += "C,F,2001-01-01,2004-01-01,dead\n"


def fieldvital(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def bad(tmp_path):
    (tmp_path / "animals.csv").write_text(BAD)
    return tmp_path / "animals.csv"


def test_run_writes_the_files_of_the_interface(tmp_path):
    done = fieldvital("run", BABOONS, "--out", tmp_path)
    assert done.exit_code == 0
    assert "1.0396" in done.stdout
    for name in ("survival", "fertility", "sensitivity", "elasticity", "life_table"):
        assert (tmp_path / "female" / f"{name}.csv").is_file()
    assert list(pd.read_csv(tmp_path / "problems.csv")) == ["severity", "code", "file", "line", "id", "message"]
    matrix = pd.read_csv(tmp_path / "female" / "matrix.csv", index_col=0)
    assert list(matrix.index) == list(matrix.columns)
    assert matrix.iloc[1, 0] == pytest.approx(0.7938, abs=5e-5)  # P_1 of table 4.2: columns are "from"
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(1.0396, abs=5e-5)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("growing") < page.index("<img")
    assert 'src="http' not in page and "<script" not in page
    assert {"survivorship", "fertility", "elasticity"} <= {path.stem for path in (tmp_path / "figures").iterdir()}


def test_json_prints_results_json_and_nothing_else(tmp_path):
    done = fieldvital("run", BABOONS, "--out", tmp_path, "--json", "--no-report", "--replicates", 0)
    assert done.stdout == (tmp_path / "results.json").read_text()
    assert strict_json(done.stdout)["records"] == {"read": 27, "used": 27, "excluded": 0}
    assert "zeroed_fertility" in done.stderr
    assert not (tmp_path / "report.html").exists()


def test_undefined_numbers_are_null_with_a_reason(tmp_path):
    (tmp_path / "few.csv").write_text("id,sex,birth_date,exit_date,fate\nA,F,2000-01-01,2004-01-01,dead\n")
    done = fieldvital("run", tmp_path / "few.csv", "--out", tmp_path / "out", "--json")
    female = strict_json(done.stdout)["models"]["female"]
    assert (done.exit_code, female["lambda"]) == (0, None)
    assert "mother_id" in female["lambda_reason"]
    assert not (tmp_path / "out" / "female" / "matrix.csv").exists()


def test_demo_runs_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = fieldvital("demo", "--json", "--no-report")
    low, high = strict_json(done.stdout)["models"]["female"]["lambda_interval"]
    assert low < 1.0399 < high  # the simulation's true value
    assert (tmp_path / "fieldvital-demo" / "results.json").is_file()


def test_bad_input_names_every_problem_in_one_pass(bad, tmp_path):
    done = fieldvital("run", bad, "--out", tmp_path / "out")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "animals.csv, line 2, id A: exit_date 1998-03-02 is before birth_date 2003-05-11" in done.stderr
    errors = pd.read_csv(tmp_path / "out" / "problems.csv").query("severity == 'error'")
    assert errors[["code", "line", "id"]].values.tolist() == [
        ["exit_before_birth", 2, "A"],
        ["unknown_sex_code", 3, "B"],
    ]


def test_bad_input_leaves_earlier_outputs_as_they_were(bad, tmp_path):
    out = tmp_path / "out"
    fieldvital("run", BABOONS, "--out", out, "--no-report")
    before = contents(out)
    assert fieldvital("run", bad, "--out", out).exit_code == 2
    after = contents(out)
    assert b"exit_before_birth" in after.pop(out / "problems-rejected.csv")
    assert after == before


def test_a_later_run_removes_its_stale_files_and_no_others(tmp_path):
    out = tmp_path / "out"
    fieldvital("run", BABOONS, "--out", out)
    (out / "female" / "notes.txt").write_text("mine")
    (tmp_path / "few.csv").write_text("id,sex,birth_date,exit_date,fate\nA,F,2000-01-01,2004-01-01,dead\n")
    fieldvital("run", tmp_path / "few.csv", "--out", out, "--no-report")
    assert sorted(path.name for path in (out / "female").iterdir()) == ["life_table.csv", "notes.txt"]
    assert not (out / "report.html").exists()


@pytest.mark.parametrize("valid", [True, False])
def test_an_input_is_never_written_over(tmp_path, valid):
    table = tmp_path / "problems.csv"
    shutil.copy(ROOT / "sample_data" / "simulated_primates.csv", table) if valid else table.write_text(BAD)
    before = contents(tmp_path)
    assert fieldvital("run", table, "--out", tmp_path, "--no-report", "--replicates", 0).exit_code == 2
    assert contents(tmp_path) == before


def test_check_validates_only(bad):
    assert fieldvital("check", bad).exit_code == 2
    done = fieldvital("check", BABOONS)
    assert (done.exit_code, "27 read" in done.stdout, "λ" in done.stdout) == (0, True, False)


@pytest.mark.parametrize("name", ["nowhere.csv", "nowhere.toml", "."])
def test_a_missing_input_is_bad_input(tmp_path, name):
    done = fieldvital("run", tmp_path / name, "--out", tmp_path / "out")
    assert (done.exit_code, "error" in done.stderr) == (2, True)


def test_an_output_folder_that_is_a_file_is_bad_input(bad):
    done = fieldvital("run", BABOONS, "--out", bad)
    assert (done.exit_code, bad.read_text()) == (2, BAD)


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", str(tmp_path)])
    runpy.run_path(str(ROOT / "pipelines" / "run_from_python.py"))
    assert "Females: growing" in capsys.readouterr().out


def test_ci_runs_the_readme_test_command():
    command = next(
        line for line in (ROOT / "README.md").read_text(encoding="utf-8").splitlines() if "bin/pytest" in line
    )
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()
