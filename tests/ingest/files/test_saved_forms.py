import datetime as dt
import gzip
import io
import os
import random
import zipfile
from contextlib import suppress
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from fieldvital.ingest.cells.dates import parse_dates
from fieldvital.ingest.cells.numbers import parse_numbers
from fieldvital.ingest.files.reader import read_table
from fieldvital.problems import InputError

NAMES = ["id", "sex", "birth_date"]
ROWS = [["7", "F", "2001-02-03"], ["Zoë", "M", ""]]
TEXT = "id,sex,birth_date\n7,F,2001-02-03\nZoë,M,\n".encode()
FUZZ_ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))


def workbook(epoch=CALENDAR_WINDOWS_1900, merge=None, **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def edited(book, edit):
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(saved := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)))
    return saved.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), saved := io.BytesIO())
    return saved.getvalue()


BOOK = workbook(animals=[NAMES, [7, "F", dt.date(2001, 2, 3)], ["Zoë", "M"]])
PARQUET = parquet(id=["7", "Zoë"], sex=["F", "M"], birth_date=[dt.date(2001, 2, 3), None])


@pytest.fixture
def read(tmp_path):
    def read(*contents, expected=NAMES, **options):
        paths = [tmp_path / f"{name}.csv" for name in "abc"[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        return read_table(paths, expected=expected, **options)

    return read


def rows(table):
    return table.cells.to_numpy().tolist()


def refused(call, *arguments, **options):
    with pytest.raises(InputError) as error:
        call(*arguments, **options)
    return error.value.problems[0]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("content", [TEXT, BOOK, PARQUET], ids=["text", "xlsx", "parquet"])
def test_the_form_is_told_by_content(read, content, pack):
    table = read(pack(content))
    assert (list(table.cells), rows(table), table.lines.tolist()) == (NAMES, ROWS, [2, 3])


@pytest.mark.parametrize("content", [gzip.compress(TEXT), BOOK, PARQUET], ids=["gzip", "xlsx", "parquet"])
def test_a_file_cut_short_is_refused(read, content):
    assert refused(read, content[:-12]).code == "damaged_file"


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_workbook_cells_and_row_numbers(read, epoch):
    cells = [[985112345678901, "007", dt.date(2001, 2, 3)], [], [0, 0.1 + 0.2, "#REF!"], [1, "=1+2", "=TODAY()"]]
    book = workbook(epoch, animals=[["Troop list"], [], *([None, *row] for row in [NAMES, *cells])])
    table = read(
        edited(
            book,
            lambda xml: (
                xml.replace(b"<f>1+2</f>", b"<f>1+2</f><v>3</v>", 1)
                .replace(b"</v><v />", b"</v>")
                .replace(b"</v><v></v>", b"</v>")
            ),
        )
    )
    assert rows(table) == [["985112345678901", "007", "2001-02-03"], ["0", "0.3", "#REF!"], ["1", "3", "=TODAY()"]]
    assert (table.header_line, table.lines.tolist()) == (3, [4, 6, 7])


def test_the_choice_of_sheet(read):
    book = workbook(notes=[["Read me"]], blank=[], animals=[NAMES, *ROWS])
    assert (rows(read(book)), [note.code for note in read(book).notes]) == (ROWS, ["sheet"])
    twice = workbook(east=[NAMES, ROWS[0]], west=[NAMES, ROWS[1]])
    assert refused(read, twice).code == "ambiguous_sheet"
    assert rows(read(twice, sheet=2)) == rows(read(twice, sheet="West")) == ROWS[1:]
    assert refused(read, twice, sheet=0).code == refused(read, twice, sheet=3).code == "missing_sheet"
    assert 'Did you mean "west"' in refused(read, twice, sheet="wets").message
    assert refused(read, book, sheet="blank").code == "empty_file"


def test_cells_merged_over_records_are_pointed_out(read):
    (note,) = read(workbook(merge="B2:B3", animals=[NAMES, *ROWS])).notes
    assert (note.severity, note.code, note.line) == ("warning", "merged_cells", 2)


def test_a_stray_cell_spoils_only_its_own_sheet(read):
    book = edited(
        workbook(junk=[["a"], [], [], [], [1]], animals=[NAMES, *ROWS]), lambda x: x.replace(b'"A5"', b'"XFD5"')
    )
    assert rows(read(book, sheet="animals")) == ROWS
    assert "column XFD" in refused(read, book, sheet="junk").message


def test_the_macaque_workbook(shared):
    path = shared / "field-data/macaques/pedigree.xlsx"
    table = read_table(path)
    assert rows(table)[0][::7] == ["1733", "2021-06-11"]
    assert len(table) == openpyxl.load_workbook(path).active.max_row - 1


def test_parquet_types(read):
    content = parquet(
        chip=[2**60 + 1, None],
        mother=[12.0, np.nan],
        seen=pa.array([dt.datetime(2020, 1, 1, 21), None], pa.timestamp("us", "+03:00")),
        sex=pa.array(["F", None]).dictionary_encode(),
        mass=[Decimal("1.50"), None],
        tag=[b"x", b"y"],
        young=[[1], []],
    )
    assert rows(read(content)) == [[str(2**60 + 1), "12", "2020-01-02", "F", "1.50", "x"], [*[""] * 5, "y"]]


def test_several_files_keep_their_names_and_lines(read):
    table = read(TEXT, b"A title\nBirth Date;ID;Sex;note\n1999-01-02;B;F;x\n", BOOK)
    assert [row[:3] for row in rows(table)] == [*ROWS, ["B", "F", "1999-01-02"], *ROWS]
    chosen = table.take([4, 2, 0])
    problems = [chosen.problem(row, "note", "", "") for row in range(3)]
    assert [(p.file, p.line) for p in problems] == [("c.csv", 3), ("b.csv", 3), ("a.csv", 2)]
    assert chosen.place(1) == "line 3 of b.csv"
    assert [p.file for p in table.notes if p.code == "columns_differ"] == ["a.csv", "c.csv"]


def test_files_that_do_not_belong_together_are_refused(read, tmp_path):
    problem = refused(read, TEXT, b"id,sex\nB,F\n")
    assert (problem.code, problem.file) == ("columns_differ", "b.csv")
    assert refused(read_table, [tmp_path / "a.csv"] * 2).code == "repeated_file"


def test_each_file_settles_its_own_dates_and_numbers(read):
    first = b"id,born,mass\nA,13/01/1970,1.5\nB,02/01/1970,1.250\n"
    table = read(first, b"id;born;mass\nC;01/14/1970;2,5\nD;02/01/1970;1.250\n").take([2, 0, 3, 1])
    assert parse_dates(table, ["born"])[0]["born"].earliest.tolist() == [13, 12, 31, 1]
    assert parse_numbers(table, "mass").values.tolist() == [2.5, 1.5, 1250, 1.25]
    problem = refused(parse_dates, read(first, b"id,born,mass\nD,02/01/1970,1\n"), ["born"])
    assert (problem.code, problem.file, problem.line) == ("ambiguous_dates", "b.csv", 2)


@pytest.mark.parametrize(
    "content",
    [b"0011 F\n1010 M\n", b"  0011    F \r\n1010  M", b"0011,F\n1010,M\n", workbook(a=[["0011", "F"], ["1010", "M"]])],
    ids=["space", "spaces", "commas", "xlsx"],
)
def test_a_table_without_a_header(read, content):
    table = read(content, header=False)
    assert table.cells.to_dict("list") == {"column 1": ["0011", "1010"], "column 2": ["F", "M"]}
    assert table.lines.tolist() == [1, 2]


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        pieces = [chance.randbytes(1), b"", data[other : other + 9], b"99999", bytes([chance.choice(b'",;\n <0Z')])]
        data[at : at + chance.choice([0, 1, 1, 1, 5])] = chance.choice(pieces)
    return bytes(data)


DAMAGES = {
    "text": lambda chance: mutated(TEXT + b'"B, b",F,13/02/01 10:30\nC,M,3 May 1999\nD,F,36526\n', chance),
    "gzip": lambda chance: mutated(gzip.compress(TEXT, mtime=0), chance),
    "parquet": lambda chance: mutated(PARQUET, chance),
    "zip": lambda chance: mutated(BOOK, chance),
    "xml": lambda chance: edited(BOOK, lambda xml: mutated(xml, chance) if chance.random() < 0.3 else xml),
}


@pytest.mark.parametrize("form", DAMAGES)
def test_damaged_files_give_a_table_or_an_input_error(read, form):
    chance = random.Random(form)
    for _ in range(FUZZ_ROUNDS):
        with suppress(InputError):
            table = read(DAMAGES[form](chance), header=chance.random() < 0.8)
            assert len(table.cells) == len(table)
            assert (np.diff(table.lines) > 0).all()
            for dates in parse_dates(table, list(table.cells)[-1:])[0].values():
                assert not (dates.latest < dates.earliest).any()
