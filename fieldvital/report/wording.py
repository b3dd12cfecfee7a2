"""The answer in plain words, shared by the page and the terminal."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.changes import Changes
from fieldvital.findings.estimates import FieldEstimates, RateMeaning, rate_of
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.problems import Problem, counted
from fieldvital.uncertainty.intervals import Interval
from fieldvital.version import __version__

MOST_ESTIMATES = 8
TITLES = {"female": "Females", "male": "Males", "all": "Population"}

# Control characters but for tab and newline, marks that reverse the text after them, and what XML or UTF-8 forbids.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return UNPRINTABLE.sub("?", text)


def short_name(name: str, width: int = 40) -> str:
    """Return a name on one line, without its middle if it is too long for a label."""
    line = printable(" ".join(name.split()))
    return line if len(line) <= width else f"{line[: width - 13]}...{line[-10:]}"


def title(model: FittedModel) -> str:
    return TITLES.get(model.name, model.name)


def figure(value: float, digits: int = 4) -> str:
    """Return a number to a few significant digits, with words for what is not one."""
    if not math.isfinite(value):
        return "no data" if math.isnan(value) else "unbounded"
    if value == round(value) or abs(value) >= 10**digits:
        return f"{value:z,.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def span(interval: Interval, digits: int = 4) -> str:
    return f"{figure(interval[0], digits)} to {figure(interval[1], digits)}"


def per_step(step_years: float) -> str:
    return "a year" if step_years == 1 else f"a step of {step_years:.4g} years"


def headline(model: FittedModel) -> str:
    """Return the verdict, or where λ has no interval, which side of 1 it is on."""
    if math.isfinite(model.growth_rate_interval[0]):
        return model.verdict
    change = model.growth_rate_per_year - 1
    trend = "steady" if abs(change) < 0.005 else "rising" if change > 0 else "falling"
    return f"{trend} at these rates, but cannot tell how surely"


def growth_line(model: FittedModel) -> str:
    line = f"λ = {model.growth_rate:.4f} {per_step(model.step_years)}"
    low, high = model.growth_rate_interval
    if math.isfinite(low):
        method = "bootstrap" if model.uncertainty.method == "bootstrap" else "delta method"
        line += f" (95% interval {low:.4f} to {high:.4f}, {method})"
    return line + ("" if model.step_years == 1 else f", or {model.growth_rate_per_year:.4f} a year")


def decline_test(model: FittedModel) -> str:
    p = model.decline_p_value
    if math.isnan(p):
        return ""
    size = "< 0.001" if p < 0.001 else "> 0.999" if p > 0.999 else f"= {p:.3f}"
    return f"One-sided test of λ ≥ 1: p {size}, {'evidence' if p < 0.05 else 'no evidence'} of decline."


def why_no_growth_rate(model: FittedModel) -> str:
    return model.analysis.reasons.get("growth_rate", "") if model.analysis else model.reason


def meaning(model: FittedModel) -> str:
    """Say what λ and its interval mean for numbers."""
    change = model.growth_rate_per_year - 1
    best = f"At these rates, numbers {'rise' if change >= 0 else 'fall'} by {abs(change):.1%} a year."
    if not math.isfinite(model.growth_rate_interval[0]):
        return f"{best} There is no interval to say how sure that is. {model.uncertainty.reason}"
    low, high = (_change(limit ** (1 / model.step_years) - 1) for limit in model.growth_rate_interval)
    why = "the study has not seen the end of life" if isinstance(model, AgeModel) else "of the faults listed below"
    caveat = f" λ may be too low, because {why}." if model.understated else ""
    return f"{best} The data allow anything from {low} to {high} a year.{caveat}"


def _change(share: float) -> str:
    return f"a {'rise' if share >= 0 else 'fall'} of {abs(share):.1%}"


def what_matters(model: FittedModel) -> str:
    """Say which rates λ depends on most, by elasticity."""
    analysis = model.analysis
    if analysis is None or math.isnan(analysis.survival_elasticity):
        return ""
    shares = f"Survival has {analysis.survival_elasticity:.0%} of the influence on growth (elasticity)"
    shares += f", fission {analysis.fission_elasticity:.0%}" if analysis.fission_elasticity > 0 else ""
    shares += f" and fertility {analysis.fertility_elasticity:.0%}."
    if not isinstance(model, AgeModel) or model.rates is None:
        by_stage = analysis.elasticity.sum()
        return f'{shares} The stage that matters most is "{by_stage.idxmax()}", with {by_stage.max():.0%}.'
    by_class = (model.rates.P_elasticity + model.rates.F_elasticity).to_numpy()
    half = int(np.argmax(np.cumsum(by_class) >= 0.5))
    if half == len(by_class) - 1:
        return f"{shares} The oldest class, {model.rates.stage.iloc[-1]}, matters most, with {by_class[-1]:.0%}."
    age = model.rates.age.iloc[half + 1]
    return f"{shares} Ages below {age:.3g} matter most, with {by_class[: half + 1].sum():.0%} between them."


def least_known(contributions: pd.DataFrame, estimates: FieldEstimates) -> tuple[str, float]:
    """Return the rate with the largest share of the variance of λ, and that share."""
    rates = contributions.dropna(subset="age") if "age" in contributions else contributions
    row = rates.iloc[rates.share.argmax()]
    if "age" in rates:
        return f"{row.rate} at age {row.age:.4g}", row.share
    return (f'"{estimate_words(row.estimate, estimates)}"' if row.get("estimate") else row.rate), row.share


def what_limits(model: FittedModel, estimates: FieldEstimates) -> str:
    """Say which estimate most limits our knowledge of λ."""
    contributions = model.uncertainty.contributions
    if contributions is None or not model.growth_rate_se > 0:
        return ""
    rate, share = least_known(contributions, estimates)
    return f"Better data on {rate} would help most: it gives {share:.0%} of the uncertainty (variance)."


def dependence(model: FittedModel) -> str:
    return model.dependence if isinstance(model, AgeModel) else ""


def estimate_words(name: str, estimates: FieldEstimates) -> str:
    """Return "Apparent survival, first year" for captures.survival.first_year."""
    return ", ".join([estimates.meaning_of(name).words, *name.replace("_", " ").split(".")[2:]])


def estimate_lines(result: Findings) -> list[tuple[str, str]]:
    """Return the field estimates, each as its name and a line on it.

    Of many, each rate still has a line: first its values for the whole study, then the range of the others.
    """
    rates: dict[str, dict[str, Estimate]] = defaultdict(dict)
    for name, estimate in result.estimates.by_name.items():
        rates[rate_of(name)][name] = estimate
    lines = []
    for rate, estimates in rates.items():
        shown = [name for name in estimates if not re.search(r"\.\d+(\.|$)", name)]
        shown = shown[: max(MOST_ESTIMATES // len(rates), 1)]
        if len(result.estimates.by_name) <= MOST_ESTIMATES or len(estimates) - len(shown) <= 1:
            shown = list(estimates)
        lines += [(name, _estimate_line(estimates[name], result.estimates.meaning_of(name))) for name in shown]
        if rest := {name: estimate for name, estimate in estimates.items() if name not in shown}:
            lines.append((rate, _range_line(rest, "more value" if shown else "value")))
    return lines


def _range_line(estimates: Mapping[str, Estimate], noun: str) -> str:
    values = [estimate.value for estimate in estimates.values() if not math.isnan(estimate.value)]
    flagged = sum(bool(estimate.flag) for estimate in estimates.values())
    line = f"{counted(len(estimates), noun)} in estimates.csv"
    line += f", from {min(values):.4f} to {max(values):.4f}" if values else ", none of which could be estimated"
    return line + (f"; {flagged} with a caution." if flagged else ".")


def _estimate_line(estimate: Estimate, meaning: RateMeaning) -> str:
    if math.isnan(estimate.value):
        return f"no estimate. {estimate.flag}"
    limits = "" if math.isnan(estimate.low) else f" (95% interval {estimate.low:.4f} to {estimate.high:.4f})"
    apparent = ", apparent survival" if meaning.apparent else ""
    return f"{estimate.value:.4f}{limits}{apparent}. {estimate.flag}".strip()


def change_lines(changes: Changes, most_models: int = 6) -> list[str]:
    """Say what changed in the records, the settings and λ. Of many models, those that moved most are named."""
    words = ("born", "added with earlier births", "removed", "newly dead", "newly gone", "corrected")
    counts = ", ".join(f"{count:,} {word}" for count, word in zip(changes.animals.values(), words, strict=False))
    lines = ["Rows read: {:,} then, {:,} now.".format(*changes.rows_read) + (f" Animals: {counts}." if counts else "")]
    lines += [f"Settings that changed: {', '.join(changes.settings)}."] if changes.settings else []
    lines += (
        [f"The last run was by version {changes.earlier_version}."] if changes.earlier_version != __version__ else []
    )
    growth = changes.growth.dropna(subset="change")
    for row in growth.loc[growth.change.abs().nlargest(most_models).index.sort_values()].itertuples():
        causes = {"the data": row.data, "the settings": row.settings, "the version": row.version}
        split = ", ".join(f"{part:+.4f} from {cause}" for cause, part in causes.items() if abs(part) >= 5e-5)
        split = "the causes cannot be told apart" if math.isnan(row.data + row.version) else split or "no change"
        lines.append(f"{row.model}: λ went from {row.before:.4f} to {row.after:.4f}: {split}.")
    return lines


def by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Gather the problems of rows or groups by their code. A problem of the whole study stands alone, and first."""
    kinds: dict[object, list[Problem]] = defaultdict(list)
    for problem in problems:
        many = problem.line or isinstance(problem, GroupProblem)
        kinds[(problem.severity, problem.code, problem.file) if many else problem].append(problem)
    return sorted(kinds.values(), key=lambda kind: (kind[0].severity != "error", kind[0].line is not None))
