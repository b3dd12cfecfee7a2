"""Refusals of a column that callers tell apart. This module imports no library, so that the command starts quickly."""

from fieldvital.problems import InputError


class AmbiguousDateOrderError(InputError):
    """The file does not show whether the day, the month or the year comes first."""


class AmbiguousCenturyError(InputError):
    """The file does not show the century of its two-digit years."""
