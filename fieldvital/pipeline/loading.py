"""Read a study file, and say what is wrong in one."""

import re
import tomllib
import types
import typing
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fieldvital.ingest.study_text import decode_study, unknown_key
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem, refusal, suggestion

_MOST_SECTIONS_NAMED = 3


def load_study(path: Path) -> Study:
    """Read the study file at `path`, or raise `InputError` with everything that is wrong in it."""
    text = _read_text(path)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _not_toml(error, path.name) from None
    try:
        return Study.model_validate(content)
    except ValidationError as error:
        problems = [_problem(fault, path.name, text) for fault in error.errors()]
        raise InputError(problems) from None


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        message = f"The study file cannot be read: {error.strerror}. Check the path."
        raise refusal("unreadable_file", message, str(path)) from None
    return decode_study(content)


def _not_toml(error: tomllib.TOMLDecodeError, file: str) -> InputError:
    # tomllib gives the line only within its message.
    line = None
    place = re.search(r"line (\d+)", str(error))
    if place:
        line = int(place[1])
    message = f"This is not valid TOML: {error}. Put text in quotes, and write paths with / in place of \\."
    return refusal("study_syntax", message, file, line)


def _problem(fault: ErrorDetails, file: str, text: str) -> Problem:
    """Return one of pydantic's faults in the user's terms. A position in a list is no part of a key's name."""
    keys = [key for key in fault["loc"] if isinstance(key, str)]
    name = ".".join(keys)
    line = _line_of(keys, text)
    if fault["type"] == "extra_forbidden":
        return unknown_key(name, _remedy_for_unknown(keys), file, line)
    if fault["type"] == "missing":
        return Problem("error", "missing_key", f'The key "{name}" is required. Add it.', file, line)

    subject = name or "The study file"
    if not isinstance(fault["input"], dict):
        subject += f" = {fault['input']!r}"
    reason = fault["msg"].removeprefix("Value error, ")
    return Problem("error", "bad_setting", f"{subject}: {reason}.", file, line)


def _remedy_for_unknown(keys: list[str]) -> str:
    """Name the section that takes the last of these nested keys, or else the nearest key, or else every key."""
    *parents, key = keys
    if len(parents) <= 1:
        homes = [f"[{section}]" for section in _keys_within([]) if key in _keys_within([section])]
        if homes:
            return f" It belongs under {' or '.join(homes[:_MOST_SECTIONS_NAMED])}."
    known = _keys_within(parents)
    return suggestion(key, known) or f" The keys here are: {', '.join(known)}."


def _keys_within(parents: list[str]) -> list[str]:
    """Return the keys that may stand under these nested keys of a study file."""
    section: type[BaseModel] = Study
    for parent in parents:
        inner = _section_in(_types_by_key(section).get(parent))
        if inner is not None:
            section = inner
    return list(_types_by_key(section))


def _types_by_key(section: type[BaseModel]) -> dict[str, Any]:
    types_by_key = {}
    for name, field in section.model_fields.items():
        types_by_key[field.alias or name] = field.annotation
    return types_by_key


def _section_in(annotation: Any) -> type[BaseModel] | None:
    """Return the section's class within a type such as `list[Section] | None`, or None if it has none."""
    is_class = isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias)
    if is_class and issubclass(annotation, BaseModel):
        return annotation
    for part in typing.get_args(annotation):
        section = _section_in(part)
        if section is not None:
            return section
    return None


def _line_of(keys: list[str], text: str) -> int | None:
    """Return the line of the last of these nested keys that the file holds. tomllib keeps no positions."""
    position = None
    for key in keys:
        # The key stands outside any comment, as a whole word, before "=", "]" or ".".
        written = re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(key)}[\"']?\s*[=\].]", re.MULTILINE)
        found = written.search(text, position or 0)
        if found:
            position = found.start()
    if position is None:
        return None
    return text.count("\n", 0, position) + 1
