"""What follows from each matrix, and the matrix itself."""

import math
from functools import partial

import pandas as pd

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.matrix_picture import draw_matrix
from fieldvital.report.outputs.tables import matrices, stage_table
from fieldvital.report.wording import figure, span, title

WIDEST_MATRIX = 40
# The attribute, its words, and the power of the step's length that puts it in years.
_QUANTITIES = (
    ("growth_rate", "λ per step", 0),
    ("net_reproductive_rate", "Net reproductive rate R0", 0),
    ("generation_time", "Generation time, log R0 / log λ (years)", 1),
    ("mean_parent_age", "Mean age of parents (years)", 1),
    ("cohort_generation_time", "Cohort generation time (years)", 1),
    ("life_expectancy_at_birth", "Life expectancy at birth (years)", 0),
    ("life_expectancy", "Censuses lived from the first class, mean", 0),
    ("lifespan_variance", "Censuses lived from the first class, variance", 0),
    ("damping_ratio", "Damping ratio", 0),
    ("survival_elasticity", "Elasticity to survival", 0),
    ("fertility_elasticity", "Elasticity to fertility", 0),
)


def sections(result: Findings) -> list[Section]:
    models = [model for model in result.models.values() if model.analysis]
    if not models:
        return []
    summary = pd.DataFrame({"": [words for _, words, _ in _QUANTITIES]} | {title(m): _column(m) for m in models})
    summary = summary[(summary.iloc[:, 1:] != "").any(axis=1)]
    remarks = [f"{title(model)}: {remark}" for model in models for remark in _remarks(model)]
    pictures = [
        Chart(
            f"matrix_{m.name}",
            f"{title(m)}: the projection matrix. Blank is 0.",
            partial(draw_matrix, m.matrix),
            (5.4, 4.3),
        )
        for m in models
        if m.matrix
    ]
    listings = [listing for model in models for listing in _listings(model)]
    return [
        Section(
            "Life history",
            [
                Listing(
                    "What follows from the matrix"
                    + ", with 95% intervals" * any(bool(m.uncertainty.spreads) for m in models),
                    summary,
                ),
                remarks,
                *pictures,
                *listings,
            ],
        )
    ]


def _column(model: FittedModel) -> list[str]:
    cells, values = [], {"growth_rate": model.growth_rate} | model.life_history
    for name, _, power in _QUANTITIES:
        scale = model.step_years**power
        value, (low, high) = values.get(name, math.nan) * scale, model.uncertainty.interval(name)
        limits = "" if math.isnan(low + high) else f" ({span((low * scale, high * scale))})"
        cells.append("" if name not in values else "undefined" if math.isnan(value) else figure(value) + limits)
    return cells


def _remarks(model: FittedModel) -> list[str]:
    return list(dict.fromkeys([*model.analysis.notes, *model.analysis.reasons.values()])) if model.analysis else []


def _listings(model: FittedModel) -> list[Listing]:
    assert model.analysis
    listings = [Listing(f"{title(model)}: by class, times in steps", stage_table(model.analysis), folded=True)]
    if len(model.analysis.model.stages) <= WIDEST_MATRIX:
        square = matrices(model)["matrix"].reset_index()
        listings.append(Listing(f"{title(model)}: projection matrix", square, folded=True))
    return listings
