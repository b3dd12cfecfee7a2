"""Follow "Adding an input" of docs/contributing.md in a copy of the package: one folder, and one entry in the list."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.project import ROOT

# By hand, λ is (80 + 60 + 25 + 35) / 200 = 1 on the hill, and (30 + 10) / 50 = 0.8 in the fen.
COUNTS = "site,adults,survivors,recruits\nhill,100,80,25\nhill,100,60,35\nfen,50,30,10\n"


@pytest.fixture(scope="module")
def extended_package(tmp_path_factory):
    root = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(ROOT / "fieldvital", root / "fieldvital")
    shutil.copytree(ROOT / "tests" / "inputs" / "adult_counts", package / "inputs" / "adult_counts")
    listing = package / "pipeline" / "kinds.py"
    text = listing.read_text(encoding="utf-8")
    opening = "KINDS: tuple[AnyKind, ...] = (\n"
    assert opening in text
    entry = f"from fieldvital.inputs.adult_counts.kind import ADULT_COUNTS\n{opening}    ADULT_COUNTS,\n"
    listing.write_text(text.replace(opening, entry), encoding="utf-8")
    return root


@pytest.fixture
def python(extended_package, tmp_path):
    def python(*arguments, table=COUNTS, keys=""):
        (tmp_path / "counts.csv").write_text(table, encoding="utf-8")
        (tmp_path / "study.toml").write_text(f'[adult_counts]\nfile = "counts.csv"\n{keys}', encoding="utf-8")
        environment = os.environ | {"PYTHONPATH": str(extended_package), "PYTHONIOENCODING": "utf-8"}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")

    return python


def test_check_names_the_file_the_line_and_the_remedy(python):
    done = python("-m", "fieldvital", "check", "study.toml", table=COUNTS + "fen,40,41,0\n")
    assert done.returncode == 2
    assert "counts.csv, line 5: 41 of 40 adults cannot have survived. Correct the row" in done.stderr


def test_groups_questions_and_the_report(python, tmp_path):
    keys = 'by = "site"\n[analysis]\nwhat_if.halved = { rate = "fertility", multiply = 0.5 }'
    done = python("-m", "fieldvital", "run", "study.toml", "--out", "out", keys=keys)
    assert done.returncode == 0, done.stderr
    models = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))["models"]
    growth_rates = {name: model["lambda"] for name, model in models.items()}
    assert growth_rates == pytest.approx({"fen/female": 0.8, "hill/female": 1})
    assert models["fen/female"]["analyses"]["what_if"][0]["lambda"] == pytest.approx(35 / 50)
    page = (tmp_path / "out" / "groups" / "hill" / "report.html").read_text(encoding="utf-8")
    assert "The rates rest on 200 adult-years." in page
    assert "We pooled the survivors and recruits of all years." in page


def test_the_archive_explains_a_change_and_reproduces_a_run(python):
    update = ("-m", "fieldvital", "update", "study.toml", "--archive", "archive", "--no-report", "--json")
    assert python(*update).returncode == 0
    done = python(*update, table=COUNTS + "fen,50,20,10\n")
    change = json.loads(done.stdout)["changes"]["lambda"]["female"]
    assert (change["before"], change["data"]) == pytest.approx((240 / 250, 270 / 300 - 240 / 250))
    again = python("-m", "fieldvital", "reproduce", "--archive", "archive", "--run", "1", "--out", "again")
    assert "The numbers match those of run 1." in again.stdout


def test_its_schema_is_public(python):
    done = python("-c", "import fieldvital as fv; print(list(fv.schema('adult_counts').columns))")
    assert done.stdout.strip() == "['adults', 'survivors', 'recruits']"
