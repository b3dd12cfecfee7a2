"""λ and its interval over calendar periods."""

from functools import partial

import pandas as pd

from fieldvital.inputs.individuals.fit import IndividualsFit
from fieldvital.inputs.individuals.settings import Periods
from fieldvital.report.blocks import Chart, Listing
from fieldvital.report.sections.through_time import draw_growth_rates, year_with_fraction
from fieldvital.uncertainty.intervals import homogeneity_p_value


def blocks(result: IndividualsFit, settings: Periods | None) -> list:
    table = result.tables.get("periods")
    if table is None or settings is None:
        return []
    middle = year_with_fraction(table.start) / 2 + year_with_fraction(table.end) / 2
    caption = "λ from the events of each period alone, with 95% intervals by the delta method."
    chart = Chart("periods", caption, partial(draw_growth_rates, table.assign(x=middle), "Middle of the period (year)"))
    moving = (settings.every or settings.years) < settings.years
    tests = ["The windows overlap, so neighbouring points share most of their data."] if moving else _tests(table)
    return [tests, chart, Listing("λ by period", table, folded=True)]


def _tests(table: pd.DataFrame) -> list[str]:
    sentences = []
    for name, rows in table.dropna(subset="lambda_se").groupby("model", sort=False):
        if len(rows) > 1:
            p = homogeneity_p_value(rows["lambda"].to_numpy(), rows.lambda_se.to_numpy())
            finding = "differs between periods by more than chance" if p < 0.05 else "differs no more than by chance"
            sentences.append(f"The {name} λ {finding} (χ² test over {len(rows)} periods, p = {p:.2g}).")
    return sentences
