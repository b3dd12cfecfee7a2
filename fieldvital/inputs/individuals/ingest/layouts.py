"""The layouts of known databases: the Primate Life History Database's, and BaSTA's, which shares its date columns."""

from fieldvital.estimate.individuals.histories import ALIVE, CENSORED, DEAD, DISAPPEARED, EMIGRATED
from fieldvital.ingest.table import Table, distinct, header_key

# O is "observation ended", and P is "permanent disappearance". C, for censored, is BaSTA's.
DEPART_TYPES = {DEAD: ("d",), EMIGRATED: ("e",), DISAPPEARED: ("p",), ALIVE: ("o",), CENSORED: ("c",)}

_DEPART_COLUMNS = frozenset({"birthdate", "entrydate", "departdate", "departtype"})


def has_depart_columns(table: Table) -> bool:
    """Return whether the `table` has the columns of dates and fates that these databases share."""
    keys = set(map(header_key, table.cells.columns))
    return keys >= _DEPART_COLUMNS


def default_grouping(table: Table) -> str | None:
    """Return the column of studies if the `table` is an export of several, and otherwise None.

    The studies of one export are of different species and reuse ids, so they cannot share a model.
    """
    if not has_depart_columns(table):
        return None
    headers = [header for header in table.cells.columns if header_key(header) == "studyid"]
    if not headers:
        return None
    _, studies = distinct(table.cells[headers[0]])
    if len(studies) > 1:
        return headers[0]
    return None
