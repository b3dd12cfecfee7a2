"""What the report shows of the life-cycle graph and its characteristic equation."""

import re
from collections.abc import Iterator
from functools import partial

from fieldvital.analysis.asymptotic.characteristic import CharacteristicEquation, characteristic_equation
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.questions.graph.answer import GraphAnswer
from fieldvital.questions.graph.drawing import MOST_READABLE_STAGES, draw_life_cycle
from fieldvital.questions.graph.settings import GraphKeys
from fieldvital.report.blocks import Block, Chart, Section
from fieldvital.report.description import Description
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import title

_FIGURE_INCHES = (9, 4.2)
_NEGATIVE_POWER = re.compile(r"\^(-\d+)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def sections(keys: GraphKeys, findings: Findings) -> Description:
    """Return the section "Life-cycle graph", with each model of the `findings` that is asked for or is small."""
    blocks: list[Block] = []
    for model in findings.models.values():
        blocks += _blocks(model)
    if not blocks:
        return Description()
    return Description(rates=[Section("Life-cycle graph", blocks)])


def _blocks(model: FittedModel) -> list[Block]:
    analysis = model.analysis
    if analysis is None:
        return []
    answer = model.answer(GraphAnswer)
    if answer is not None:
        equation = answer.equation
    elif isinstance(model, AgeModel) or len(analysis.model.stages) > MOST_READABLE_STAGES:
        return []
    else:
        equation = characteristic_equation(analysis.model)
    caption = f"{title(model)}: arcs are as wide as their elasticity, and those over 2% are labelled with it."
    draw = partial(draw_life_cycle, analysis, model.split)
    return [
        Chart(f"life_cycle_{model.name}", caption, draw, _FIGURE_INCHES),
        f"Characteristic equation: {_with_superscripts(equation)}",
    ]


def _with_superscripts(equation: CharacteristicEquation) -> str:
    """Write λ^-2 as λ⁻²."""

    def raised(power: re.Match[str]) -> str:
        return power[1].translate(_SUPERSCRIPTS)

    return _NEGATIVE_POWER.sub(raised, str(equation))


def methods(keys: GraphKeys, findings: Findings) -> MethodsText:
    """Return a sentence on the characteristic equation, if it was asked of the models in the `findings`."""
    return MethodsText(analyses=list(by_model(findings.models, _sentences)))


def _sentences(model: FittedModel) -> Iterator[str]:
    if model.answer(GraphAnswer) is not None:
        yield "We derived the characteristic equation of the life-cycle graph (McDonald and Caswell 1993)."
