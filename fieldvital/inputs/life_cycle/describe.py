"""A written life cycle: its named parameters, what each does to λ, and its arcs."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.fit import Fit
from fieldvital.findings.model import FittedModel, ParameterModel
from fieldvital.inputs.life_cycle.settings import Birds, LifeCycleSection, LifeCycleSettings
from fieldvital.inputs.phrases import shape_phrase
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import GREY, PALETTE
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import figure, short_name

MOST_BARS = 15
NO_SUM = "A parameter can enter several arcs, so these elasticities need not sum to 1."


def sections(study: LifeCycleSettings, fit: Fit) -> Description:
    return Description(rates=[_section(model) for model in fit.models.values() if isinstance(model, ParameterModel)])


def _section(model: FittedModel) -> Section:
    table = model.tables["parameters"]
    arcs = Listing("Arcs", model.tables["arc_expressions"], folded=not table.empty)
    formulas = [f"{name} works out as {figure(value)}." for name, value in model.values["formulas"].items()]
    if table.empty:
        return Section("Parameters", [formulas, arcs])
    listing = Listing("Sensitivity and elasticity of λ to each parameter", table.dropna(axis=1, how="all"))
    known = table.dropna(subset="elasticity")
    if known.empty:
        return Section("Parameters", ["Sensitivities are undefined for this matrix.", formulas, listing, arcs])
    largest = known.loc[known.elasticity.abs().round(6).nlargest(MOST_BARS).index]
    size = (5.4, 1.2 + 0.25 * len(largest))
    chart = Chart(f"parameters_{model.name}", "Elasticity of λ to each parameter.", partial(_bars, largest), size)
    return Section("Parameters", [f"{_leader(largest)} {NO_SUM}", formulas, chart, listing, arcs])


def _leader(largest: pd.DataFrame) -> str:
    top = largest.elasticity.iloc[0]
    tied = " or ".join(largest.parameter[np.isclose(largest.elasticity, top, rtol=1e-5)])
    return f"In proportion, λ responds most to {tied}: a rise of 1% changes it by about {top:+.2g}%."


def _bars(largest: pd.DataFrame, axes: Axes) -> None:
    rows = largest[::-1]
    colours = [PALETTE[0] if value >= 0 else PALETTE[1] for value in rows.elasticity]
    axes.barh(np.arange(len(rows)), rows.elasticity, tick_label=rows.parameter.map(short_name), color=colours)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="Elasticity (% change in λ for a 1% rise)", ylabel="Parameter")


def methods(study: LifeCycleSettings, fit: Fit) -> MethodsText:
    cycle, matrix = study.life_cycle, fit.models["all"].matrix
    if not matrix:
        return MethodsText()
    shape, birds = shape_phrase(matrix), cycle.birds
    origin = f"the life cycle of a bird that {_breeding(birds)}" if birds else "a life-cycle graph"
    if birds and not matrix.census:
        shape += f", for a census {birds.census:g} of a year after breeding"
    built = f"We built a projection matrix from {origin}, with {shape} (McDonald and Caswell 1993)."
    errors = "variances and covariances" if cycle.correlations or cycle.estimates else "standard errors"
    basis = f", using the parameters' {errors}"
    exact = any(not each.se and each.estimate is None for each in cycle.parameters.values())
    basis += ", taking those with no standard error as exact" if exact else ""
    return MethodsText(estimation=[built, *_parameters(cycle)], delta_basis=basis)


def _breeding(birds: Birds) -> str:
    last = f" and last at age {birds.last_breeding_age}" if birds.last_breeding_age else ""
    return f"can first breed at age {birds.first_breeding_age}{last}"


def _parameters(settings: LifeCycleSection) -> Iterator[str]:
    if settings.estimates:
        taken = [name.replace("_", " ") for name in settings.estimates]
        yield f"The field estimates supplied {listed(taken)}."
    given = [
        f"{name.replace('_', ' ')} = {each.value:g}" + (f" with SE {each.se:g}" if each.se else "")
        for name, each in settings.parameters.items()
        if each.value is not None
    ]
    if given:
        yield f"We set {listed(given)}."
