"""The answer in a few lines. Problems and progress go to standard error, the answer to standard output."""

import math
import sys
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount
from fieldvital.report import wording

_STYLES = {"error": "bold red", "warning": "yellow", "note": "dim"}
_SHOWN = {"error": 20, "warning": 2, "note": 1}


def say(text: str, *, label: str = "", style: str = "bold", error: bool = False) -> None:
    """Print text as it is: no markup, and no control character that a cell could smuggle in."""
    console = Console(stderr=error, soft_wrap=True, highlight=False)
    label, text = wording.printable(label), wording.printable(text).replace("\n", "\n  ")
    if not console.encoding.startswith("utf"):
        label, text = (p.replace("λ", "lambda").encode("ascii", "replace").decode() for p in (label, text))
    console.print(Text.assemble((f"{label}: " if label else "", style), text))


def progress(batches: Sequence[int], label: str) -> Iterable[int]:
    """Show a bar while the batches are worked through, if standard error is a terminal."""
    if not sys.stderr.isatty():
        return batches
    from rich.progress import track

    return track(batches, f"Bootstrap, {label}", console=Console(stderr=True), transient=True)


def print_problems(problems: Iterable[Problem], *, notes: bool = False) -> None:
    """Print a few problems of each kind. Without `notes`, the warnings of single groups are only counted."""
    shown = [problem for problem in problems if notes or problem.severity != "note"]
    counted = [] if notes else [p for p in shown if isinstance(p, GroupProblem) and p.severity == "warning"]
    skipped = set(counted)
    for kind in wording.by_kind(problem for problem in shown if problem not in skipped):
        severity, code = kind[0].severity, kind[0].code
        for problem in kind[: _SHOWN[severity]]:
            say(str(problem), label=f"{severity} [{code}]", style=_STYLES[severity], error=True)
        if rest := kind[_SHOWN[severity] :]:
            say(f"  ... and {len(rest):,} more of this kind.", error=True)
    if counted:
        groups = len({problem.group for problem in counted})
        text = f"{len(counted):,} more, in {groups} of the groups. Read a group's report before you use its λ."
        say(text, label="warnings", style=_STYLES["warning"], error=True)


def print_records(records: RecordCount) -> None:
    if records.read:
        say(f"{records.read:,} read, {records.used:,} used, {records.excluded:,} excluded", label="Records")


def print_answer(result: Findings) -> None:
    say(" ".join(result.name.split()))
    print_records(result.records)
    for name, line in wording.estimate_lines(result):
        say(line, label=name)
    if result.groups:
        _print_groups(result)
        return
    for model in result.models.values():
        if math.isnan(model.growth_rate):
            say(f"no λ. {wording.why_no_growth_rate(model)}", label=wording.title(model))
        else:
            kind = f"; birth-{model.births}" if model.births else ""
            say(f"{wording.headline(model)}. {wording.growth_line(model)}{kind}", label=wording.title(model))


def _print_groups(result: Findings) -> None:
    say("λ a year, with its 95% interval", label=f"By {result.by}")
    for name, group in result.groups.items():
        models = group.models.values()
        if all(math.isnan(model.growth_rate) for model in models):
            line = f"no λ. {wording.why_no_growth_rate(next(iter(models)))}"
        else:
            line = "; ".join(f"{wording.title(model).lower()} {_brief(model)}" for model in models)
        say(line, label=wording.short_name(name))


def _brief(model: FittedModel) -> str:
    if math.isnan(model.growth_rate):
        return "no λ"
    low, high = (limit ** (1 / model.step_years) for limit in model.growth_rate_interval)
    interval = f"{low:.3f} to {high:.3f}" if math.isfinite(low) else "no interval"
    return f"{model.growth_rate_per_year:.3f} ({interval}), {model.verdict}"
