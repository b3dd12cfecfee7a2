"""Every estimate from the field records, under the name by which a model can use it."""

from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Listing, Section
from fieldvital.report.sentences.estimates import MOST_ESTIMATES

_HEADERS = {"low": "95% from", "high": "to", "flag": "caution"}


def sections(findings: Findings) -> list[Section]:
    """Return the section "Field estimates", if the `findings` have any."""
    if not findings.estimates.by_name:
        return []
    table = findings.tables["estimates"].rename(columns=_HEADERS)
    if not table.caution.any():
        table = table.drop(columns="caution")
    is_long = len(table) > 2 * MOST_ESTIMATES
    listing = Listing("Estimates from the field records", table, folded=is_long)
    return [Section("Field estimates", [listing])]
