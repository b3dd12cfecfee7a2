"""A key of [analysis] that is either a table, or simply true or false."""

from pydantic import BeforeValidator


def _table_or_none(value: object) -> object:
    """Read true as an empty table, which takes every default, and false as no table."""
    if value is True:
        return {}
    if value is False:
        return None
    return value


Switchable = BeforeValidator(_table_or_none)
