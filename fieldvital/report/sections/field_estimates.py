"""Every estimate from captures, nests, collars and bands, under the names that a life cycle can use."""

from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Listing, Section
from fieldvital.report.wording import MOST_ESTIMATES


def sections(result: Findings) -> list[Section]:
    if not result.estimates.by_name:
        return []
    table = result.tables["estimates"].rename(columns={"low": "95% from", "high": "to", "flag": "caution"})
    table = table if table.caution.any() else table.drop(columns="caution")
    listing = Listing("Estimates from the field records", table, folded=len(table) > 2 * MOST_ESTIMATES)
    return [Section("Field estimates", [listing])]
