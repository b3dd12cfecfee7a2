"""An xlsx file's parts, made fit for calamine to read.

Calamine reads an error such as #REF!, and a formula with no saved value, as an empty cell, which would be taken to
mean that there is nothing to record. It also lays out a sheet as a full rectangle, and ends the process if that does
not fit in memory. So the XML of each sheet is mended and measured first.
"""

import io
import re
import zipfile

from fieldvital.arrays import IntArray
from fieldvital.ingest.files.limits import MOST_WORKBOOK_BYTES
from fieldvital.ingest.files.sheet_size import shared_text_sizes, why_too_large
from fieldvital.problems import refusal

# A sheet past the limits is replaced by one cell, with this mark and the reason. The other sheets stay readable.
REFUSAL_MARK = "\ue000refused\ue000"
_SHEET_OF_ONE_CELL = '<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>{}</v></c></row></sheetData></worksheet>'

# Some programs put a prefix such as "x:" before the name of every tag.
_SHEET_DATA = re.compile(rb"<(?:\w+:)?sheetData\b")
_STATED_SIZE = re.compile(rb"<(?:\w+:)?dimension\s[^<>]*/>")
_CELL_TYPE = re.compile(rb"""\st=["']\w*["']""")
_ERROR_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_ANY_FORMULA = re.compile(rb"[<:]f[\s>/]")
_UNSAVED_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?![^<>]*\bt=.str)(?P<attributes>\s[^<>]*)?(?<!/)>\s*"  # A cell that is not text,
    rb"<\1f\b[^<>]*?(?:/>|>(?P<formula>[^<]*)</\1f>)\s*"  # with a formula,
    rb"(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"  # and an empty value or none.
)


def repack(data: bytes, file: str) -> io.BytesIO:
    """Return a workbook with its errors and unsaved formulas as text, and with no sheet past the limits.

    Parameters
    ----------
    data
        The bytes of the file.
    file
        The name that messages give to the file.

    Raises
    ------
    InputError
        If the file is some other zip archive, or unpacks to too much.
    """
    repacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(repacked, "w") as target:
        parts = _xml_parts(source, file)
        shared_texts = [_read(source, part) for part in parts if "sharedstrings" in part.filename.lower()]
        text_sizes = shared_text_sizes(b"".join(shared_texts))
        for part in parts:
            xml = _read(source, part)
            if _SHEET_DATA.search(xml):
                xml = _mend_sheet(xml, text_sizes)
            target.writestr(part.filename, xml)
    repacked.seek(0)
    return repacked


def _xml_parts(source: zipfile.ZipFile, file: str) -> list[zipfile.ZipInfo]:
    """Return the parts that calamine may need, which leaves out pictures. Of two with one name, the last counts."""
    parts = {}
    for part in source.infolist():
        if part.filename.lower().endswith((".xml", ".rels")):
            parts[part.filename] = part
    if not any(name.lower().endswith("workbook.xml") for name in parts):
        message = 'This is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx or "CSV UTF-8".'
        raise refusal("not_text", message, file)
    unpacked_size = sum(part.file_size for part in parts.values())
    if unpacked_size > MOST_WORKBOOK_BYTES:
        message = (
            f"This workbook unpacks to more than the limit of {MOST_WORKBOOK_BYTES / 1e6:g} MB. "
            'Save the sheet as "CSV UTF-8", which may be larger.'
        )
        raise refusal("too_large", message, file)
    return list(parts.values())


def _read(source: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with source.open(part) as stream:
        return stream.read(part.file_size + 1)  # No more than was counted, whatever the part holds.


def _mend_sheet(xml: bytes, text_sizes: IntArray) -> bytes:
    # The stated size is often wrong, and an empty cell that is only formatted takes no room.
    xml = _STATED_SIZE.sub(b"", xml, count=1)
    reason = why_too_large(xml, text_sizes)
    if reason:
        return _SHEET_OF_ONE_CELL.format(REFUSAL_MARK + reason).encode()
    # Each substitution is slow on a large sheet, so a quick search comes first.
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR_CELL.sub(rb'\1"str"', xml)
    if _ANY_FORMULA.search(xml):
        xml = _UNSAVED_FORMULA.sub(_formula_as_text, xml)
    return xml


def _formula_as_text(cell: re.Match[bytes]) -> bytes:
    """Return a cell of text that shows the formula, such as "=A2+30"."""
    prefix = cell["prefix"]
    formula = cell["formula"] or b""
    attributes = _CELL_TYPE.sub(b"", cell["attributes"] or b"")
    value = b"<%sv>=%s</%sv>" % (prefix, formula, prefix)
    return b'<%sc%s t="str">%s</%sc>' % (prefix, attributes, value, prefix)
