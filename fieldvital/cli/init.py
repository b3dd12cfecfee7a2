"""`fieldvital init`."""

import os
from pathlib import Path

import click

from fieldvital.cli.next_steps import command_line, default_study
from fieldvital.cli.options import PATH
from fieldvital.cli.outcome import reported
from fieldvital.problems import refusal


@click.command()
@click.argument("table", type=PATH)
@click.option("--out", type=PATH, metavar="FILE", help="Study file to write.  [default: TABLE's name, with .toml]")
@click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or by number from 1.")
def init(table: Path, out: Path | None, sheet: str | None) -> None:
    """Draft a study file from TABLE, a table of individuals or a life table, and mark what you must decide."""
    study = out or default_study(table)
    with reported():
        from fieldvital.draft.shapes import survey_file
        from fieldvital.draft.study_file import study_text
        from fieldvital.draft.toml_lines import open_questions
        from fieldvital.report.terminal import say

        _check_paths(table, study)
        chosen_sheet = _name_or_number(sheet)
        survey = survey_file(table, chosen_sheet)
        text = study_text(survey, default_study(table).stem, _path_from(study, table), chosen_sheet)
        _write_new(study, text)
        say(str(study), label="Written")
        questions = open_questions(text)
        for line, question in questions.items():
            say(f"{question} (line {line})", label="DECIDE", style="yellow")
        first = "read the file over"
        if questions:
            first = "settle each DECIDE in the file and delete its line"
        say(f"{first}, then: {command_line('run', study, '--out', 'results')}", label="Next")


def _name_or_number(sheet: str | None) -> str | int | None:
    """Take a sheet for a number if it could be one. "007", or a long run of digits, is a name."""
    if sheet and sheet.isdecimal() and not sheet.startswith("0") and len(sheet) < 10:
        return int(sheet)
    return sheet


def _check_paths(table: Path, study: Path) -> None:
    if table.suffix.lower() == ".toml":
        raise refusal("bad_setting", "This is a study file already. Give `init` the table itself.", str(table))
    if study.suffix.lower() != ".toml":
        raise refusal("bad_setting", "A study file's name must end in .toml. Change --out.", str(study))
    if os.path.lexists(study):
        raise refusal("file_exists", "This file exists, and was left as it is. Name another with --out.", str(study))


def _path_from(study: Path, table: Path) -> str:
    """Return the table's path as the study file must give it."""
    # The folders are resolved, because ".." from a linked folder leads to the parent of its target.
    whole = table.parent.resolve() / table.name
    try:
        return Path(os.path.relpath(whole, study.parent.resolve())).as_posix()
    except ValueError:  # On another drive.
        return whole.as_posix()


def _write_new(study: Path, text: str) -> None:
    try:
        content = text.encode()
        study.parent.mkdir(parents=True, exist_ok=True)
        with study.open("xb") as file:
            file.write(content)
    except UnicodeEncodeError:
        raise refusal("bad_setting", "The table's path is not valid Unicode. Rename the file or its folder.") from None
    except OSError as error:
        message = f"This file cannot be written ({error.strerror}). Name another with --out."
        raise refusal("unwritable_file", message, str(study)) from None
