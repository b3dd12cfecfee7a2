"""A survey of a table as a commented study file.

Each open question is a key that no study file has, so that nothing runs until its line is deleted.
"""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping

from fieldvital.draft.survey import Code, Survey
from fieldvital.inputs.individuals.ingest.cells import FATES
from fieldvital.report.wording import by_kind

_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_MOST_SHOWN = 30
_STAKES = {
    "sex": 'With no sexes, columns.sex = "" gives one life table for all.',
    "death_date": "With no deaths, λ is too high. An exit_date with a fate serves as well.",
    "exit_date": "An animal with no exit and no death counts as alive at the study's end.",
    "exit_age": "An animal with no exit and no death counts as alive at the study's end. Ages must be in years.",
    "entry_date": "An animal with no entry counts as observed from birth.",
    "entry_age": "An animal with no entry counts as observed from birth. Ages must be in years.",
    "fate": "It says which exits are deaths.",
    "mother_id": "Births are counted from it.",
    "father_id": "The male model needs it.",
    "exposure_years": "If the time is in days, write columns.exposure_days.",
    "births": "It counts young of the table's own sex only.",
    "birth_rate": "It counts young of the table's own sex only.",
}


def study_text(survey: Survey, name: str, file: str, sheet: str | int | None = None) -> str:
    """Return the study file. `file` is the table's path from the study file's folder."""
    kind = "a table of individuals" if survey.section == "individuals" else "a counted life table"
    table = [f"[{survey.section}]", f"file = {_quoted(file)}"]
    if sheet is not None:
        table.append(f"sheet = {sheet if isinstance(sheet, int) else _quoted(sheet)}")
    blocks = [
        ["[study]", f"name = {_quoted(name)}"],
        *_window(survey),
        table,
        *_columns(survey),
        *(_individuals(survey) if survey.section == "individuals" else _life_table()),
        *_groups(survey),
        *_invalid_rows(survey),
        *_dispersal(survey),
    ]
    body = "\n\n".join("\n".join(block) for block in blocks if block)
    head = f"Drafted by `fieldvital init` from {kind} with {survey.rows:,} rows. A line that starts with # is not read."
    if open_questions(body):
        head += " Settle each question in capitals, then delete its line. Nothing runs while one is left."
    return "\n".join([*_comment(head), "", body, ""])


def open_questions(text: str) -> dict[int, str]:
    """Return the questions that a study file leaves open, by line."""
    found = (re.match(r'"DECIDE (.*)" = ', line) for line in text.split("\n"))
    return {number: question[1] for number, question in enumerate(found, 1) if question}


