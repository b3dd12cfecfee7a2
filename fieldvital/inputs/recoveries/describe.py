"""Band recoveries: the rates, the models compared, and how well the one used fits."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.recoveries.settings import RecoveriesSettings
from fieldvital.problems import counted
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import DASHES, MARKERS, PALETTE, band
from fieldvital.report.methods.text import MethodsText

_RATES = {"survival": "Survival", "recovery": "Recovery rate"}
_METHOD = (
    "Survival is per year, from one banding season to the next. The recovery rate is the chance that a bird alive "
    "at banding dies within the year and has its band reported. All birds share these rates whatever their age, "
    "and no band is taken to be lost (Brownie et al. 1985)."
)


def sections(study: RecoveriesSettings, result: EstimatesFit) -> Description:
    models, cells = result.tables["recoveries_models"], result.tables["recoveries_expected"]
    used = models[models.used].iloc[0]
    banded, recovered = cells.drop_duplicates("year_banded").banded.sum(), cells.recovered.sum()
    blocks: list[str | Chart | Listing] = [
        f"Of {banded:,} birds banded, {recovered:,} {'was' if recovered == 1 else 'were'} recovered. {_METHOD}",
        _verdict(used),
    ]
    if not math.isnan(used.minus_two_log_likelihood):
        draw = partial(_draw_rates, result.estimates.table().set_index("estimate"), cells.year_recovered)
        blocks.append(Chart("recoveries_rates", "Survival and recovery rate, with 95% intervals.", draw))
    blocks.append(Listing("The models, best first by AICc", _readable(models)))
    blocks.append(Listing("Recoveries, and those that the model used expects", cells, folded=True))
    return Description(rates=[Section("Band recoveries", blocks)])


def _verdict(used: pd.Series) -> str:
    if math.isnan(used.minus_two_log_likelihood):
        return "The fit did not converge, so there is no estimate."
    if math.isnan(used.p_value):
        return "There are too few recoveries to check the model's fit."
    meaning = (
        "The model fits poorly, so its intervals may be too narrow" if used.p_value < 0.05 else "No sign of misfit"
    )
    return f"{meaning}: χ² = {used.chi_square:.1f} on {used.df} degrees of freedom, p = {used.p_value:.2g}."


def _readable(models: pd.DataFrame) -> pd.DataFrame:
    decimals = {"minus_two_log_likelihood": 2, "aicc": 2, "delta_aicc": 2, "weight": 3, "chi_square": 1, "p_value": 3}
    shown = {name: [f"{x:.{n}f}" if math.isfinite(x) else x for x in models[name]] for name, n in decimals.items()}
    names = ("−2 log L", "AICc", "ΔAICc", "weight", "χ²", "p")
    return models.assign(**shown).rename(columns=dict(zip(decimals, names, strict=True)))


def _draw_rates(estimates: pd.DataFrame, years: pd.Series, axes: Axes) -> None:
    span = [years.min(), years.max()]
    for (rate, label), colour, dashes, marker in zip(_RATES.items(), PALETTE, DASHES, MARKERS, strict=False):
        name = f"recoveries.{rate}"
        if name in estimates.index:
            row = estimates.loc[name]
            axes.plot(span, [row.value] * 2, color=colour, linestyle=dashes, label=f"{label}, constant")
            band(axes, span, [row.low] * 2, [row.high] * 2, colour)
        else:
            rows = estimates[estimates.index.str.startswith(f"{name}.")]
            year = [int(each.rpartition(".")[2]) for each in rows.index]
            reach = np.abs([rows.value - rows.low, rows.high - rows.value])
            axes.errorbar(year, rows.value.to_numpy(), reach, fmt=marker, markersize=4, color=colour, label=label)
    axes.set(xlabel="Year", ylabel="Probability per year", ylim=(0, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def methods(study: RecoveriesSettings, result: EstimatesFit) -> MethodsText:
    return MethodsText(estimation=list(_sentences(study, result)))


def _sentences(study: RecoveriesSettings, result: EstimatesFit) -> Iterator[str]:
    settings, cells = study.recoveries, result.tables["recoveries_expected"]
    words, banded = {"constant": "constant", "year": "varying by year"}, cells.drop_duplicates("year_banded").banded
    yield (
        f"We fitted a band-recovery model for one age class (Brownie et al. 1985) to "
        f"{counted(cells.recovered.sum(), 'recovery', 'recoveries')} of {counted(banded.sum(), 'banded bird')} by "
        f"maximum likelihood, with survival {words[settings.survival]} and recovery rate {words[settings.recovery]}."
    )
    models = result.tables["recoveries_models"]
    used = models[models.used]
    if used.aicc.isna().all():
        return
    if rivals := int(models.aicc.notna().sum()) - 1:
        yield f"The recovery model was compared with {counted(rivals, 'other')} by AICc."
    if used.p_value.notna().all():
        yield "Its fit was tested by Pearson's χ²."
