import csv
import datetime as dt
import gzip
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldvital.ingest.files.reader import read_table
from fieldvital.ingest.table import distinct, header_key
from fieldvital.problems import InputError

NAMES = ["id", "sex", "birth_date"]
ROWS = [["007", "F", "2001-02-03"], ["NA", "M", ""], ["Zoë", "F", "1987"]]
HEADER = "id,sex,birth_date\n"
BODY = "007,F,2001-02-03\nNA,M,\nZoë,F,1987\n"
CLEAN = HEADER + BODY


@pytest.fixture
def read(tmp_path):
    def read(content, expected=NAMES):
        path = tmp_path / "animals.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, expected=expected)

    return read


def codes(table):
    return [note.code for note in table.notes]


@pytest.mark.parametrize("expected", [NAMES, ()])
@pytest.mark.parametrize(
    ("content", "lines", "notes"),
    [
        (CLEAN, [2, 3, 4], []),
        (CLEAN.rstrip(), [2, 3, 4], []),
        (CLEAN.encode("utf-8-sig"), [2, 3, 4], []),
        (CLEAN.encode("utf-16"), [2, 3, 4], ["encoding"]),
        (CLEAN.encode("utf-16-be"), [2, 3, 4], ["encoding"]),
        (CLEAN.encode("cp1252"), [2, 3, 4], ["encoding"]),
        *[(CLEAN.replace("\n", end), [2, 3, 4], []) for end in ("\r", "\r\n", "\r\r\n")],
        *[(CLEAN.replace(",", mark), [2, 3, 4], ["delimiter"]) for mark in ";\t|"],
        ("sep=;\n" + CLEAN.replace(",", ";"), [3, 4, 5], ["delimiter"]),
        (CLEAN.replace(",", "\u00a0, "), [2, 3, 4], []),
        (CLEAN.replace(",F", ', "F"'), [2, 3, 4], []),
        ("\n,,\n" + CLEAN.replace("\n", "\n\n"), [5, 7, 9], []),
        (CLEAN.replace("\n", ",,\n"), [2, 3, 4], []),
        (HEADER + BODY.replace("\n", ",\n"), [2, 3, 4], []),
        ("".join("," + line for line in CLEAN.splitlines(True)), [2, 3, 4], []),
        ("Herd book\n\n" + CLEAN, [4, 5, 6], ["skipped_row"]),
        ("Herd book,,\n" + CLEAN, [3, 4, 5], ["skipped_row"]),
        (HEADER + "Dates are as observed\n" + BODY, [3, 4, 5], ["skipped_row"]),
        (HEADER + "text,F/M,yyyy-mm-dd\n" + BODY, [3, 4, 5], ["skipped_row"]),
        (HEADER + "-,(F or M),years\n" + BODY, [3, 4, 5], ["skipped_row"]),
        (CLEAN + "\nNote: checked twice, by hand\nTotal,3\n", [2, 3, 4], ["skipped_row"] * 2),
        (CLEAN.replace("NA", "# second season\nNA"), [2, 4, 5], ["skipped_row"]),
        (CLEAN.replace("NA", HEADER + "NA"), [2, 4, 5], ["repeated_header"]),
        (CLEAN.replace("M,", "M"), [2, 3, 4], ["short_rows"]),
        (f'"",{HEADER}1,007,F,2001-02-03\n2,NA,M,\n5,Zoë,F,1987\n', [2, 3, 4], ["row_names"]),
        (f"{HEADER}1,007,F,2001-02-03\n2,NA,M,\n5,Zoë,F,1987\n", [2, 3, 4], ["row_names"] * 2),
        (
            '"id" "sex" "birth_date"\n"007" "F" 2001-02-03\n"NA" "M" ""\n"Zoë" "F" 1987\n',
            [2, 3, 4],
            ["delimiter"],
        ),
    ],
)
def test_saved_forms_give_the_same_cells(read, content, lines, notes, expected):
    table = read(content, expected)
    assert list(table.cells) == NAMES
    assert table.cells.to_numpy().tolist() == ROWS
    assert (table.cells.dtypes == "string[pyarrow]").all()
    assert table.lines.tolist() == lines
    assert codes(table) == notes


