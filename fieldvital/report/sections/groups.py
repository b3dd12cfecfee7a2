"""The groups compared, and what to distrust in each."""

from collections import defaultdict
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.report.blocks import Chart, Link, Listing, Section
from fieldvital.report.drawing import COLOURS, GREY, SEX_MARKERS
from fieldvital.report.groups import comparison
from fieldvital.report.methods.phrases import listed
from fieldvital.report.wording import TITLES, short_name

MOST_NAMED = 6
_VERDICTS = {"declining": "declining", "growing": "growing", "cannot tell": "cannot tell if growing or declining"}
CAPTION = "λ a year, with its 95% interval. An open mark has too few events for an interval."
READING = (
    "A verdict is that of the group's own interval. Among many groups, about 1 interval in 20 misses its λ, and "
    "two groups can differ though their intervals overlap. Times are in years. groups.csv holds this table."
)


def sections(result: Findings) -> list[Section]:
    table = comparison(result)
    table["link"] = [
        Link(name, f"{folder}/report.html") for name, folder in zip(table.group, table.folder, strict=True)
    ]
    for name in ("lambda", "lambda_low", "lambda_high"):  # The steps of life tables can differ.
        table[name] **= 1 / table.step_years
    fitted, unfitted = table[table["lambda"].notna()], table[table["lambda"].isna()]
    count = f"Groups by {result.by}: {len(result.groups)}. With a growth rate: {fitted.group.nunique()}."
    blocks: list[str | list[str] | Chart | Listing] = [
        _verdicts(fitted),
        f"{count} Each name in a table leads to the group's own report, with the rates that matter most.",
    ]
    if len(fitted):
        size = (6, 1.5 + 0.27 * fitted.group.nunique())
        blocks += [Chart("groups", CAPTION, partial(_intervals, fitted), size), _growth(result, fitted), READING]
    if len(unfitted):
        reasons = unfitted.groupby(["link", "reason"], sort=False).sex.agg(", ".join).reset_index()
        blocks.append(Listing("No growth rate", reasons[["link", "sex", "reason"]].rename(columns={"link": "group"})))
    return [Section("Groups compared", blocks), *_warnings(result)]


def _verdicts(fitted: pd.DataFrame) -> list[str]:
    """Say, for each sex, which groups grow and which decline."""
    lines = []
    for sex, rows in fitted.groupby("sex", sort=False):
        parts = [
            f"{words} in {listed(map(short_name, names)) if len(names) <= MOST_NAMED else f'{len(names)} groups'}"
            for verdict, words in _VERDICTS.items()
            if len(names := rows.group[rows.verdict == verdict])
        ]
        lines.append(f"{TITLES[str(sex)]}: {'; '.join(parts)}.")
    return lines


def _growth(result: Findings, fitted: pd.DataFrame) -> Listing:
    limits = zip(fitted.lambda_low, fitted.lambda_high, strict=True)
    columns = {
        "group": fitted.link,
        "sex": fitted.sex,
        "animals": fitted.animals,
        "λ a year": fitted["lambda"].map("{:.3f}".format),
        "95% interval": ["none" if np.isnan(low) else f"{low:.3f} to {high:.3f}" for low, high in limits],
        "verdict": fitted.verdict,
        "R0": fitted.net_reproductive_rate,
        "generation time": fitted.generation_time_years,
        "life expectancy": fitted.life_expectancy_years,
    }
    shown = pd.DataFrame(columns).drop(columns=["animals"] if fitted.animals.isna().all() else [])
    return Listing("Growth", shown, most_rows=len(result.models))


def _intervals(fitted: pd.DataFrame, axes: Axes) -> None:
    names = fitted.groupby("group", sort=False)["lambda"].first().sort_values().index
    sexes = [sex for sex in TITLES if sex in set(fitted.sex)]
    for position, sex in enumerate(sexes):
        rows, colour = fitted[fitted.sex == sex], COLOURS[sex]
        height = names.get_indexer(pd.Index(rows.group)) + 0.3 * ((len(sexes) - 1) / 2 - position)
        axes.hlines(height, rows.lambda_low, rows.lambda_high, color=colour, linewidth=1.3)
        faces = np.where(rows.lambda_low.isna(), "white", colour).tolist()
        axes.scatter(
            rows["lambda"], height, s=20, marker=SEX_MARKERS[sex], facecolors=faces, edgecolors=colour, zorder=3
        )
        axes.plot([], [], f"{SEX_MARKERS[sex]}-", color=colour, markersize=4, label=TITLES[sex])
    axes.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(names)), [short_name(name) for name in names])
    axes.set(xlabel="λ a year", ylim=(-0.7, len(names) - 0.3))
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(sexes))


def _warnings(result: Findings) -> list[Section]:
    kinds: dict[str, list[GroupProblem]] = defaultdict(list)
    for problem in result.problems:
        if isinstance(problem, GroupProblem) and problem.severity == "warning":
            kinds[problem.code].append(problem)
    listings = [
        Listing(
            f"{code.replace('_', ' ').capitalize()}: {len({p.group for p in kind})} of {len(result.groups)} groups",
            pd.DataFrame({"warning": [problem.message for problem in kind]}),
            folded=True,
        )
        for code, kind in kinds.items()
    ]
    return [Section("Warnings by group", listings)] if listings else []
