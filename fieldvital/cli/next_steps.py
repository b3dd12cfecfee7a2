"""The commands that are suggested to the user."""

import os
import shlex
from pathlib import Path

from fieldvital.ingest.files.errors import AmbiguousSheetError
from fieldvital.problems import InputError
from fieldvital.problems.catalogue import Topic


def default_study(table: Path) -> Path:
    """Return the study file that `init` writes for a `table`, unless it is told another."""
    unzipped = Path(table.name.removesuffix(".gz"))
    return Path(f"{unzipped.stem}.toml")


def command_line(*arguments: str | Path) -> str:
    """Return a command with these `arguments` that can be pasted into a shell."""
    words = [_quoted(str(argument)) for argument in arguments]
    return " ".join(["fieldvital", *words])


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    if " " in word:
        return f'"{word}"'
    return word


def after_refusal(failure: InputError, inputs: list[Path] | None) -> str:
    """Return what to do next, or "" if the errors themselves say all there is to say.

    Parameters
    ----------
    failure
        Why the input was refused.
    inputs
        The files that were read, in their order. It is None for a command that runs no study, such as `init`.
    """
    if inputs is None:
        if isinstance(failure, AmbiguousSheetError):
            return "name the sheet with --sheet."
        return ""
    tables = [path for path in inputs if path.suffix.lower() != ".toml"]
    if not tables or not _wants_mapping(failure, tables[0]):
        return ""

    main_table = tables[0]
    arguments: list[str | Path] = ["init", main_table]
    study = default_study(main_table)
    if study.exists():
        arguments += ["--out", f"{study.stem}-new.toml"]
    return f"to draft a study file with this table's columns and codes: {command_line(*arguments)}"


def _wants_mapping(failure: InputError, table: Path) -> bool:
    for problem in failure.problems:
        if problem.severity == "error" and problem.topic is Topic.MAPPING and table.name in problem.file:
            return True
    return False
