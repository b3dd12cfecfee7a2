"""What a census by stage saw: the counts behind the matrix, and λ in each interval."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import YearlyModel
from fieldvital.inputs.phrases import shape_phrase
from fieldvital.inputs.stage_census.fit import CensusFit
from fieldvital.inputs.stage_census.settings import StageCensus, StageCensusSettings
from fieldvital.problems import counted
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import GREY, PALETTE
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText

_MOST_LABELS = 15
_POOLED = (
    "The matrix pools all intervals, so one with more individuals weighs more. "
    "Its λ is not the long-run growth rate under years that vary, which is usually lower."
)


def sections(study: StageCensusSettings, fit: CensusFit) -> Description:
    model = fit.model
    counts, entries, growth = (model.tables[name] for name in ("stage_counts", "transitions", "yearly_growth"))
    blocks: list[str | Chart | Listing] = [
        f"Individuals followed: {model.animals:,}. Transitions seen: {counts.observed.sum():,}.",
        Listing("Each stage over one step", counts if counts.clones_each.any() else counts.drop(columns="clones_each")),
        Listing("The counts behind each entry that is not 0", entries[entries.value != 0], folded=True),
    ]
    if len(growth) > 1:
        blocks.append(_POOLED)
        if growth["lambda"].notna().any():
            caption = "λ in each census interval, with 95% intervals by the delta method. A gap means no λ."
            blocks.append(Chart("census_intervals", caption, partial(_by_interval, growth, model.growth_rate)))
        blocks.append(Listing("λ in each census interval", growth.rename(columns={"lambda": "λ"}), folded=True))
    return Description(rates=[Section("Stage census", blocks)])


def _by_interval(table: pd.DataFrame, pooled: float, axes: Axes) -> None:
    place, growth = np.arange(len(table)), table["lambda"]
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.vlines(place, table.low, table.high, color=PALETTE[0])
    axes.plot(place, growth, "o", color=PALETTE[0], label="One interval")
    if np.isfinite(pooled):
        axes.axhline(pooled, color=PALETTE[1], linestyle="--", label="Pooled")
    every = len(table) // _MOST_LABELS + 1
    labels = table.interval.str.slice(0, 20)[::every]
    axes.set_xticks(place[::every], labels, rotation=45 if labels.str.len().sum() > 40 else 0)
    axes.set(xlabel="Census at the start of the interval", ylabel="λ per step", xlim=(-0.5, len(table) - 0.5))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


_ASSUMED = {
    "uneven_interval": "Census intervals of unusual length were left out.",
    "dormancy_inferred": "Individuals absent between two sightings were taken to be dormant.",
    "missed_at_census": "Transitions in which an individual was missed, but seen later, were left out of survival.",
}


def introduction(study: StageCensusSettings, fits: Sequence[CensusFit]) -> list[str]:
    individuals = sum(fit.model.animals or 0 for fit in fits)
    unnamed = any("no_ids" in fit.codes for fit in fits)
    sample = counted(individuals, "transition" if unnamed else "marked individual")
    return [f"We analysed censuses by {'size' if study.stage_census.breaks else 'stage'} of {sample}."]


def methods(study: StageCensusSettings, fit: CensusFit) -> MethodsText:
    sentences = list(_census(study.stage_census, fit.model, fit.codes))
    if fit.model.matrix:
        sentences.append(f"The projection matrix had {shape_phrase(fit.model.matrix)}.")
    return MethodsText(estimation=sentences, resampled="transitions" if "no_ids" in fit.codes else "")


def _census(settings: StageCensus, model: YearlyModel, codes: frozenset[str]) -> Iterator[str]:
    intervals = len(model.tables["yearly_growth"])
    pooled = f", pooled over {intervals:,} census intervals" if intervals > 1 else ""
    yield f"Transition probabilities were the shares of those of known fate that moved between stages{pooled}."
    yield from (sentence for code, sentence in _ASSUMED.items() if code in codes)
    if "disappeared" in codes:
        yield f"Disappearances were treated as {'deaths' if settings.disappeared == 'dead' else 'censored'}."
    if "shared_recruits" in codes:
        yield f"Each interval's recruits were shared among the individuals in {listed(settings.breeding_stages)}."
    elif "no_offspring" not in codes and (model.tables["transitions"].rate == "fertility").any():
        yield "Fertility was the mean number of offspring counted per parent in each stage."
    if settings.clones:
        yield "Clonal offshoots were counted by parent, and kept apart from fertility."
    if len(model.yearly) > 1:
        yield "A matrix was also built for each interval that had data on every stage."
