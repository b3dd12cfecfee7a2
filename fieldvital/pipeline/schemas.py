"""The pandera schema of each table, found through the list of kinds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.ingest.schema import TableSchema
from fieldvital.pipeline.kinds import KINDS
from fieldvital.problems import SettingError, refusal, suggestion

if TYPE_CHECKING:
    import pandera.pandas as pa


def schema(name: str) -> pa.DataFrameSchema:
    """Return the pandera schema of one of the tables that a study can name.

    The schema lists the table's columns and its rules, and can check a DataFrame against them. They are
    the rules that `run` checks, with the default of each setting. A rule that compares two tables is not
    checked, since the schema sees only one.

    Parameters
    ----------
    name
        The table's section in a study file, such as "individuals" or "births".

    Returns
    -------
    pandera.pandas.DataFrameSchema
        Each column and each check has a `description`, and each check is named by the code of its
        problem. The first check, "readable", fails if the table cannot be read at all. A rule that only
        warns gives a `SchemaWarning`, and does not fail the frame.

        The frame must use the documented names of the columns, and may have other columns too. Dates may
        be text, years or datetimes. The frame is not changed.

    Raises
    ------
    InputError
        If no table has this name.

    Examples
    --------
    Bo is recorded as leaving the study in the year before his birth.

    >>> import fieldvital as fv
    >>> import pandas as pd
    >>> import pandera.pandas as pa
    >>> animals = pd.DataFrame(
    ...     {
    ...         "id": ["Ava", "Bo"],
    ...         "sex": ["F", "M"],
    ...         "birth_date": ["2001-05-01", "2003-06-01"],
    ...         "exit_date": ["2010-01-31", "2002-06-01"],
    ...         "fate": ["dead", "dead"],
    ...     }
    ... )
    >>> try:
    ...     fv.schema("individuals").validate(animals, lazy=True)
    ... except pa.errors.SchemaErrors as errors:
    ...     failures = errors.failure_cases
    >>> failures[["check", "index"]].drop_duplicates().to_numpy().tolist()
    [['exit_before_birth', 1]]
    """
    schemas = table_schemas()
    if name not in schemas:
        remedy = suggestion(str(name), schemas)
        if not remedy:
            remedy = f" The tables are {', '.join(schemas)}."
        message = f'No table is named "{name}".{remedy}'
        raise refusal("bad_setting", message, error=SettingError)
    return schemas[name].to_pandera()


def table_schemas() -> dict[str, TableSchema]:
    """Return the schema of every table of every kind, by its name."""
    schemas = {}
    for kind in KINDS:
        for table_schema in kind.reader().schemas:
            schemas[table_schema.name] = table_schema
    return schemas
