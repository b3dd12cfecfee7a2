"""The bytes of a text file, however it was saved, as UTF-8 with plain line feeds."""

import codecs
import re

import pyarrow as pa

from fieldvital.problems import Problem, refusal

# UTF-32 comes first, since its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# The first bytes of files that are often mistaken for text.
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook",
    b"\x1f\x8b": "compressed twice with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
}
_DOS_END_OF_FILE = b"\x1a"
_BYTES_SAMPLED_FOR_UTF16 = 1000
_BYTES_SAMPLED_FOR_CONTROLS = 4096
_REMEDY = 'Save the table as "CSV UTF-8".'


def to_utf8(data: bytes, file: str) -> tuple[bytes, list[Problem]]:
    r"""Return a file's text as UTF-8 that ends in a line feed, and a note if it had another encoding.

    Parameters
    ----------
    data
        The bytes of the file.
    file
        The name that messages give to the file.

    Raises
    ------
    InputError
        If the file is not text.

    Examples
    --------
    >>> text, notes = to_utf8("Zoë\r\nAva".encode("cp1252"), "names.csv")
    >>> text.decode(), len(notes)
    ('Zoë\nAva\n', 1)
    """
    _refuse_other_formats(data, file)
    encoding = _wide_encoding(data)
    if encoding:
        data = _from_wide(data, encoding, file)
    data = data.removeprefix(codecs.BOM_UTF8)
    data = data.rstrip(_DOS_END_OF_FILE)
    if b"\r" in data:
        # A doubled return is what Windows makes of "\r\n" written in text mode.
        for line_ending in (b"\r\r\n", b"\r\n", b"\r"):
            data = data.replace(line_ending, b"\n")
    _refuse_binary(data, file)
    if not _is_utf8(data):
        encoding = "Windows-1252 (Western European)"
        data = re.sub(rb"[\x80-\xff].*", _from_windows_1252, data)
    if not data.endswith(b"\n"):
        data += b"\n"

    notes = []
    if encoding:
        message = f"The text was read as {encoding}. If names look wrong, save the file as UTF-8."
        notes.append(Problem("note", "encoding", message, file))
    return data, notes


def _refuse_other_formats(data: bytes, file: str) -> None:
    for signature, description in _SIGNATURES.items():
        if data.startswith(signature):
            message = f"This file is {description}, not delimited text. {_REMEDY}"
            raise refusal("not_text", message, file)


def _wide_encoding(data: bytes) -> str:
    """Name UTF-16 or UTF-32 by its mark, or UTF-16 by the zero in every other byte. Otherwise return ""."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_BYTES_SAMPLED_FOR_UTF16]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    has_many_zeros = more > len(sample) / 4
    zeros_alternate = fewer < more / 10
    if not (has_many_zeros and zeros_alternate):
        return ""
    if odd_zeros > even_zeros:
        return "UTF-16-LE"
    return "UTF-16-BE"


def _from_wide(data: bytes, encoding: str, file: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        message = f"This file begins as {encoding} text but is damaged or cut short. {_REMEDY}"
        raise refusal("not_text", message, file) from None


def _refuse_binary(data: bytes, file: str) -> None:
    """Refuse a zero byte anywhere, or control characters in more than about a twentieth of the first bytes."""
    sample = data[:_BYTES_SAMPLED_FOR_CONTROLS]
    controls = re.findall(rb"[\x01-\x08\x0e-\x1f]", sample)
    most_controls = 2 + len(sample) / 20
    first_zero = data.find(b"\0")
    if first_zero >= 0:
        line = data.count(b"\n", 0, first_zero) + 1
    elif len(controls) > most_controls:
        line = 1
    else:
        return
    raise refusal("not_text", f"This file holds binary data, not text. {_REMEDY}", file, line)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        # Arrow checks the bytes without making a string of the whole file.
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def _windows_1252_characters() -> dict[int, str]:
    """Return the character meant by each stand-in that "surrogateescape" puts for a byte it cannot decode."""
    characters = {}
    for byte in range(0x80, 0x100):
        character = bytes([byte]).decode("cp1252", "ignore")
        if not character:
            character = chr(byte)  # Windows reads the five undefined bytes as Latin-1.
        characters[0xDC00 + byte] = character
    return characters


_WINDOWS_1252 = _windows_1252_characters()


def _from_windows_1252(rest_of_line: re.Match[bytes]) -> bytes:
    """Convert line by line, since a file that grew on two computers can hold both encodings."""
    line = rest_of_line[0]
    try:
        return line.decode().encode()
    except UnicodeError:
        encoding = "ascii"
    # \xc3 and a following byte is an accented letter in UTF-8, and in no language as Windows-1252.
    if re.search(rb"\xc3[\x80-\xbf]", line):
        encoding = "utf-8"
    text = line.decode(encoding, "surrogateescape")
    return text.translate(_WINDOWS_1252).encode()
