"""The layouts of known databases: the Primate Life History Database's, and BaSTA's, which shares its date columns."""

from fieldvital.estimate.individuals.histories import ALIVE, CENSORED, DEAD, DISAPPEARED, EMIGRATED
from fieldvital.ingest.table import Table, distinct, header_key

# O is "observation ended", P "permanent disappearance". C, for censored, is BaSTA's.
DEPART_TYPES = {DEAD: ("d",), EMIGRATED: ("e",), DISAPPEARED: ("p",), ALIVE: ("o",), CENSORED: ("c",)}


def has_depart_columns(table: Table) -> bool:
    return {"birthdate", "entrydate", "departdate", "departtype"} <= set(map(header_key, table.cells.columns))


def study_column(table: Table) -> str | None:
    return next((header for header in table.cells.columns if header_key(header) == "studyid"), None)


def default_grouping(table: Table) -> str | None:
    """Return the column of studies, if this is an export of several: they are different species, and reuse ids."""
    column = study_column(table) if has_depart_columns(table) else None
    return column if column and len(distinct(table.cells[column])[1]) > 1 else None
