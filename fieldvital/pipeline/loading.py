"""Reading a study file, and saying what is wrong in one."""

import re
import tomllib
import types
import typing
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from fieldvital.ingest.study_text import decode_study, unknown_key
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem, refusal, suggestion


def load_study(path: Path) -> Study:
    """Read a study file, or raise `InputError` with everything that is wrong in it."""
    text = _read_text(path)
    try:
        return Study.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        raise refusal(
            "study_syntax",
            f"This is not valid TOML: {error}. Put text in quotes, and write paths with / in place of \\.",
            path.name,
            int(line[1]) if line else None,
        ) from None
    except ValidationError as error:
        raise InputError(_problem(fault, path.name, text) for fault in error.errors()) from None


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        message = f"The study file cannot be read: {error.strerror}. Check the path."
        raise refusal("unreadable_file", message, str(path)) from None
    return decode_study(content)


def _problem(fault: Any, file: str, text: str) -> Problem:
    keys = [key for key in fault["loc"] if isinstance(key, str)]
    name = ".".join(keys)
    if fault["type"] == "extra_forbidden":
        known = _keys_of(keys[:-1])
        homes = [f"[{section}]" for section in _keys_of([]) if keys[-1] in _keys_of([section])]
        elsewhere = f" It belongs under {' or '.join(homes[:3])}." if homes and len(keys) <= 2 else ""
        remedy = elsewhere or suggestion(keys[-1], known) or f" The keys here are: {', '.join(known)}."
        return unknown_key(name, remedy, file, _line_of(keys, text))
    if fault["type"] == "missing":
        code, message = "missing_key", f'The key "{name}" is required. Add it.'
    else:
        reason = fault["msg"].removeprefix("Value error, ")
        value = "" if isinstance(fault["input"], dict) else f" = {fault['input']!r}"
        code, message = "bad_setting", f"{name or 'The study file'}{value}: {reason}."
    return Problem("error", code, message, file, _line_of(keys, text))


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)


def _keys_of(path: list[str]) -> list[str]:
    section: type[BaseModel] = Study
    for key in path:
        fields = {field.alias or name: field for name, field in section.model_fields.items()}
        if key in fields:
            section = _section_in(fields[key].annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def _line_of(keys: list[str], text: str) -> int | None:
    """Return the line of the last of these nested keys that the file holds; tomllib keeps no positions."""
    position = None
    for key in keys:
        written = re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(key)}[\"']?\s*[=\].]", re.MULTILINE)
        if found := written.search(text, position or 0):
            position = found.start()
    return None if position is None else text.count("\n", 0, position) + 1
