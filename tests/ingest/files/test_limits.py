"""Each oversized file is read in a process of its own, under a cap on memory and processor time."""

import gzip
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fieldvital.ingest.files import limits
from fieldvital.ingest.files.reader import read_table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED = """
import resource, sys
from fieldvital.ingest.files.reader import read_table
from fieldvital.problems import InputError
resource.setrlimit(resource.RLIMIT_DATA, (1_800_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        print(len(read_table(path)), "rows were read")
    except InputError as error:
        print(error)
"""


def large_file(path):
    with path.open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)


def far_cell(address):
    def write(path):
        book = openpyxl.Workbook()
        book.active["A1"], book.active[address] = "id", "x"
        book.save(path)

    return write


def large_workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", "")
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(51):
                sheet.write(b" " * 10**7)


def repeated_text(path):
    column = pa.DictionaryArray.from_arrays(np.zeros(10**6, np.int32), ["x" * 10**4])
    pq.write_table(pa.table({"id": column}), path, store_schema=False)


def text(make):
    return lambda path: path.write_bytes(make())


OVERSIZED = [
    (large_file, "takes more than the limit of 2 GB"),
    (text(lambda: gzip.compress(b"a,b\n" * 2_500_000) * 201), "unpacks to more than the limit of 2 GB"),
    (text(lambda: gzip.compress(b"\n" * 10**6) * 31), "31,000,000 rows"),
    (text(lambda: b"a," * 10**5 + b"\n"), "the limit is 2,000"),
    (text(lambda: b"a,b\n" * 10**5 + b"," * 10**6), "line 100001: There are at least 1,000,001 columns"),
    (text(lambda: b"a,b\n" * 10**6 + b"," * 1000), "300,000,000 cells"),
    (text(lambda: b"a,b\n1," + b"x" * 100_001), "line 2: The cell in column 2 has 100,001 characters"),
    (text(lambda: b"a,b\n1," + b"x" * 30_000_000), "line 2: This line is too long"),
    (far_cell("XFD1048576"), "row 1,048,576 and column XFD"),
    (far_cell("ZZ1000000"), "row 1,000,000 and column ZZ"),
    (large_workbook, "limit of 500 MB"),
    (repeated_text, "unpacks to more than the limit of 2 GB"),
    (lambda path: pq.write_table(pa.table({"id": pa.nulls(31_000_000)}), path), "31,000,000 rows"),
]


def test_oversized_files_are_refused_within_the_caps(tmp_path):
    paths = [tmp_path / str(number) for number in range(len(OVERSIZED))]
    for path, (write, _) in zip(paths, OVERSIZED, strict=True):
        write(path)
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, check=True)
    for message, (_, words) in zip(done.stdout.splitlines(), OVERSIZED, strict=True):
        assert words in message


def test_ten_million_animals_are_within_the_limits():
    limits.check_size(800_000_000, "animals.csv")
    limits.check_shape(10_000_001, 8, "animals.csv")


def test_the_longest_cell_is_counted_in_characters(tmp_path):
    (tmp_path / "a").write_text("id,note\n1," + "é" * limits.LONGEST_CELL, encoding="utf-8")
    assert len(read_table(tmp_path / "a").cells["note"][0]) == limits.LONGEST_CELL
