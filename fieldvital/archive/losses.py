"""Signs that an export is incomplete. A copy that was cut off is still a valid table, and would give a plausible λ."""

import re
from pathlib import Path

from fieldvital.problems import Problem

LARGEST_LOSS = 0.1

# The first bytes of gzip, of a workbook and of Parquet. These cannot be read at all once they are cut.
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"PAR1")
_DELIMITERS = (b",", b";", b"\t", b"|")
_BLANK = b" \x1a"  # DOS programs end a file with the character 1A.
_LINES_COMPARED = 20
_REMEDY = "Nothing was recorded. Export it again or, if it is right, update with --accept."


def lost_records(what: str, before: int, after: int, run: int) -> list[Problem]:
    """Return an error if a count fell by more than a tenth.

    Parameters
    ----------
    what
        What was counted, such as "records used".
    before, after
        The count in an earlier run, and now.
    run
        The number of that earlier run.
    """
    if before - after <= LARGEST_LOSS * before:
        return []
    loss = f"The {what} fell from {before:,} in run {run} to {after:,}, by more than {LARGEST_LOSS:.0%}."
    return [Problem("error", "held_back", f"{loss} {_REMEDY}")]


def cut_line(path: Path, earlier: Path | None) -> list[Problem]:
    """Return an error if the text file at `path` seems to stop within a line. `earlier` is the last run's copy."""
    text = _text(path)
    if not text or text.endswith(b"\n"):
        return []
    earlier_text = b""
    if earlier is not None:
        earlier_text = _text(earlier)
    if not _is_cut(text, earlier_text):
        return []
    last_line = text.count(b"\n") + 1
    message = f"The file stops within a line, as a cut-off copy does. {_REMEDY}"
    return [Problem("error", "held_back", message, path.name, last_line)]


def _is_cut(text: bytes, earlier: bytes) -> bool:
    """Judge a last line that has no line break, which some programs never write."""
    *above, last = text.rsplit(b"\n", _LINES_COMPARED)
    if not above or not last.strip(_BLANK):
        return False
    was_whole_line = b"\n" + last + b"\n" in earlier + b"\n"
    if was_whole_line:
        return False
    was_start_of_line = b"\n" + last in earlier
    if was_start_of_line or earlier.endswith(b"\n"):
        return True

    # The first piece is all of the file that comes before the last few lines.
    header = above[0].partition(b"\n")[0]
    whole_lines = [header] + [line for line in above[1:] if line]
    for delimiter in _DELIMITERS:
        fewest = min(line.count(delimiter) for line in whole_lines)
        if last.count(delimiter) < fewest:
            return True
    return False


def _text(path: Path) -> bytes:
    """Return the file's content with plain line breaks, or nothing if it is not text."""
    content = path.read_bytes()
    if content.startswith(_PACKED):
        return b""
    # Without its zero bytes, UTF-16 has the same line breaks and delimiters.
    content = content.replace(b"\0", b"")
    return re.sub(rb"\r\n?", b"\n", content)
