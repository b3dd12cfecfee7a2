"""What the report says of band recoveries: the rates, the models compared, and how well the one used fits."""

import math
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.estimate.marked.model_selection import SIGNIFICANCE_LEVEL
from fieldvital.inputs.recoveries.fit import RecoveriesFit
from fieldvital.inputs.recoveries.settings import RecoveriesSettings
from fieldvital.problems import counted
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import DASHES, MARKERS, PALETTE, band
from fieldvital.report.methods.text import MethodsText

_LABELS = {"recoveries.survival": "Survival", "recoveries.recovery": "Recovery rate"}
_VARIATION_IN_WORDS = {"constant": "constant", "year": "varying by year"}
_ASSUMPTIONS = (
    "Survival is per year, from one banding season to the next. The recovery rate is the chance that a bird alive "
    "at banding dies within the year and has its band reported. All birds share these rates whatever their age, "
    "and no band is taken to be lost (Brownie et al. 1985)."
)
# Models differ in the decimals, which the page's rounding to significant figures would hide.
_DECIMALS = {
    "minus_two_log_likelihood": 2,
    "aicc": 2,
    "delta_aicc": 2,
    "weight": 3,
    "chi_square": 1,
    "p_value": 3,
}
_HEADINGS = {
    "minus_two_log_likelihood": "−2 log L",
    "aicc": "AICc",
    "delta_aicc": "ΔAICc",
    "chi_square": "χ²",
    "p_value": "p",
}


def sections(settings: RecoveriesSettings, fit: RecoveriesFit) -> Description:
    """Return the section on band recoveries: the sample, the test of fit, a chart of the rates, and two tables."""
    models = fit.comparison
    recoveries = fit.recoveries
    used = models[models.used].iloc[0]

    blocks: list[Block] = [_opening(fit)]
    if not fit.converged:
        blocks.append("The fit did not converge, so there is no estimate.")
    else:
        blocks.append(_verdict(used))
        estimates = fit.estimates.table().set_index("estimate")
        draw = partial(_draw_rates, estimates, recoveries.year_recovered)
        blocks.append(Chart("recoveries_rates", "Survival and recovery rate, with 95% intervals.", draw))
    blocks.append(Listing("The models, best first by AICc", _readable(models)))
    blocks.append(Listing("Recoveries, and those that the model used expects", recoveries, folded=True))
    return Description(rates=[Section("Band recoveries", blocks)])


def _opening(fit: RecoveriesFit) -> str:
    recovered = fit.recoveries.recovered.sum()
    verb = "were"
    if recovered == 1:
        verb = "was"
    return f"Of {fit.birds_banded:,} birds banded, {recovered:,} {verb} recovered. {_ASSUMPTIONS}"


def _verdict(used: pd.Series) -> str:
    """Say what the goodness-of-fit test found of the model that was used."""
    if math.isnan(used.p_value):
        return "There are too few recoveries to check the model's fit."
    finding = "No sign of misfit"
    if used.p_value < SIGNIFICANCE_LEVEL:
        finding = "The model fits poorly, so its intervals may be too narrow"
    return f"{finding}: χ² = {used.chi_square:.1f} on {used.df} degrees of freedom, p = {used.p_value:.2g}."


def _readable(models: pd.DataFrame) -> pd.DataFrame:
    """Return the table of models as the page shows it."""
    shown = models.copy()
    for column, decimals in _DECIMALS.items():
        shown[column] = [_with_decimals(value, decimals) for value in models[column]]
    return shown.rename(columns=_HEADINGS)


def _with_decimals(value: float, decimals: int) -> str | float:
    """Return a number as text. NaN stays as it is, so that the page shows it as missing."""
    if not math.isfinite(value):
        return value
    return f"{value:.{decimals}f}"


def _draw_rates(estimates: pd.DataFrame, years: pd.Series, axes: Axes) -> None:
    """Draw a constant rate as a line within a band, and a rate by year as points with bars."""
    whole_study = [years.min(), years.max()]
    for position, (rate, label) in enumerate(_LABELS.items()):
        colour = PALETTE[position]
        if rate in estimates.index:
            constant = estimates.loc[rate]
            line = [constant.value, constant.value]
            axes.plot(whole_study, line, color=colour, linestyle=DASHES[position], label=f"{label}, constant")
            band(axes, whole_study, [constant.low, constant.low], [constant.high, constant.high], colour)
        else:
            prefix = f"{rate}."
            yearly = estimates[estimates.index.str.startswith(prefix)]
            its_years = [int(name.removeprefix(prefix)) for name in yearly.index]
            values = yearly.value.to_numpy()
            bars = np.abs([values - yearly.low, yearly.high - values])
            axes.errorbar(its_years, values, bars, fmt=MARKERS[position], markersize=4, color=colour, label=label)
    axes.set(xlabel="Year", ylabel="Probability per year", ylim=(0, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def methods(settings: RecoveriesSettings, fit: RecoveriesFit) -> MethodsText:
    """Return the sentences of the methods on the model, and on its comparison and its test where there were any."""
    recovered = counted(fit.recoveries.recovered.sum(), "recovery", "recoveries")
    banded = counted(fit.birds_banded, "banded bird")
    survival = _VARIATION_IN_WORDS[settings.recoveries.survival]
    recovery = _VARIATION_IN_WORDS[settings.recoveries.recovery]
    sentences = [
        f"We fitted a band-recovery model for one age class (Brownie et al. 1985) to {recovered} of {banded} by "
        f"maximum likelihood, with survival {survival} and recovery rate {recovery}."
    ]

    models = fit.comparison
    used = models[models.used].iloc[0]
    if math.isnan(used.aicc):
        return MethodsText(estimation=sentences)
    rivals = int(models.aicc.notna().sum()) - 1
    if rivals:
        sentences.append(f"The recovery model was compared with {counted(rivals, 'other')} by AICc.")
    if not math.isnan(used.p_value):
        sentences.append("Its fit was tested by Pearson's χ².")
    return MethodsText(estimation=sentences)
