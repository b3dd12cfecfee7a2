"""An id or a name is never read as markup, a formula or a path, and a number is never made text."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import fieldvital as fv
from fieldvital.pipeline.describing import sections_of
from fieldvital.report import terminal
from fieldvital.report.outputs.tables import write_csv
from fieldvital.report.page import write_page

PLAIN = ["<script>", "=1+1", "$x^$", "[red]", "../x", "_hidden", "@A1", "{0}", "{{ 7 * 7 }}", '"><b>', "CON"]
NAMES = [*PLAIN, "a\x1b[31mb", "bell\x07!", "two\nlines", "back\u202ewards", "no\uffffxml"]
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f\u202e\uffff]")


def read(path):
    return path.read_bytes().decode()


def cells(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def run(folder, table, section):
    table.to_csv(folder / "table.csv", index=False)
    name = json.dumps(" ".join(NAMES))
    (folder / "study.toml").write_text(f'[study]\nname = {name}\n{section}\nfile = "table.csv"\n')
    return fv.run(folder / "study.toml", replicates=0)


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    rows = [[name, *row] for name in NAMES for row in ([0, 100, 50, 0], [1, 50, 0, 90], [2, 50, 50, 0])]
    table = pd.DataFrame(rows, columns=["site", "age", "entered", "deaths", "births"])
    result = run(folder, table, '[life_table]\nsex = "female"\nby = "site"')
    result.write(folder / "out", report=False)
    write_page(result.findings, sections_of(result.findings, result.study), folder / "out")
    return result, folder / "out"


def assert_page_is_text(page):
    assert "&lt;script&gt;" in page
    assert "{{ 7 * 7 }}" in page
    assert not re.search("<script|<b>", page)
    assert not CONTROLS.search(page)


def test_names_in_the_page_and_the_figure(grouped):
    _, out = grouped
    assert_page_is_text(read(out / "report.html"))
    labels = {text.strip() for text in ElementTree.parse(out / "figures" / "groups.svg").getroot().itertext()}
    assert {*PLAIN, "a?[31mb", "two lines"} <= labels


def test_names_in_files_and_folders(grouped):
    _, out = grouped
    assert set(json.loads(read(out / "results.json"))["groups"]) == set(NAMES)
    assert {"'=1+1", "'@A1", "../x", "two\nlines", "bell?!"} <= {row[0] for row in cells(out / "groups.csv")}
    assert len(list(out.glob("groups/*/female/matrix.csv"))) == len(NAMES)
    assert {path.name for path in out.parent.iterdir()} == {"out", "study.toml", "table.csv"}


def test_names_in_the_terminal(grouped, capsys):
    terminal.print_answer(grouped[0].findings)
    printed = capsys.readouterr().out
    assert not CONTROLS.search(printed)
    assert len(printed.splitlines()) == 3 + len(NAMES)
    assert all(f"\n{name}: females" in printed for name in PLAIN)


def test_ids_in_the_page_the_csv_and_the_terminal(tmp_path, capsys):
    table = pd.DataFrame({"id": [*NAMES, "ok"], "sex": "F", "birth_date": "2000-01-01"})
    table = table.assign(death_date=["1999-01-01"] * len(NAMES) + ["2003-01-01"])
    result = run(tmp_path, table, '[individuals]\non_invalid = "exclude"')
    result.write(tmp_path / "out")
    assert_page_is_text(read(tmp_path / "out" / "report.html"))
    for figure in Path(tmp_path / "out" / "figures").glob("*.svg"):
        assert ElementTree.parse(figure).getroot().tag.endswith("svg")
    assert {"'=1+1", "<script>", "{0}", "a?[31mb"} <= {row[4] for row in cells(tmp_path / "out" / "problems.csv")}
    for problem in result.problems:
        terminal.print_problems([problem])
    printed = capsys.readouterr().err
    assert all(f"id {name}:" in printed for name in PLAIN)
    assert not CONTROLS.search(printed)


def test_numbers_stay_numbers_and_formulas_do_not(tmp_path):
    numbers, formulas = [-1, -0.5, -1e-7, 2], ["-1+1", "+A1", " =1", "-1\n=1"]
    table = pd.DataFrame({"float": numbers, "mixed": pd.Series(numbers, dtype=object), "=head": formulas})
    write_csv(table.assign(ending="a\r=1"), tmp_path / "t.csv")
    header, *rows = cells(tmp_path / "t.csv")
    assert header[2] == "'=head"
    assert [(float(a), float(b), c) for a, b, c, _ in rows] == [
        (number, number, f"'{formula}") for number, formula in zip(numbers, formulas, strict=True)
    ]
