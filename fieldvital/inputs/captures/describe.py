"""Apparent survival and capture, the models compared, and how well they fit."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.captures.settings import CapturesSettings
from fieldvital.problems import counted
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import MARKERS
from fieldvital.report.methods.phrases import codes_of, listed
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import short_name

_AXES = {
    "survival": ("Apparent survival (per year)", "Occasion at the start of the interval"),
    "capture": ("Chance of capture (per occasion)", "Occasion"),
}
_MEANINGS = {
    "3.SR": "transients among the newly marked",
    "3.Sm": "newly marked return sooner or later",
    "2.CT": "trap-happy or trap-shy animals",
    "2.CL": "lasting effects of capture",
    "total": "any of these",
}


def sections(study: CapturesSettings, result: EstimatesFit) -> Description:
    c_hat = study.captures.c_hat
    rates, models, goodness, releases = (
        result.tables[f"captures_{name}"] for name in ("rates", "models", "goodness_of_fit", "m_array")
    )
    opening = (
        f"A Cormack-Jolly-Seber model with {models.model[models.reported].iloc[0]} was fitted to "
        f"{counted(releases.released.sum(), 'release')} and "
        f"{counted((releases.released - releases.never).sum(), 'recapture')}. "
        "It gives apparent survival: an animal that leaves for good counts as dead, so true survival may be higher."
    )
    if c_hat > 1:
        opening += f" Variances were multiplied by c-hat = {c_hat:g}."
    tests = goodness.assign(test=goodness.test + ": " + goodness.test.map(_MEANINGS))
    blocks: list[str | Chart | Listing] = [
        opening,
        *_charts(rates),
        _comparison(models, "QAICc" if c_hat > 1 else "AICc"),
        _verdict(goodness.iloc[-1]),
        Listing("Goodness of fit", tests.rename(columns={"c_hat": "c-hat"})),
        Listing("Releases, by the occasion of their next capture (m-array)", releases, folded=True),
    ]
    return Description(rates=[Section("Captures and apparent survival", blocks)])


def _comparison(models: pd.DataFrame, criterion: str) -> Listing:
    scores = {"minus_two_log_likelihood": "−2 log L", "aicc": criterion, "delta_aicc": f"Δ{criterion}"}
    # Models differ in the decimals, which rounding to significant figures would hide.
    shown = models.assign(**{name: models[name].map("{:,.2f}".format).replace("nan", "no data") for name in scores})
    shown = shown.assign(weight=shown.weight.map("{:.3f}".format).replace("nan", "no data")).drop(
        columns=["converged"] if models.converged.all() else []
    )
    return Listing(f"Models compared. The lowest {criterion} has the most support", shown.rename(columns=scores))


def _verdict(total: pd.Series) -> str:
    if not total.df:
        return "There are too few recaptures to test whether marked animals are alike, as the model assumes."
    finding = "evidence" if total.p < 0.05 else "no evidence"
    return (
        f"There is {finding} that marked animals differ in ways that time, and any groups and ages, do not explain "
        f"(p = {total.p:.2g}). C-hat is {total.c_hat:.2f}; near 1 is a good fit."
    )


def _charts(rates: pd.DataFrame) -> list[Chart]:
    return [
        Chart(f"captures_{rate}", f"{_AXES[rate][0]}, with 95% intervals.", partial(_draw, rows=rows, rate=rate))
        for rate, rows in rates[rates.time != "mean"].groupby("rate", sort=False)
        if len(rows) > 1 and rows.value.notna().any()
    ]


def _draw(axes: Axes, rows: pd.DataFrame, rate: str) -> None:
    kind = (rows.age.str.replace("_", " ") + " " + rows.group).str.strip().replace("", "all").map(short_name)
    by_time = bool((rows.time != "").all())
    place, series = (rows.time, kind) if by_time else (kind, pd.Series("", rows.index))
    # The longest series has the occasions in order; any that it lacks come earlier.
    longest = list(place[series == series.value_counts().idxmax()])
    ticks = [tick for tick in place.unique() if tick not in longest] + longest
    for number, (label, each) in enumerate(rows.groupby(series, sort=False)):
        x = place[each.index].map(ticks.index) + 0.5 * ((number + 0.5) / series.nunique() - 0.5)
        errors = np.array([each.value - each.low, each.high - each.value]).clip(0)
        axes.errorbar(x, each.value, errors, fmt=MARKERS[number % len(MARKERS)], capsize=2, label=label)
    step = -(-len(ticks) // 20)
    axes.set_xticks(range(0, len(ticks), step), ticks[::step], rotation=90 * (len("".join(ticks)) > 40))
    axes.set(xlim=(-0.5, len(ticks) - 0.5), ylim=(-0.03, 1.03), ylabel=_AXES[rate][0])
    axes.set_xlabel(_AXES[rate][1] if by_time else "Animals")
    if series.nunique() > 1:
        axes.legend()


def methods(study: CapturesSettings, result: EstimatesFit) -> MethodsText:
    return MethodsText(estimation=list(_sentences(study, result)))


def _sentences(study: CapturesSettings, result: EstimatesFit) -> Iterator[str]:
    settings, models = study.captures, result.tables["captures_models"]
    yield (
        "We fitted a Cormack-Jolly-Seber model to the capture histories by maximum likelihood (Lebreton et al. 1992), "
        f"with apparent survival {_varying(settings.survival)} and capture probability {_varying(settings.capture)}."
    )
    if not models.converged[models.reported].all():
        yield "The fit did not converge."
        return
    if rivals := int(models.converged.sum()) - 1:
        yield f"It was compared with {counted(rivals, 'other model')} by {'QAICc' if settings.c_hat > 1 else 'AICc'}."
    if "fit_untested" not in codes_of(result.problems):
        yield "Goodness of fit was checked with contingency-table tests of the capture histories."
    if settings.c_hat > 1:
        yield f"Variances were multiplied by an overdispersion factor of {settings.c_hat:g}."


def _varying(factors: tuple[str, ...]) -> str:
    return f"varying by {listed(factors)}" if factors else "constant"
