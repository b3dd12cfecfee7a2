"""The bytes of a file or a pipe, unpacked if they were compressed with gzip."""

import gzip
import io
import zlib
from pathlib import Path

from fieldvital.ingest.files.limits import check_size
from fieldvital.problems import refusal, suggestion

_GZIP_SIGNATURE = b"\x1f\x8b"
_PIECE_BYTES = 4 * 2**20  # A stream of unknown size is read this much at a time, so that it can be stopped.


def read_contents(path: Path, file: str) -> bytes:
    """Return the bytes at a path, unpacked if they were compressed with gzip.

    Parameters
    ----------
    path
        A file, or a pipe such as standard input.
    file
        The name that messages about the contents give to it.

    Raises
    ------
    InputError
        If it cannot be read, is damaged or is too large.
    """
    data = _read_bytes(path)
    if data.startswith(_GZIP_SIGNATURE):
        return _unpack(data, file)
    return data


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise refusal("not_a_file", "This is a folder. Name the file that holds the table.", str(path))
        if path.is_file():
            return path.read_bytes()
        return _read_pipe(path)
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob("*")]
        remedy = suggestion(path.name, neighbours)
        if not remedy:
            remedy = " Check the path."
        raise refusal("missing_file", f"No such file.{remedy}", str(path)) from None
    except OSError as error:
        message = f"Cannot read this file ({error.strerror}). Check its path, and that you may open it."
        raise refusal("unreadable_file", message, str(path)) from None


def _read_pipe(path: Path) -> bytes:
    with path.open("rb") as pipe, io.BytesIO() as received:
        while True:
            piece = pipe.read(_PIECE_BYTES)
            if not piece:
                return received.getvalue()
            check_size(received.tell() + len(piece), path.name)
            received.write(piece)


def _unpack(data: bytes, file: str) -> bytes:
    """Undo gzip. The size that it states wraps round at 4 GB, so a first pass counts and keeps nothing."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_PIECE_BYTES):
                check_size(stream.tell(), file, unpacked=True)
            size = stream.tell()
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error):
        message = "This gzip file is damaged or cut short. Copy or compress it again."
        raise refusal("damaged_file", message, file) from None
