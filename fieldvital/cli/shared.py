"""What the commands share: options, the printed answer, and failures as messages."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fieldvital.ingest.files.errors import AmbiguousSheetError
from fieldvital.ingest.study_text import UndecidedKey
from fieldvital.problems import InputError, Problem

if TYPE_CHECKING:
    from fieldvital.pipeline.result import Result

FAILED, BAD_INPUT, ALERT = 1, 2, 3
PATH = click.Path(path_type=Path)
_WANT_A_MAPPING = {
    "missing_column",
    "ambiguous_column",
    "unknown_sex_code",
    "unknown_fate_code",
    "ambiguous_dates",
    "ambiguous_century",
}


def run_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.option("--replicates", type=int, metavar="N", help="Bootstrap replicates; 0 for none.  [default: 2000]"),
        click.option("--seed", type=int, metavar="N", help="Seed of the random draws.  [default: 1]"),
        click.option("--as-of", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Use only events up to then."),
        click.option("--no-report", is_flag=True, help="Write the tables, but no page or figures."),
        click.option("--workbook", is_flag=True, help="Also write every table to results.xlsx."),
        click.option("--r-matrices", is_flag=True, help="Also write matrices.R, for R's popbio and Rage."),
        click.option("--json", "as_json", is_flag=True, help="Print results.json, and nothing else."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def show(result: "Result", written: Path, as_json: bool) -> None:
    from fieldvital.report import terminal
    from fieldvital.report.outputs.results_json import as_text
    from fieldvital.report.sentences.changes import change_lines

    terminal.print_problems(problem for problem in result.problems if as_json or problem.code != "no_matrix")
    if as_json:
        click.echo(as_text(result.to_dict()), nl=False)
    else:
        terminal.print_answer(result.findings)
        for line in change_lines(result.changes) if result.changes else ():
            terminal.say(line, label="Changed")
        terminal.say(str(written), label="Written")
    for alert in result.alerts:
        terminal.say(alert, label="alert", style="bold red", error=True)
    if result.alerts:
        sys.exit(ALERT)


def default_study(table: Path) -> Path:
    """Return the study file that `init` writes for a table unless told."""
    return Path(f"{Path(table.name.removesuffix('.gz')).stem}.toml")


def command_line(*arguments: str | Path) -> str:
    """Return a command that can be pasted into a shell."""
    quote = (lambda word: f'"{word}"' if " " in word else word) if os.name == "nt" else shlex.quote
    return " ".join(["fieldvital", *(quote(str(argument)) for argument in arguments)])


def _as_question(problem: Problem) -> Problem:
    """Reword the unknown key with which `init` marks an open question."""
    if isinstance(problem, UndecidedKey):
        return problem.as_question()
    return problem


def _pointer_to_init(failure: InputError, inputs: list[Path] | None) -> str:
    """Return advice if the main table, which is the first one read, wants a mapping."""
    if inputs is None:
        if isinstance(failure, AmbiguousSheetError):
            return "name the sheet with --sheet."
        return ""
    errors = [problem for problem in failure.problems if problem.severity == "error"]
    table = next((path for path in inputs if path.suffix.lower() != ".toml"), None)
    if not table or not any(error.code in _WANT_A_MAPPING and table.name in error.file for error in errors):
        return ""
    other = ("--out", f"{default_study(table).stem}-new.toml") if default_study(table).exists() else ()
    return f"to draft a study file with this table's columns and codes: {command_line('init', table, *other)}"


@contextmanager
def reported(out: Path | None = None, inputs: list[Path] | None = None) -> Iterator[None]:
    """Turn a failure into a message and an exit status."""
    # The imports wait for a failure, so that an update with nothing to do never loads pandas.
    try:
        yield
    except InputError as error:
        from fieldvital.report import terminal
        from fieldvital.report.outputs.folder import write_problems

        problems = [_as_question(problem) for problem in error.problems]
        terminal.print_problems(problems)
        if out and any(problem.line for problem in error.problems):
            with suppress(InputError, OSError):
                terminal.say(f"Every problem is in {write_problems(problems, out, inputs or [])}", error=True)
        if advice := _pointer_to_init(error, inputs):
            terminal.say(advice, label="Next", error=True)
        sys.exit(BAD_INPUT)
    except (OSError, MemoryError) as error:
        from fieldvital.report import terminal

        terminal.say(str(error) or "The machine ran out of memory.", label="failed", error=True)
        sys.exit(FAILED)
    except Exception as error:
        from fieldvital.report import terminal

        if os.environ.get("FIELDVITAL_TRACEBACK"):
            raise
        advice = "This is a fault in fieldvital. Set FIELDVITAL_TRACEBACK=1 for the details to send with a report."
        terminal.say(f"{type(error).__name__}: {error}. {advice}", label="failed", error=True)
        sys.exit(FAILED)
