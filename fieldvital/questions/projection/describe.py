"""Numbers ahead, growth and risk when years differ, and individual fitness."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.problems import counted
from fieldvital.questions.projection.settings import Projecting
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, GREY, PALETTE, band
from fieldvital.report.wording import figure, per_step, title

Blocks = list[str | list[str] | Chart | Listing]

VARYING = (
    "Each step is drawn independently of the last. The error in the mean rates, runs of bad years and the chance "
    "fates of individuals are left out, and each would widen the range of outcomes."
)
FITNESS = (
    "An animal's fitness is the λ of a population in which all live and breed as it did, counting half its "
    "offspring (McGraw and Caswell). It rewards early breeding, and is 0 with no offspring. Short lives are the "
    "likeliest to be seen whole, and the mean of these values is not the population's λ."
)


def sections(result: Result) -> list[Section]:
    def having(name: str) -> list[ModelResult]:
        return [model for model in result.models.values() if name in model.values]

    found = []
    if models := having("stochastic"):
        listings = [
            Listing(f"{title(m)}: how the rates vary", m.tables["yearly_variation"], folded=True) for m in models
        ]
        found.append(Section("Growth when years differ", [[_growth(model) for model in models], VARYING, *listings]))
    keys = result.study.analysis.projection if result.study.analysis else None
    if keys and (models := having("projection")):
        blocks = [block for model in models for block in _projection_blocks(model)]
        found.append(Section("Projection", [[_outcome(model) for model in models], _assumptions(keys), *blocks]))
    if models := having("individual_fitness"):
        blocks = [block for model in models for block in _fitness_blocks(model)]
        found.append(Section("Individual fitness", [[_lives(model) for model in models], FITNESS, *blocks]))
    return found


def _growth(model: ModelResult) -> str:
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


def _outcome(model: ModelResult) -> str:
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


def _projection_blocks(model: ModelResult) -> Blocks:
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


def _lives(model: ModelResult) -> str:
    values = model.values["individual_fitness"]
    line = f"{title(model)}: of {counted(values['animals'], 'life', 'lives')} seen whole, {values['bred']:,} bred"
    if values["bred"]:
        line += f", with a median fitness of {values['median_of_breeders']:.3f} {per_step(model.step_years)}"
    reasons = [f"{count:,} {why.replace('_', ' ')}" for why, count in values["left_out_by_reason"].items() if count]
    line += f". Left out: {values['left_out']:,}" + (f" ({', '.join(reasons)})" if reasons else "")
    return line + (f", besides {values['unsexed']:,} unsexed." if values["unsexed"] else ".")


def _fitness_blocks(model: ModelResult) -> Blocks:
    table = model.tables["individual_fitness"]
    if not table.offspring.any():
        return []
    draw = partial(_fitness, table[table.offspring > 0], COLOURS.get(model.name, PALETTE[0]))
    return [
        Chart(f"individual_fitness_{model.name}", f"{title(model)}: the fitness of each animal that bred.", draw),
        Listing(f"{title(model)}: individual fitness", table.sort_values("fitness", ascending=False), folded=True),
    ]


def _fitness(table: pd.DataFrame, colour: str, axes: Axes) -> None:
    points = table[["offspring", "fitness_per_year"]].round(3).drop_duplicates()
    axes.scatter(points.offspring, points.fitness_per_year, s=14, color=colour, alpha=0.5, linewidths=0)
    axes.axhline(1, color=GREY, linestyle="--", linewidth=1)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="Offspring in a lifetime", ylabel="Individual fitness (λ a year)")
