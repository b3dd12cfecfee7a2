import gzip
import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldvital.ingest.files.mark import is_inp, parse_inp
from fieldvital.ingest.files.reader import read_table
from fieldvital.problems import InputError

NESTS = """/* Simulated nests; Père David's marsh
   second line */
Nest survival group=1;
/*A*/\t1 9 9 0 1;
/*B*/ 5 5 9 1 1 ;

nest survival Group = 2 ;
3 15 15 0 1; 8 32 32 0 2;
"""
ROWS = [row.split() for row in ("1 1 9 9 0 1", "1 5 5 9 1 1", "2 3 15 15 0 1", "2 8 32 32 0 2")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", ["a.inp", "A.INP", "a.inp.gz"])
def test_statements_become_rows_however_saved(tmp_path, encoding, ending, name):
    data = NESTS.replace("\n", ending).encode(encoding)
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    table = read_table(tmp_path / name)
    assert is_inp(table)
    assert list(table.cells) == ["group", *(f"column {n}" for n in range(1, 6))]
    assert table.cells.to_numpy().tolist() == ROWS
    assert table.lines.tolist() == [4, 5, 8, 8]


def test_a_record_may_run_over_lines_if_it_is_as_long_as_the_rest():
    table = parse_inp(b"0101 1\n 2.5;\n0011 1 3.5;\n", "a.inp")
    assert table.cells.to_numpy().tolist() == [["", "0101", "1", "2.5"], ["", "0011", "1", "3.5"]]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("101 1;\n/* open\n110 1;\n", "unclosed_comment", 2),
        ("/*A*/ 101 1;\n/*B 110 1;\n/*C*/ 111 1;\n", "unclosed_comment", 2),
        ("101 1;\nB*/ 110 1;\n", "unopened_comment", 2),
        ("101 1;\n110 1\n", "missing_semicolon", 2),
        ("101 1;\n110 1\n111 1;\n100 1;\n", "missing_semicolon", 2),
        ("101 1\n110 1\n111 1;\n", "missing_semicolon", 1),
        ("101 1\n110 1;\n111 1\n100 1;\n", "missing_semicolon", 1),
        ("Nest survival group=1\n1 9 9 0 1;\n5 5 9 1 1;\n", "missing_semicolon", 1),
        ("1 2 3 4;\n4 5 6\n7 8;\n70 80 90;\n", "missing_semicolon", 2),
        ("/* only this */", "empty_file", None),
        ("recovery matrix group=1;", "empty_file", None),
        ("101 1;\n" + "1 " * 2001 + ";", "too_many_columns", 2),
        ("101 1;\n" + "1" * 100_001 + ";", "long_cell", 2),
        ("101 1;\n\0", "not_text", 2),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_an_error_with_its_line(text, code, line):
    with pytest.raises(InputError) as caught:
        parse_inp(text.encode(), "a.inp")
    assert [(each.code, each.file, each.line) for each in caught.value.problems] == [(code, "a.inp", line)]


def test_several_files_are_of_one_kind(tmp_path):
    for name in ("a.inp", "b.inp", "c.csv"):
        (tmp_path / name).write_text("101 1;\n110 2;\n")
    assert is_inp(read_table([tmp_path / "a.inp", tmp_path / "b.inp"]))
    assert not is_inp(read_table(tmp_path / "c.csv"))
    with pytest.raises(InputError, match="one kind"):
        read_table([tmp_path / "a.inp", tmp_path / "c.csv"])


@pytest.mark.parametrize(
    ("name", "shape"),
    [("dippers/dipper", (294, 4)), ("nests/killdeer", (18, 6)), ("band-recoveries/mallards", (10, 10))],
)
def test_real_files(shared, name, shape):
    assert read_table(shared / "field-data" / f"{name}.inp").cells.shape == shape


@given(
    st.lists(st.lists(st.text("0123456789.-", min_size=1, max_size=4), min_size=1, max_size=5), min_size=1),
    st.sampled_from([" ", "\t", "\u00a0 ", "/* a; b */"]),
    st.sampled_from(["\n", "\n\n", " /* 1 2;\n*/ "]),
)
def test_what_is_written_is_read_back(rows, gap, between):
    table = parse_inp(between.join(gap.join(row) + ";" for row in rows).encode(), "a.inp")
    assert [list(filter(None, row)) for row in table.cells.to_numpy()] == rows
    assert table.lines.tolist() == [1 + n * between.count("\n") for n in range(len(rows))]


def damaged(data, rng):
    pieces = [
        b";",
        b"/*",
        b"*/",
        b"\n",
        b"\r",
        b" ",
        b"group=3;",
        b"-",
        b"\xff",
        b"\0",
        b"\xc2\x85",
        b"\x1c",
        b"9" * 30,
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(pieces), rng.choice(pieces), rng.randbytes(2), data[at : at + 20]])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, 5, 200]) :]
    return data


def test_a_damaged_file_gives_a_table_or_a_clear_error():
    rng, outcomes = random.Random(1), set()
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "1000"))):
        data = damaged(rng.choice([NESTS.encode(), NESTS.encode("utf-16"), b"101 1\n 2;\n110 1\n 3;\n"]), rng)
        try:
            table = parse_inp(data, "a.inp")
        except InputError as error:
            assert str(error).startswith("a.inp")
            outcomes.add(error.problems[0].code)
        else:
            assert (table.cells["column 1"] != "").all()
            assert 1 <= table.lines.min() <= table.lines.max() <= 1 + data.count(b"\n") + data.count(b"\r")
            outcomes.add("table")
    assert outcomes >= {"table", "missing_semicolon", "unclosed_comment"}
