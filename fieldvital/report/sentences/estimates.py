"""The estimates from field records, in a few lines."""

import math
import re
from collections import defaultdict

from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.estimates import FieldEstimates, RateMeaning, rate_of
from fieldvital.problems import counted

MOST_ESTIMATES = 8

# A part of a name that is a number, as in "captures.survival.1984", stands for one year or occasion.
_OF_ONE_OCCASION = re.compile(r"\.\d+(\.|$)")


def estimate_words(name: str, estimates: FieldEstimates) -> str:
    """Return the `name` of one of the `estimates` in words, such as "Apparent survival, first year"."""
    rate = estimates.meaning_of(name).words
    parts = name.replace("_", " ").split(".")
    qualifiers = parts[2:]  # The first two parts name the input and the rate.
    return ", ".join([rate, *qualifiers])


def estimate_lines(estimates: FieldEstimates) -> list[tuple[str, str]]:
    """Return the `estimates`, each as its name and a line about it.

    If there are many, each rate still has a line. Its values for the whole study come first, and then the range of
    the others.
    """
    names_by_rate: dict[str, list[str]] = defaultdict(list)
    for name in estimates.by_name:
        names_by_rate[rate_of(name)].append(name)

    lines = []
    for rate, names in names_by_rate.items():
        shown = names
        if len(estimates.by_name) > MOST_ESTIMATES:
            shown = _worth_a_line(names, len(names_by_rate))
        for name in shown:
            lines.append((name, _estimate_line(estimates.by_name[name], estimates.meaning_of(name))))
        others = [estimates.by_name[name] for name in names if name not in shown]
        if others:
            lines.append((rate, _range_line(others, some_shown=bool(shown))))
    return lines


def _worth_a_line(names: list[str], number_of_rates: int) -> list[str]:
    room = max(MOST_ESTIMATES // number_of_rates, 1)
    of_whole_study = [name for name in names if not _OF_ONE_OCCASION.search(name)]
    shown = of_whole_study[:room]
    if len(names) - len(shown) <= 1:
        # A line on the range of one value would save nothing.
        return names
    return shown


def _range_line(estimates: list[Estimate], some_shown: bool) -> str:
    noun = "value"
    if some_shown:
        noun = "more value"
    line = f"{counted(len(estimates), noun)} in estimates.csv"

    values = [estimate.value for estimate in estimates if not math.isnan(estimate.value)]
    if values:
        line += f", from {min(values):.4f} to {max(values):.4f}"
    else:
        line += ", none of which could be estimated"

    flagged = [estimate for estimate in estimates if estimate.flag]
    if flagged:
        line += f"; {len(flagged)} with a caution"
    return f"{line}."


def _estimate_line(estimate: Estimate, meaning: RateMeaning) -> str:
    if math.isnan(estimate.value):
        return f"no estimate. {estimate.flag}"
    line = f"{estimate.value:.4f}"
    if not math.isnan(estimate.low):
        line += f" (95% interval {estimate.low:.4f} to {estimate.high:.4f})"
    if meaning.apparent:
        line += ", apparent survival"
    return f"{line}. {estimate.flag}".strip()
