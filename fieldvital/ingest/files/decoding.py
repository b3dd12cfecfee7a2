"""The bytes of a text file, however it was saved, as UTF-8 with plain line feeds."""

import codecs
import re

import pyarrow as pa

from fieldvital.problems import Problem, refusal

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook",
    b"\x1f\x8b": "compressed twice with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
}
# Windows reads the five bytes that cp1252 leaves undefined as Latin-1.
# The keys are the characters that "surrogateescape" puts for bytes it cannot decode.
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)}
_REMEDY = 'Save the table as "CSV UTF-8".'


def to_utf8(data: bytes, file: str) -> tuple[bytes, list[Problem]]:
    """Return the text, ending in a line feed, and a note if it was not UTF-8. Refuse what is not text."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise refusal("not_text", f"This file is {kind}, not delimited text. {_REMEDY}", file)
    encoding = _wide_encoding(data)
    if encoding:
        data = _from_wide(data, encoding, file)
    # Old DOS programs end a file with Ctrl-Z.
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if b"\r" in data:
        # A doubled return is what Windows makes of "\r\n" written in text mode.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _refuse_binary(data, file)
    if not _is_utf8(data):
        encoding = "Windows-1252 (Western European)"
        data = re.sub(rb"[\x80-\xff].*", _from_code_page, data)
    message = f"The text was read as {encoding}. If names look wrong, save the file as UTF-8."
    notes = [Problem("note", "encoding", message, file)] if encoding else []
    return data if data.endswith(b"\n") else data + b"\n", notes


def _wide_encoding(data: bytes) -> str:
    """Name the encoding by its mark, or UTF-16 by the zero in every other byte; otherwise ""."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:1000:2].count(0), data[1:1000:2].count(0)
    if max(even, odd) > len(data[:1000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return ""


def _from_wide(data: bytes, encoding: str, file: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        message = f"This file begins as {encoding} text but is damaged or cut short. {_REMEDY}"
        raise refusal("not_text", message, file) from None


def _refuse_binary(data: bytes, file: str) -> None:
    start = data[:4096]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1f]", start))
    if b"\0" in data or controls > 2 + len(start) / 20:
        line = data.count(b"\n", 0, max(data.find(b"\0"), 0)) + 1
        raise refusal("not_text", f"This file holds binary data, not text. {_REMEDY}", file, line)


def _is_utf8(data: bytes) -> bool:
    try:
        # Arrow checks the bytes without making a string of the whole file.
        return data.isascii() or pa.array([data], pa.large_binary()).cast(pa.large_string()) is not None
    except pa.ArrowInvalid:
        return False


def _from_code_page(line: re.Match[bytes]) -> bytes:
    """Convert line by line, since a file that grew on two computers can hold both encodings."""
    try:
        return line[0].decode().encode()
    except UnicodeError:
        # \xc3 and a following byte is an accented letter in UTF-8, and in no language as cp1252.
        mostly_utf8 = re.search(rb"\xc3[\x80-\xbf]", line[0])
        return line[0].decode("utf-8" if mostly_utf8 else "ascii", "surrogateescape").translate(_CP1252).encode()
