"""Decode a study file. This module imports little, so that an unchanged update need not load pydantic."""

import codecs


def decode_study(content: bytes) -> str:
    """Return the text of a study file that was saved as UTF-8, UTF-16 or Windows-1252.

    Parameters
    ----------
    content
        The bytes of the file.
    """
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
