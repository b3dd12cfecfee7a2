"""Every problem code, with its meaning and its remedy."""

from fieldvital.problems.catalogue.entry import CatalogueEntry, Topic

CATALOGUE: dict[str, CatalogueEntry] = {
    "missing_column": CatalogueEntry("A needed column was not found.", "Name it in `columns`.", Topic.MAPPING),
    "ambiguous_column": CatalogueEntry("Two columns could be meant.", "Name one in `columns`.", Topic.MAPPING),
    "unknown_sex_code": CatalogueEntry("A code for sex is not known.", "Give its meaning.", Topic.MAPPING),
    "unknown_fate_code": CatalogueEntry("A code for fate is not known.", "Give its meaning.", Topic.MAPPING),
    "ambiguous_dates": CatalogueEntry("The day may come first or second.", "Set `date_order`.", Topic.MAPPING),
    "ambiguous_century": CatalogueEntry("The years have two digits.", "Set `latest_year`.", Topic.MAPPING),
    "no_matrix": CatalogueEntry("No matrix could be built.", "See the reason given.", Topic.NO_MATRIX),
    "group_without_model": CatalogueEntry("A group has no model.", "See the reason given.", Topic.NO_GROUP_MODEL),
    "filtered": CatalogueEntry("Rows were left out by `where`.", "No action is needed.", Topic.SELECTION),
    "where_unmatched": CatalogueEntry("No row has a value asked for.", "Check its spelling.", Topic.SELECTION),
}

__all__ = ["CATALOGUE", "CatalogueEntry", "Topic"]
