"""Numbers ahead, growth and risk when years differ, and individual fitness."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.questions.projection.settings import Projecting, ProjectionKeys
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import COLOURS, GREY, PALETTE, band
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import figure, per_step, title

Blocks = list[str | list[str] | Chart | Listing]

VARYING = (
    "Each step is drawn independently of the last. The error in the mean rates, runs of bad years and the chance "
    "fates of individuals are left out, and each would widen the range of outcomes."
)


def sections(asked: ProjectionKeys, result: Findings) -> Description:
    def having(name: str) -> list[FittedModel]:
        return [model for model in result.models.values() if name in model.values]

    found = []
    if models := having("stochastic"):
        listings = [
            Listing(f"{title(m)}: how the rates vary", m.tables["yearly_variation"], folded=True) for m in models
        ]
        found.append(Section("Growth when years differ", [[_growth(model) for model in models], VARYING, *listings]))
    keys = asked.projection
    if keys and (models := having("projection")):
        blocks = [block for model in models for block in _projection_blocks(model)]
        found.append(Section("Projection", [[_outcome(model) for model in models], _assumptions(keys), *blocks]))
    return Description(analyses=found)


def _growth(model: FittedModel) -> str:
    values = model.values["stochastic"]
    if "log_lambda_reason" in values:
        return f"{title(model)}: {values['log_lambda_reason']}"
    yearly = "" if model.step_years == 1 else f" ({values['lambda_per_year']:.4f} a year)"
    source = f"{values['yearly_matrices']} yearly matrices" if values["yearly_matrices"] else "the stated variances"
    return (
        f"{title(model)}: the stochastic growth rate is {values['lambda']:.4f} {per_step(model.step_years)}{yearly}, "
        f"against {values['mean_matrix_lambda']:.4f} for the mean matrix. Its log is {values['log_lambda']:.5f}, with "
        f"a simulation error of {values['log_lambda_simulation_se']:.2g}; Tuljapurkar's approximation gives "
        f"{values['log_lambda_tuljapurkar']:.5f}. It comes from {source}, with "
        f"{'' if values['sampling_variance_removed'] else 'no '}sampling variance taken out."
    )


def _outcome(model: FittedModel) -> str:
    values = model.values["projection"]
    end = {name: figure(value, 3) if value < 1e12 else f"{value:.2e}" for name, value in values.items()}
    years = f"{values['years']:.4g} year{'' if values['years'] == 1 else 's'}"
    line = f"{title(model)}: from {figure(round(values['start'], 6))}, after {years}"
    if "median" not in values:
        limits = f" ({end['total_low']} to {end['total_high']} over the interval of λ)" if "total_low" in end else ""
        return f"{line} there are {end['total']}{limits}."
    line += f" the median is {end['median']}, and 95% of {values['trajectories']:,} trajectories end between "
    line += f"{end['low']} and {end['high']}."
    if "risk" in values:
        line += (
            f" The risk of falling to {values['threshold']:g} or fewer by then is {values['risk']:.1%} "
            f"({values['risk_low']:.1%} to {values['risk_high']:.1%} by simulation error alone)."
        )
    return line


def _assumptions(keys: Projecting) -> str:
    text = "This is what follows if the rates hold, and no forecast."
    text += " The starting total is spread over the stable distribution." * isinstance(keys.start, float)
    text += f" The totals count only {', '.join(keys.count)}." if keys.count else ""
    if not (density := keys.density):
        return f"{text} Rates do not depend on numbers."
    crowd = f"the number in {', '.join(density.stages)}" if density.stages else "the total"
    if density.form == "ceiling":
        return f"{text} A ceiling holds {crowd} to {density.capacity:g}."
    size = f"b = {density.strength:g}" if density.strength else f"an equilibrium at {density.capacity:g}"
    return (
        f"{text} A {density.form.title()} term lowers the chosen rates ({density.rate}) as {crowd} rises, with {size}. "
        "The model's own rates are taken as those of an empty habitat."
    )


def _projection_blocks(model: FittedModel) -> Blocks:
    table, colour = model.tables["projection"], COLOURS.get(model.name, PALETTE[0])
    draw = partial(_numbers, table, model.values["projection"].get("threshold"), colour)
    blocks: Blocks = [Chart(f"projection_{model.name}", f"{title(model)}: projected numbers.", draw)]
    if "risk" in table:
        caption = f"{title(model)}: the risk of having fallen to the threshold, with 95% limits of simulation error."
        blocks.append(Chart(f"quasi_extinction_{model.name}", caption, partial(_risk, table, colour)))
    return [*blocks, Listing(f"{title(model)}: projected numbers", table, folded=True)]


def _numbers(table: pd.DataFrame, threshold: float | None, colour: str, axes: Axes) -> None:
    middle, label = (table["median"], "Median") if "median" in table else (table.total, "Projection")
    axes.plot(table.years, middle, color=colour, label=label)
    bands = (
        ("lower_quartile", "upper_quartile", "50% of trajectories", 0.3),
        ("low", "high", "95% of trajectories", 0.17),
        ("total_low", "total_high", "Over the 95% interval of λ", 0.17),
    )
    for low, high, words, alpha in bands:
        if low in table:
            axes.fill_between(table.years, table[low], table[high], color=colour, alpha=alpha, lw=0, label=words)
    if threshold:
        axes.axhline(threshold, color=GREY, linestyle="--", linewidth=1, label="Threshold")
    if middle.min() > 0 and table.filter(["total", "high", "total_high"]).max().max() > 50 * middle.min():
        axes.set(yscale="log", ylabel="Individuals (log scale)")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    else:
        axes.set(ylim=(0, None), ylabel="Individuals")
    axes.set(xlabel="Time (years)", xlim=(0, table.years.iloc[-1]))
    axes.legend()


def _risk(table: pd.DataFrame, colour: str, axes: Axes) -> None:
    axes.plot(table.years, 100 * table.risk, color=colour)
    band(axes, table.years, 100 * table.risk_low, 100 * table.risk_high, colour)
    axes.set(xlabel="Time (years)", ylabel="Risk of quasi-extinction (%)", xlim=(0, table.years.iloc[-1]))
    axes.set_ylim(0, min(max(110 * table.risk_high.max(), 5), 101))


_DENSITY = {
    "ceiling": "a ceiling",
    "ricker": "Ricker density dependence",
    "beverton-holt": "Beverton-Holt density dependence",
}


def methods(keys: ProjectionKeys, findings: Findings) -> MethodsText:
    return MethodsText(analyses=list(by_model(findings.models, partial(_sentences, keys=keys))))


def _sentences(model: FittedModel, keys: ProjectionKeys) -> Iterator[str]:
    if found := model.values.get("stochastic"):
        years = found["yearly_matrices"]
        drawn = (
            f"drawing among {years} observed matrices with equal chance"
            if years
            else "drawing rates with stated variances"
        )
        net = ", after removing sampling variance" if found["sampling_variance_removed"] else ""
        yield f"The stochastic growth rate was simulated by {drawn}{net} (seed {found['seed']})."
        if math.isfinite(found["log_lambda_tuljapurkar"]):
            yield "It was compared with the small-noise approximation (Tuljapurkar 1990)."
    if (found := model.values.get("projection")) and keys.projection:
        how = f"in {found['trajectories']:,} random trajectories" if "trajectories" in found else "deterministically"
        limit = "no density dependence"
        if density := keys.projection.density:
            size = f"capacity {density.capacity:g}" if density.capacity else f"strength {density.strength:g}"
            limit = f"{_DENSITY[density.form]} of {size}"
        start, span = counted(round(found["start"], 6), "individual"), counted(round(found["years"], 6), "year")
        yield f"We projected {start} over {span} {how}, with {limit}."
        if "threshold" in found:
            yield f"Quasi-extinction was defined as falling to {found['threshold']:g} or fewer."
