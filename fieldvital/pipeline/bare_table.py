"""A table that comes with no study file. This module loads no library, since an unchanged update needs it."""

from typing import Any


def settings_for_table(file: str) -> dict[str, Any]:
    """Return the content of the study file that a table named `file` is taken to have."""
    return {"individuals": {"file": file}}
