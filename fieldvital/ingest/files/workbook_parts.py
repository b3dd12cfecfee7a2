"""An xlsx file's parts, made fit for calamine to read.

Calamine reads an error such as #REF! and a formula with no saved value as empty, which in a column of deaths
means "alive". It also lays out a sheet as a full rectangle, and ends the process if that does not fit in memory.
"""

import io
import re
import zipfile

import numpy as np

from fieldvital.ingest.files.limits import MOST_COLUMNS, MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES
from fieldvital.problems import refusal

# A sheet past the limits is replaced by one cell: this mark and the reason. The other sheets stay readable.
REFUSED = "\ue000refused\ue000"
_STAND_IN = (
    '<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>' + REFUSED + "{}</v></c></row></sheetData></worksheet>"
)
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_UNSAVED_FORMULA = re.compile(
    rb"<((?:\w+:)?)c(?![^<>]*\bt=.str)(\s[^<>]*)?(?<!/)>\s*<\1f\b[^<>]*?(?:/>|>([^<]*)</\1f>)\s*"
    rb"(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)


def repack(data: bytes, file: str) -> io.BytesIO:
    """Return the workbook with errors and unsaved formulas as text, and no sheet past the limits."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        parts = {part.filename: part for part in source.infolist() if part.filename.lower().endswith((".xml", ".rels"))}
        if not any(name.lower().endswith("workbook.xml") for name in parts):
            message = 'This is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx or "CSV UTF-8".'
            raise refusal("not_text", message, file)
        if sum(part.file_size for part in parts.values()) > MOST_WORKBOOK_BYTES:
            message = (
                f"This workbook unpacks to more than the limit of {MOST_WORKBOOK_BYTES / 1e6:g} MB. "
                'Save the sheet as "CSV UTF-8", which may be larger.'
            )
            raise refusal("too_large", message, file)
        texts = b"".join(_read(source, part) for name, part in parts.items() if "sharedstrings" in name.lower())
        sizes = np.diff([found.start() for found in re.finditer(rb"<(?:\w+:)?si\b|\Z", texts)])
        for name, part in parts.items():
            xml = _read(source, part)
            target.writestr(name, _fit_sheet(xml, sizes))
    packed.seek(0)
    return packed


def _read(source: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with source.open(part) as stream:
        return stream.read(part.file_size + 1)  # No more than was counted, whatever the part holds.


def _fit_sheet(xml: bytes, text_sizes: np.ndarray) -> bytes:
    if not re.search(rb"<(?:\w+:)?sheetData\b", xml):
        return xml
    # The stated size is often wrong, and an empty cell that is only formatted takes no room.
    xml = re.sub(rb"<(?:\w+:)?dimension\s[^<>]*/>", b"", xml, count=1)
    if reason := _too_wide(xml) or _too_much_text(xml, text_sizes):
        return _STAND_IN.format(reason).encode()
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR.sub(rb'\1"str"', xml)
    return _UNSAVED_FORMULA.sub(_formula_as_text, xml) if re.search(rb"[<:]f[\s>/]", xml) else xml


def _formula_as_text(cell: re.Match[bytes]) -> bytes:
    attributes = re.sub(rb"""\st=["']\w*["']""", b"", cell[2] or b"")
    return b'<%sc%s t="str"><%sv>=%s</%sv></%sc>' % (cell[1], attributes, cell[1], cell[3] or b"", cell[1], cell[1])


def _too_wide(xml: bytes) -> str:
    """Return why the rectangle from A1 to the last filled cell is too large, or ""."""
    letters = set(re.findall(rb"""\sr=["']([A-Za-z]++)\d++["'][^<>]*+(?<!/)>""", xml))
    rows = max(map(int, set(re.findall(rb"""\sr=["'][A-Za-z]++(\d++)["'][^<>]*+(?<!/)>""", xml))), default=0)
    last = max(letters, key=lambda name: (len(name), name.upper()), default=b"A").upper()[:9]
    columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
    if re.search(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))", xml):  # Cells may go without addresses.
        widths = [len(re.findall(rb"<(?:\w+:)?c\b", row)) for row in re.split(rb"<(?:\w+:)?row\b", xml)]
        numbers = map(int, re.findall(rb"""\sr=["'](\d+)""", xml))
        rows, columns = max(rows, len(widths) - 1, *numbers), max(columns, *widths)
    if columns <= MOST_COLUMNS and rows * columns <= MOST_SHEET_CELLS:
        return ""
    return (
        f"reaches to row {rows:,} and column {last.decode()}. The limits are {MOST_COLUMNS:,} columns and "
        f"{MOST_SHEET_CELLS:,} cells, empty ones included. Delete any stray cell far from the table "
        "(Ctrl+End goes there), or save the sheet as CSV."
    )


def _too_much_text(xml: bytes, text_sizes: np.ndarray) -> str:
    """A text is stored once however many cells show it, so the file's size does not bound the sheet's."""
    if text_sizes.max(initial=0) * xml.count(b"v>") / 2 <= MOST_WORKBOOK_BYTES:
        return ""
    used = np.array(re.findall(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""", xml), "S9").astype(np.int64)
    if text_sizes[used[used < len(text_sizes)]].sum() <= MOST_WORKBOOK_BYTES:
        return ""
    return f"holds more than the limit of {MOST_WORKBOOK_BYTES / 1e6:g} MB of text. Remove the columns of long texts."