@pytest.mark.parametrize(
    ("content", "code", "line"),
    [
        ("", "empty_file", None),
        (" \n,,\n", "empty_file", None),
        (gzip.compress(CLEAN.encode())[:-9], "damaged_file", None),
        (bytes(range(256)), "not_text", 1),
        (CLEAN.encode("utf-16")[:-1], "not_text", None),
        (CLEAN.replace("NA", '"NA'), "unclosed_quote", 3),
        (CLEAN.replace("1987", '"1987'), "unclosed_quote", 4),
        (CLEAN.replace("2001", '"2001').replace("1987", '"1987"'), "unclosed_quote", 2),
        (HEADER + 'A,F,"\nB,M,"\nC,F,2001\n', "unclosed_quote", 2),
        (CLEAN.replace("Zoë", "Zoë, the elder"), "long_row", 4),
        ("id,sex,sex\nA,F,M\n", "duplicate_column", 1),
        ("A,F,2001-01-01\n" + CLEAN, "record_above_header", 1),
    ],
)
def test_refusals_name_the_cause_and_the_line(read, content, code, line):
    with pytest.raises(InputError) as error:
        read(content)
    problem = error.value.problems[0]
    assert (problem.code, problem.file, problem.line) == (code, "animals.csv", line)


def test_missing_file_and_folder(tmp_path):
    (tmp_path / "animals.csv").touch()
    with pytest.raises(InputError, match=r'Did you mean "animals\.csv"'):
        read_table(tmp_path / "animal.csv")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)


@pytest.mark.parametrize("row", ["K9,,", "#12,,", "#12,F,", "Big Old Mama,F,", "Big Old Mama,,1990", "Total,F,"])
def test_a_sparse_record_is_not_taken_for_a_remark(read, row):
    assert len(read(f"{HEADER}{row}\n{BODY}{row}\n")) == 5


def test_known_names_find_the_header_below_a_wide_title(read):
    table = read("Site;North, upper;Keeper;Ranger\nID;Sex;Birth Date\n" + BODY.replace(",", ";"))
    assert (table.header_line, table.cells.to_numpy().tolist()) == (2, ROWS)


def test_decimal_commas_do_not_pass_for_the_delimiter(read):
    assert read("a;b\n1,5;2,5\n3,5;4,5\n").cells["b"].tolist() == ["2,5", "4,5"]


def test_namesakes_are_numbered_and_copies_dropped(read):
    assert list(read("id,note,note,id\nA,x,y,A\n").cells) == ["id", "note (1)", "note (2)"]


def test_row_names_that_are_not_numbers_are_kept(read):
    assert read(",young,adult\nyoung,0,1\nadult,0.5,0.8\n").cells["column 1"].tolist() == ["young", "adult"]


def test_a_header_alone_gives_an_empty_table(read):
    table = read(HEADER)
    assert (list(table.cells), len(table), distinct(table.cells["id"])[1]) == (NAMES, 0, [])


def test_mixed_encodings(read):
    table = read("id\nZoë\n".encode() + "RENÉ’s é\n".encode("cp1252") + b"\xeb " + "Röré\n".encode())
    assert table.cells["id"].tolist() == ["Zoë", "RENÉ’s é", "ë Röré"]


def test_lines_hold_across_the_blocks_of_a_large_file(read):
    rows = f"{'x' * 100},F,2001\n" * 50_000
    table = read(f'Herd book\n{HEADER}{rows}"two\nlines",M\n{rows}last,M,2002\n')
    assert table.cells["id"].iloc[[50_000, -1]].tolist() == ["two\nlines", "last"]
    assert table.lines[[50_000, -1]].tolist() == [50_003, 100_005]
    assert distinct(table.cells["sex"])[0].sum() == 2
    with pytest.raises(InputError, match="line 2: A quotation mark"):
        read(f'{HEADER}"{rows * 3}')


