"""What the report says of adult counts."""

from fieldvital.report.blocks import Section
from fieldvital.report.description import Description
from fieldvital.report.methods.text import MethodsText

from .fit import AdultCountsFit
from .settings import AdultCountsSettings


def sections(settings: AdultCountsSettings, fit: AdultCountsFit) -> Description:
    """Return a section on the size of the sample in this `fit`."""
    return Description(rates=[Section("Adult counts", [f"The rates rest on {fit.adult_years:g} adult-years."])])


def methods(settings: AdultCountsSettings, fit: AdultCountsFit) -> MethodsText:
    """Return the sentence on how the rates were estimated."""
    return MethodsText(estimation=["We pooled the survivors and recruits of all years."])
