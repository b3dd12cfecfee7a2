"""The fitness of each animal whose whole life was seen."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.questions.fitness.settings import FitnessKeys
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import COLOURS, GREY, PALETTE
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import per_step, title

FITNESS = (
    "An animal's fitness is the λ of a population in which all live and breed as it did, counting half its "
    "offspring (McGraw and Caswell). It rewards early breeding, and is 0 with no offspring. Short lives are the "
    "likeliest to be seen whole, and the mean of these values is not the population's λ."
)


def sections(keys: FitnessKeys, findings: Findings) -> Description:
    models = [model for model in findings.models.values() if "individual_fitness" in model.values]
    if not models:
        return Description()
    blocks = [block for model in models for block in _fitness_blocks(model)]
    return Description(
        individuals=[Section("Individual fitness", [[_lives(model) for model in models], FITNESS, *blocks])]
    )


def _lives(model: FittedModel) -> str:
    values = model.values["individual_fitness"]
    line = f"{title(model)}: of {counted(values['animals'], 'life', 'lives')} seen whole, {values['bred']:,} bred"
    if values["bred"]:
        line += f", with a median fitness of {values['median_of_breeders']:.3f} {per_step(model.step_years)}"
    reasons = [f"{count:,} {why.replace('_', ' ')}" for why, count in values["left_out_by_reason"].items() if count]
    line += f". Left out: {values['left_out']:,}" + (f" ({', '.join(reasons)})" if reasons else "")
    return line + (f", besides {values['unsexed']:,} unsexed." if values["unsexed"] else ".")


def _fitness_blocks(model: FittedModel) -> list[Block]:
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


def methods(keys: FitnessKeys, findings: Findings) -> MethodsText:
    return MethodsText(analyses=list(by_model(findings.models, partial(_sentences, keys=keys))))


def _sentences(model: FittedModel, keys: FitnessKeys) -> Iterator[str]:
    if model.values.get("individual_fitness", {}).get("animals"):
        yield "Individual fitness was computed for the animals whose whole lives were seen (McGraw and Caswell 1996)."
