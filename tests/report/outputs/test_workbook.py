"""The workbook is read back by two libraries other than the one that wrote it."""

import datetime as dt
import math
import re
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.cli import main
from fieldvital.findings.answer import Answer
from fieldvital.report.outputs import workbook


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("matrix")
    (folder / "a.csv").write_text("part,stage,young,adult\nU,young,0,0\nU,adult,0.5,0.5\nF,young,0,3\nF,adult,0,0\n")
    (folder / "study.toml").write_text('[matrix]\nfile = "a.csv"\n')
    return fv.run(folder / "study.toml")


def written(result, folder):
    result.write(folder, report=False, workbook=True)
    return openpyxl.load_workbook(folder / "results.xlsx")


def with_tables(result, tables, **changes):
    findings = replace(result.findings, answers=(Answer(tables=tables),), **changes)
    return replace(result, findings=findings)


def contents(book):
    rows = list(book["Answer"].values)
    return rows[[row[:2] for row in rows].index(("Sheet", "Table")) + 1 :]


def test_the_first_sheet_has_the_answer(result, tmp_path):
    book = written(result, tmp_path)
    # λ² − 0.5 λ − 1.5 = 0
    assert [cell.value for cell in book.worksheets[0][4]][2:7] == pytest.approx([1.5, None, None, 1, 1.5])


def test_each_csv_file_is_a_sheet_with_the_same_cells(tmp_path):
    arguments = ["demo", "--out", str(tmp_path), "--replicates", "0", "--no-report", "--workbook", "--r-matrices"]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert (tmp_path / "matrices.R").exists()
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None, engine="calamine")
    listed = contents(openpyxl.load_workbook(tmp_path / "results.xlsx"))
    files = {name: tmp_path / (model or "") / f"{table}.csv" for name, table, _, model, *_ in listed}
    assert set(files.values()) == set(tmp_path.rglob("*.csv"))
    for name, path in files.items():
        pd.testing.assert_frame_equal(sheets[name], pd.read_csv(path), check_dtype=False, rtol=1e-11, atol=0)


def test_cells_keep_their_kind(result, tmp_path):
    texts = ["=1+1", "{=1+1}", "<script>", "https://example.org", "007", "<r>a & <b></r>", "#N/A", " é "]
    others = [0, -1.25, math.nan, pd.NA, pd.NaT, math.inf, True, pd.Timestamp("1850-03-01")]
    table = pd.DataFrame({"=A1": texts, "<r>&</r>": pd.Series(others, dtype=object)})
    page = written(with_tables(result, {"odd": table}, name="=2+2"), tmp_path)["odd"]
    assert [(c.value, c.data_type, c.hyperlink) for c in page["A"]] == [(t, "s", None) for t in ["=A1", *texts]]
    assert [c.value for c in page["B"]] == ["<r>&</r>", 0, -1.25, None, None, None, "inf", True, "1850-03-01"]
    assert page.parent["Answer"]["A1"].data_type == "s"


def test_text_too_long_for_a_cell_says_so(result, tmp_path):
    page = written(with_tables(result, {"long": pd.DataFrame({"a": ["x" * 40_000]})}), tmp_path)["long"]
    assert page["A2"].value.endswith("(cut)")


@settings(max_examples=10)
@given(st.lists(st.text(min_size=1), max_size=2))
def test_any_groups_get_valid_sheets_of_their_own(result, tmp_path_factory, names):
    names = list(dict.fromkeys(["a" * 40 + "1", "A" * 40 + "2", "'[x]:*?/\\'", "𝒳" * 31, *names]))
    findings = result.findings
    models = {f"{name}/all": replace(findings.models["all"], group=name) for name in names}
    grouped = replace(findings, groups=dict.fromkeys(names, findings), models=models, by="site")
    path = tmp_path_factory.mktemp("groups") / "results.xlsx"
    workbook.write_workbook(grouped, path)
    book = openpyxl.load_workbook(path)
    assert [row[0] for row in contents(book)] == book.sheetnames[1:]
    assert len({name.lower() for name in book.sheetnames}) == len(book.sheetnames)
    assert all(len(n.encode("utf-16-le")) <= 62 and not re.search(r"[][:*?/\\']", n) for n in book.sheetnames)
    groups = [row[2] for row in contents(book) if row[1] == "matrix"]
    assert len(groups) == len(names) and groups[:4] == names[:4]


def test_names_that_clash_are_numbered(result, tmp_path):
    tables = dict.fromkeys(["history", "answer", "t" * 40, "T" * 41], pd.DataFrame({"a": [1]}))
    book = written(with_tables(result, tables), tmp_path)
    assert book.sheetnames[2:6] == ["history~2", "answer~2", "t" * 31, "T" * 29 + "~2"]


def test_a_table_past_the_row_limit_says_so(result, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 10)
    tables = {"fits": pd.DataFrame({"n": range(9)}), "over": pd.DataFrame({"n": range(10)})}
    book = written(with_tables(result, tables), tmp_path)
    assert [cell.value for cell in book["fits"]["A"]] == ["n", *range(9)]
    *cells, remark = (cell.value for cell in book["over"]["A"])
    assert cells == ["n", *range(8)] and "8 of 10 rows" in remark
    assert [row[5] for row in contents(book) if row[5]] == [remark]


def test_a_repeated_run_gives_the_same_bytes_and_no_workbook_outlives_its_run(result, tmp_path):
    book, path = written(result, tmp_path), tmp_path / "results.xlsx"
    first = path.read_bytes()
    assert book.properties.created == book.properties.modified == dt.datetime(1980, 1, 1)
    with zipfile.ZipFile(path) as packed:
        assert {part.date_time[0] for part in packed.infolist()} == {1980}
    written(result, tmp_path)
    assert path.read_bytes() == first
    result.write(tmp_path, report=False)
    assert not path.exists()
