"""What the report says of the ages that a model of stages implies. It gives them in years."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from fieldvital.analysis.lifetimes.age_from_stage import AgeFromStage
from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.questions.age_from_stage.answer import AgeFromStageAnswer
from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.questions.models import answered
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import DASHES, PALETTE
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import figure, short_name, title


@dataclass(frozen=True)
class _CurveByAge:
    """A `column` of the table by age, with the caption, the axis label and the scale of its chart."""

    column: str
    caption: str
    axis_label: str
    scale: Literal["linear", "log"]


_CURVES = (
    _CurveByAge("survivorship", "survivorship by age", "Alive, per newborn", "log"),
    _CurveByAge("fertility", "fertility by age", "Offspring per survivor per step", "linear"),
    _CurveByAge("reproductive_value", "reproductive value by age", "Reproductive value (newborn = 1)", "linear"),
    _CurveByAge("stable_share", "stable age distribution", "Share of the population", "log"),
)
_NEWBORN_HEADINGS = {
    "share": "Share of births",
    "life_expectancy": "Life expectancy",
    "maturity_probability": "Chance of maturity",
    "age_at_maturity": "Age at maturity",
    "net_reproductive_rate": "Lifetime offspring",
    "age_at_breeding": "Age at breeding",
}
_STAGE_HEADINGS = {
    "mean_age": "Mean age",
    "age_of_residence": "Age of residence",
    "remaining_lifespan": "Remaining lifespan",
    "conditional_lifespan": "Age at death, if reached",
}
_MEANING = (
    "These ages follow from the matrix, if all in a stage have the same prospects whatever their age. Mean age is "
    "that of a stage's members in the stable population. Age of residence is that at which a cohort is found there. "
    "Maturity is first entry into a stage that breeds. The SDs are between individuals, not errors of estimation."
)
_MOST_STAGES_UNFOLDED = 15  # A longer table opens on a click.
_LEGEND_WIDTH = 24  # Characters of a stage's name.


def sections(keys: AgeFromStageKeys, findings: Findings) -> Description:
    """Return the section "Age from stage", with the tables and curves of each model in the `findings`."""
    blocks: list[Block] = []
    for model, answer in answered(findings, AgeFromStageAnswer):
        blocks += _listings(model, answer)
        blocks.append(_remarks(answer.implied))
        blocks += _charts(model, answer)
    if not blocks:
        return Description()
    return Description(analyses=[Section("Age from stage", [_MEANING, *blocks])])


def _listings(model: FittedModel, answer: AgeFromStageAnswer) -> list[Listing]:
    newborns = answer.implied.newborns
    if not answer.several_newborn_stages:
        newborns = newborns.head(1)
    by_newborn = _in_words(newborns, _NEWBORN_HEADINGS, model.step_years)
    by_stage = _in_words(answer.implied.stages, _STAGE_HEADINGS, model.step_years)
    folded = len(by_stage) > _MOST_STAGES_UNFOLDED
    return [
        Listing(f"{title(model)}: by stage at birth, times in years (SD)", by_newborn),
        Listing(f"{title(model)}: by stage, in years (SD)", by_stage, folded=folded),
    ]


def _in_words(table: pd.DataFrame, headings: dict[str, str], step_years: float) -> pd.DataFrame:
    """Return the columns that have `headings` as text. Those that have an SD are times, and are put into years."""
    cells = {table.index.name.capitalize(): table.index.tolist()}
    for column, heading in headings.items():
        if f"{column}_sd" in table:
            means = table[column] * step_years
            sds = table[f"{column}_sd"] * step_years
            cells[heading] = [_cell(mean, sd) for mean, sd in zip(means, sds, strict=True)]
        else:
            cells[heading] = [_cell(value) for value in table[column]]
    return pd.DataFrame(cells)


def _cell(value: float, sd: float = math.nan) -> str:
    if math.isnan(value):
        return "undefined"
    if math.isfinite(sd):
        return f"{figure(value)} ({figure(sd, 3)})"
    return figure(value)


def _remarks(implied: AgeFromStage) -> list[str]:
    """Return the notes, and then each distinct reason that something on the page is undefined."""
    reasons = []
    for column in (*_NEWBORN_HEADINGS, *_STAGE_HEADINGS, "stable_share"):
        reason = implied.reasons.get(column)
        if reason and reason not in reasons:
            reasons.append(reason)
    return [*implied.notes, *reasons]


def _charts(model: FittedModel, answer: AgeFromStageAnswer) -> Iterator[Chart]:
    for curve in _CURVES:
        values = answer.implied.ages[curve.column]
        if (values > 0).any():
            name = f"{model.name}_age_from_stage_{curve.column}"
            draw = partial(_draw_curve, answer, curve, model.step_years)
            yield Chart(name, f"{title(model)}: {curve.caption}", draw)


def _draw_curve(answer: AgeFromStageAnswer, curve: _CurveByAge, step_years: float, axes: Axes) -> None:
    implied = answer.implied
    ages, values = _points(implied.ages, curve, step_years)
    axes.plot(ages, values, color=PALETTE[-1], linewidth=2, label="All newborns")
    if answer.several_newborn_stages and curve.column in implied.ages_by_newborn:
        by_newborn = implied.ages_by_newborn.reset_index("newborn")
        for stage, colour, dashes in zip(_commonest_newborns(implied), PALETTE, DASHES[1:], strict=False):
            ages, values = _points(by_newborn[by_newborn.newborn == stage], curve, step_years)
            label = f"Born as {short_name(stage, _LEGEND_WIDTH)}"
            axes.plot(ages, values, linestyle=dashes, color=colour, label=label)
        axes.legend()
    axes.set(xlabel="Age (years)", ylabel=curve.axis_label, yscale=curve.scale)
    if curve.scale == "log":
        # The usual labels are mathtext, which the figures' style turns off.
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter())


def _points(by_age: pd.DataFrame, curve: _CurveByAge, step_years: float) -> tuple[pd.Index, pd.Series]:
    """Return the ages in years and the curve's values, without those that a log scale cannot show."""
    values = by_age[curve.column]
    if curve.scale == "log":
        values = values.where(values > 0)
    return by_age.index * step_years, values


def _commonest_newborns(implied: AgeFromStage) -> list[str]:
    """Return as many of the commonest stages at birth as there are spare colours, in the order of the model."""
    by_stage_at_birth = implied.newborns.reset_index().iloc[:-1]
    commonest = by_stage_at_birth.nlargest(len(PALETTE) - 1, "share")
    return commonest.sort_index().newborn.tolist()


def methods(keys: AgeFromStageKeys, findings: Findings) -> MethodsText:
    """Return a sentence on how ages were derived, if they were for the models in the `findings`."""
    sentences = by_model(findings.models, partial(_sentences, keys))
    return MethodsText(analyses=list(sentences))


def _sentences(keys: AgeFromStageKeys, model: FittedModel) -> Iterator[str]:
    if model.answer(AgeFromStageAnswer) is not None:
        yield (
            "Age-based traits were derived from the matrix (Cochran and Ellner 1992), with newborns aged "
            f"{counted(keys.newborn_age, 'step')} at their first census."
        )
