"""The ages that a model of stages implies."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import DASHES, PALETTE
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import figure, short_name, title

_NEWBORNS = {
    "share": "Share of births",
    "life_expectancy": "Life expectancy",
    "maturity_probability": "Chance of maturity",
    "age_at_maturity": "Age at maturity",
    "net_reproductive_rate": "Lifetime offspring",
    "age_at_breeding": "Age at breeding",
}
_STAGES = {
    "mean_age": "Mean age",
    "age_of_residence": "Age of residence",
    "remaining_lifespan": "Remaining lifespan",
    "conditional_lifespan": "Age at death, if reached",
}
# The column, its caption, its axis and that axis's scale.
_CURVES = (
    ("survivorship", "survivorship by age", "Alive, per newborn", "log"),
    ("fertility", "fertility by age", "Offspring per survivor per step", "linear"),
    ("reproductive_value", "reproductive value by age", "Reproductive value (newborn = 1)", "linear"),
    ("stable_share", "stable age distribution", "Share of the population", "log"),
)
_MEANING = (
    "These ages follow from the matrix, if all in a stage have the same prospects whatever their age. Mean age is "
    "that of a stage's members in the stable population. Age of residence is that at which a cohort is found there. "
    "Maturity is first entry into a stage that breeds. The SDs are between individuals, not errors of estimation."
)


def sections(keys: AgeFromStageKeys, result: Findings) -> Description:
    blocks = [block for model in result.models.values() if "age_from_stage" in model.values for block in _blocks(model)]
    return Description(analyses=[Section("Age from stage", [_MEANING, *blocks])] if blocks else [])


def _blocks(model: FittedModel) -> list[list[str] | Chart | Listing]:
    values, name, ages = model.values["age_from_stage"], title(model), model.tables["age_schedule"]
    newborns, stages = model.tables["newborn_types"], model.tables["stage_ages"]
    newborns = newborns.head(1) if len(newborns) == 2 else newborns
    reasons = [values["reasons"].get(column) for column in (*_NEWBORNS, *_STAGES, "stable_share")]
    charts = [
        Chart(f"{model.name}_age_from_stage_{column}", f"{name}: {words}", partial(_draw, model, column, axis, scale))
        for column, words, axis, scale in _CURVES
        if (ages[column] > 0).any()
    ]
    return [
        Listing(f"{name}: by stage at birth, times in years (SD)", _in_words(newborns, _NEWBORNS, model.step_years)),
        Listing(f"{name}: by stage, in years (SD)", _in_words(stages, _STAGES, model.step_years), len(stages) > 15),
        [*values["notes"], *dict.fromkeys(filter(None, reasons))],
        *charts,
    ]


def _in_words(table: pd.DataFrame, columns: dict[str, str], step_years: float) -> pd.DataFrame:
    """The columns that have an SD are the times."""
    cells = {table.columns[0].capitalize(): table.iloc[:, 0].tolist()}
    for column, words in columns.items():
        if f"{column}_sd" in table:
            cells[words] = list(map(_cell, table[column] * step_years, table[f"{column}_sd"] * step_years))
        else:
            cells[words] = list(map(_cell, table[column]))
    return pd.DataFrame(cells)


def _cell(value: float, spread: float = math.nan) -> str:
    if math.isnan(value):
        return "undefined"
    return figure(value) + (f" ({figure(spread, 3)})" if math.isfinite(spread) else "")


def _draw(model: FittedModel, column: str, label: str, scale: str, axes: Axes) -> None:
    def curve(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        return table.age * model.step_years, table[column].where((table[column] > 0) | (scale == "linear"))

    types = model.tables.get("age_schedule_by_newborn")
    axes.plot(*curve(model.tables["age_schedule"]), color=PALETTE[-1], linewidth=2, label="All newborns")
    if types is not None and column in types:
        commonest = model.tables["newborn_types"].iloc[:-1].nlargest(len(PALETTE) - 1, "share").sort_index()
        for name, colour, dashes in zip(commonest.newborn, PALETTE, DASHES[1:], strict=False):
            born = f"Born as {short_name(name, 24)}"
            axes.plot(*curve(types[types.newborn == name]), linestyle=dashes, color=colour, label=born)
        axes.legend()
    axes.set(xlabel="Age (years)", ylabel=label, yscale=scale)
    if scale == "log":  # The usual labels are mathtext, which the figures' style turns off.
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter())


def methods(keys: AgeFromStageKeys, findings: Findings) -> MethodsText:
    return MethodsText(analyses=list(by_model(findings.models, partial(_sentences, keys=keys))))


def _sentences(model: FittedModel, keys: AgeFromStageKeys) -> Iterator[str]:
    if "age_from_stage" in model.values:
        yield (
            "Age-based traits were derived from the matrix (Cochran and Ellner 1992), with newborns aged "
            f"{counted(keys.newborn_age, 'step')} at their first census."
        )
