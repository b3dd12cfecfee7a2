"""Refusals of a file that callers tell apart. This module imports no library, so that the command starts quickly."""

from fieldvital.problems import InputError


class AmbiguousSheetError(InputError):
    """Several sheets of a workbook could hold the table, so one must be named."""