def _quoted(text: str) -> str:
    """Return a TOML string. JSON's escapes are TOML's, but leave some control characters as they are."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))


def _list(texts: list[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


def _comment(text: str, indent: str = "# ") -> list[str]:
    plain = _UNSAFE.sub(" ", text)
    return textwrap.wrap(plain, 116, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)


def _decide(question: str, why: str, *choices: str) -> list[str]:
    """Only our own words may stand in `question`."""
    marker = f'"DECIDE {question}" = "then delete this line"'
    return [marker, *_comment(why), *(f"# {choice}" for choice in choices)]


def _counted(counts: Mapping[str, int], most: int = _MOST_SHOWN) -> str:
    shown = ", ".join(f"{_quoted(text)} ({rows:,})" for text, rows in list(counts.items())[:most])
    return shown + (f" and {len(counts) - most:,} more" if len(counts) > most else "")


def _window(survey: Survey) -> Iterator[list[str]]:
    if survey.section != "individuals":
        return
    if survey.founders:
        yield _decide("when observation began", survey.founders.message, "start = YYYY-MM-DD")
    else:
        yield ["# Only time and events from this date count.", "# start = YYYY-MM-DD"]
    yield ["# The last day on which the records are complete. Default: the table's latest date.", "# end = YYYY-MM-DD"]


def _columns(survey: Survey) -> Iterator[list[str]]:
    matched = [f"columns.{ours} = {_quoted(theirs)}" for ours, theirs in survey.matched.items()]
    unused = ", ".join(map(_quoted, survey.unused[:100])) + (", ..." if len(survey.unused) > 100 else "")
    yield ["# Our name = your column.", *matched, *_comment(f"Not matched: {unused}." if unused else "")]
    for ours, found in survey.unmatched.items():
        question = f"which column is {ours}" + ("" if ours in survey.required else ", if any")
        advice = "Take the # from the line that is right." if found else "No column looks like it."
        choices = [f"columns.{ours} = {_quoted(header)}" for header in found or ["your column"]]
        yield _decide(question, f"{advice} {_STAKES.get(ours, '')}", *choices)
    if survey.section == "individuals" and "mother_id" not in survey.likeliest:
        yield _comment("No column names mothers. Without one, or a [births] table, there is survival but no λ.")


def _life_table() -> Iterator[list[str]]:
    why = "Births must be young of the same sex, and ages are the starts of the classes, in years."
    yield _decide("whose life table this is", why, 'sex = "female"', 'sex = "male"', 'sex = "all"')


def _individuals(survey: Survey) -> Iterator[list[str]]:
    for name, codes in survey.codes.items():
        yield _codes(name, survey.likeliest[name], codes)
    if any(code.meaning == "disappeared" for code in survey.codes.get("fate", ())):
        yield ['# A disappearance counts as a death. The other choice is "censored".', 'disappeared = "dead"']
    if doubt := survey.date_doubts.get("date_order"):
        choices = (f'date_order = "{order}"' for order in ("dmy", "mdy", "ymd"))
        yield _decide("the order of day and month", str(doubt), *choices)
    if doubt := survey.date_doubts.get("latest_year"):
        yield _decide("the century of two-digit years", str(doubt), "latest_year = YYYY")
    if survey.placeholders:
        why = (
            f"These look like placeholders: {_counted(survey.placeholders)}. List only those that mean that it has "
            "not happened: an animal with no exit and no death counts as alive."
        )
        yield _decide("which dates stand for no date", why, f"no_date = {_list(list(survey.placeholders))}")
    if survey.origins:
        yield _origins(survey.origins)


def _codes(name: str, header: str, codes: list[Code]) -> list[str]:
    lines = _comment(f"Codes for {name} in {_quoted(header)}, with their rows:")
    for meaning in dict.fromkeys(code.meaning for code in codes if code.meaning):
        counts = {code.text: code.rows for code in codes if code.meaning == meaning}
        lines += _comment(f"{meaning}: {_counted(counts)}", "#   ")
    if unknown := {code.text: code.rows for code in codes if code.meaning is None}:
        why = f"Not known, and never guessed: {_counted(unknown)}. Put each, in quotes, in one of these lists."
        why += ' A row whose code is in none is invalid, and on_invalid = "exclude" leaves it out.'
        meanings = ("female", "male", "unknown") if name == "sex" else FATES
        lines += _decide(f"what the {name} codes mean", why, *(f"{name}.{meaning} = []" for meaning in meanings))
    return lines


def _origins(origins: Mapping[str, Mapping[str, int]]) -> list[str]:
    why = "An animal born elsewhere, with no entry date, would count as having been seen to survive infancy here."
    why += "".join(f" {_quoted(header)} has {_counted(counts, 6)}." for header, counts in origins.items())
    why += " If there are any, list the values that mark the natives."
    choices = [f"born_here = {{ {_quoted(header)} = {_list([*counts][:1])} }}" for header, counts in origins.items()]
    others = 'born_elsewhere = "first-event"   # the others enter after their first young here; or "exclude"'
    return _decide("which animals were born here", why, *choices, others)


def _groups(survey: Survey) -> Iterator[list[str]]:
    found = " ".join(f"{_quoted(header)} has {_counted(counts)}." for header, counts in survey.groups.items())
    if survey.by:
        yield [*_comment(f"{found} Each study gets its own models."), f"by = {_quoted(survey.by)}"]
    elif survey.groups:
        why = f"{found} `by` gives each its own models, and `where` keeps some. With neither, all rows are pooled."
        choices = [f"by = {_quoted(header)}" for header in survey.groups]
        choices += [f"where = {{ {_quoted(name)} = {_list([*rows][:1])} }}" for name, rows in survey.groups.items()]
        yield _decide("whether the rows are one population", why, *choices)


def _invalid_rows(survey: Survey) -> Iterator[list[str]]:
    if not survey.errors:
        checked = "No row is invalid, unknown codes aside." if survey.errors == [] else "The rows are not checked yet."
        yield [f'# {checked} "exclude" would leave invalid rows out, and list each.', 'on_invalid = "stop"']
        return
    basis = ", if the first choice for each column is right" if survey.unmatched else ""
    why = f"`fieldvital check` lists the faults below{basis}. Correct them, or leave the rows out. Leaving them out "
    why += "biases the rates if they are not a fair sample."
    lines = _decide("what to do with invalid rows", why)
    for kind in by_kind(survey.errors):
        example = kind[0].message.split(" Correct the row")[0]
        place = f", as on line {kind[0].line}" if kind[0].line else ""
        lines += _comment(f"{len(kind):,} {kind[0].code}{place}: {example}", "#   ")
    yield [*lines, '# on_invalid = "exclude"']


def _dispersal(survey: Survey) -> Iterator[list[str]]:
    if survey.section != "individuals":
        return
    why = "If one sex disperses, its disappearances may not be deaths. Give the age in years at which it starts."
    sex = max(survey.leavers, key=survey.leavers.__getitem__, default="male")
    section = ("[dispersal]", f'sex = "{sex}"', "age = YEARS")
    if survey.leavers:
        counts = " and ".join(f"{rows:,} {name}s" for name, rows in survey.leavers.items())
        yield _decide("whether one sex disperses", f"{counts} disappeared or emigrated. {why}", *section)
    else:
        yield [*_comment(why), *(f"# {line}" for line in section)]