def test_taken_rows_keep_their_lines(read):
    table = read(CLEAN)
    for rows in ([2], np.array([False, False, True])):
        assert table.take(rows).cells["id"][0] == "Zoë"
        assert str(table.take(rows).problem(0, "error", "x", "Bad.", "Z")) == "animals.csv, line 4, id Z: Bad."
    assert len(table.take([])) == 0


def test_distinct_and_header_key(read):
    rows, values = distinct(read(CLEAN).cells["sex"])
    assert (rows.tolist(), values) == ([0, 1, 0], ["F", "M"])
    assert header_key(" Birth.Date_2 ") == "birthdate2"


def test_data_frame_cells_become_text():
    frame = pd.DataFrame(
        {
            "chip": [985112003456789.0, np.nan],
            "mass": np.array([0.1, 7], "float32"),
            "born": pd.to_datetime(["2001-02-03", None]),
            "seen": pd.to_datetime(["2001-02-03 23:30", None]).tz_localize("America/Denver"),
            "mixed": [dt.date(2001, 2, 3), 7.0],
            "sex": pd.Categorical([" F", None]),
            "young": pd.array([None, 2], "Int64"),
            5: [None, None],
        },
        index=pd.Index(["007", "NA"], name="id"),
    )
    table = read_table(frame)
    assert table.lines.tolist() == [2, 3]
    assert table.cells.to_dict("list") == {
        "id": ["007", "NA"],
        "chip": ["985112003456789", ""],
        "mass": ["0.1", "7"],
        "born": ["2001-02-03", ""],
        "seen": ["2001-02-03 23:30:00", ""],
        "mixed": ["2001-02-03", "7"],
        "sex": ["F", ""],
        "young": ["", "2"],
        "5": ["", ""],
    }


def test_empty_data_frames():
    assert len(read_table(pd.DataFrame(columns=NAMES))) == 0
    with pytest.raises(InputError, match="nothing to read"):
        read_table(pd.DataFrame())


@given(
    st.lists(st.text('aé ;|\t"\n', max_size=6).map(lambda text: f"<{text}>"), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_what_the_csv_module_writes_is_read_back(read, remarks, delimiter, encoding, ending):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=csv.QUOTE_MINIMAL)
    writer.writerow([*NAMES, "a", "b", "c", "d", "remark"])
    lines = []
    for remark in remarks:
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow([*ROWS[0], 1, 2, 3, 4, remark])
    table = read(text.getvalue().encode(encoding))
    assert (table.cells["remark"].tolist(), table.lines.tolist()) == (remarks, lines)


@settings(max_examples=300)
@given(st.binary(max_size=40) | st.lists(st.sampled_from([*',,;\t""\n\n\r #1é\ufeff', *NAMES, "sep="])).map("".join))
def test_any_content_gives_a_table_or_an_input_error(read, content):
    with suppress(InputError):
        table = read(content)
        assert len(table.cells) == len(table)
        assert table.cells.columns.is_unique
        assert (np.diff(np.r_[table.header_line, table.lines]) > 0).all()


def test_the_lemur_export(shared):
    table = read_table(shared / "field-data/lemurs/animals_2019.csv")
    assert (table.cells["Taxon"] == "LCAT").sum() == 337
    assert codes(table) == ["encoding"]


@pytest.mark.parametrize(
    "content",
    [
        '"age","deaths","notes"\n"1",0,5,\n"2",1,3,\n',
        '"age" "deaths" "notes"\n"1" 0 5 ""\n"4" 1 3 ""\n',
        "age,deaths,notes\n0,5,,\n1,3,,\n",
    ],
)
def test_an_empty_last_cell_does_not_shift_the_columns(read, content):
    assert read(content).cells.to_dict("list") == {"age": ["0", "1"], "deaths": ["5", "3"], "notes": ["", ""]}


def test_row_names_that_could_be_ids_before_a_closing_delimiter_are_refused(read):
    with pytest.raises(InputError, match=r"row\.names = FALSE"):
        read("age,deaths,notes\n1,0,5,\n2,1,3,\n")
