"""What a table holds, and what it leaves open: the findings from which a study file is drafted.

The rows are judged by a trial reading with the likeliest answers. Those answers go no further than the trial.
"""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fieldvital.draft.candidates import candidates, group_columns, origin_columns, value_counts
from fieldvital.estimate.individuals.histories import DISAPPEARED, EMIGRATED, FEMALE, MALE, NO_FATE, UNSEXED
from fieldvital.ingest.cells.dates import AmbiguousCenturyError, AmbiguousDateOrderError, parse_dates
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, decode, expected_headers, resolve_columns
from fieldvital.ingest.files.reader import read_table
from fieldvital.ingest.table import Table, header_key
from fieldvital.inputs.individuals.ingest.animals import read_individuals
from fieldvital.inputs.individuals.ingest.cells import FATE_LETTERS, FATE_WORDS, FATES, SEX_WORDS
from fieldvital.inputs.individuals.ingest.facts import ReadingFacts
from fieldvital.inputs.individuals.ingest.layouts import DEPART_TYPES, default_grouping, has_depart_columns
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA
from fieldvital.inputs.individuals.settings import Individuals
from fieldvital.inputs.life_table import ingest as life_table
from fieldvital.inputs.life_table.settings import LifeTable
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.settings import Window

_MEANINGS = {
    "sex": {FEMALE: "female", MALE: "male", UNSEXED: "unknown"},
    "fate": {NO_FATE: "no fate", **{meaning: name for name, meaning in FATES.items()}},
}
# Noughts, nines, far years, and the days from which spreadsheets count.
_PLACEHOLDER = (
    r"0[0\W]*|99\W99\W99|9{4,}|.*\b(?:9999|2999|2099)\b.*"
    r"|(?:1899\W12\W3[01]|(?:3[01]\W12|12\W3[01])\W1899|1900\W0?1\W0?[01]|0?1\W(?:0?1|Jan)\W1900)\b.*"
)
_EXITS = ("exit_date", "death_date", "exit_age")
_EXPOSURES = ("exposure_days", "exposure_years", "entered")


@dataclass(frozen=True)
class Code:
    """A value in a column of codes. `meaning` is None if only the table's owner can say."""

    text: str
    rows: int
    meaning: str | None


@dataclass
class Survey:
    """Columns go by our names. `groups` and `origins` give the rows with each value of each likely column."""

    section: str
    rows: int
    matched: dict[str, str] = field(default_factory=dict)
    # The likely columns for each name that is unmatched, and is either `required` or seems to be there.
    unmatched: dict[str, list[str]] = field(default_factory=dict)
    required: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)
    codes: dict[str, list[Code]] = field(default_factory=dict)
    # By the key that settles it: date_order or latest_year.
    date_doubts: dict[str, Problem] = field(default_factory=dict)
    placeholders: dict[str, int] = field(default_factory=dict)
    groups: dict[str, dict[str, int]] = field(default_factory=dict)
    by: str | None = None
    origins: dict[str, dict[str, int]] = field(default_factory=dict)
    # The rows of each sex that end in a disappearance or an emigration, if one sex has far more.
    leavers: dict[str, int] = field(default_factory=dict)
    founders: Problem | None = None
    # None if too little is settled for the rows to be checked.
    errors: list[Problem] | None = None

    @property
    def likeliest(self) -> dict[str, str]:
        return self.matched | {ours: found[0] for ours, found in self.unmatched.items() if found}


def survey_file(path: Path, sheet: str | int | None = None) -> Survey:
    """Survey a table of individuals or a counted life table. Raises `InputError` if it cannot be read at all."""
    expected = expected_headers({**INDIVIDUALS_SCHEMA.vocabulary, **life_table.VOCABULARY}, {})
    table = read_table(path, expected=expected, sheet=sheet)
    if not len(table):
        raise refusal("no_records", "The table has a header but no rows. Check that the export is whole.", table.file)
    animals = _match(table, "individuals", INDIVIDUALS_SCHEMA.vocabulary)
    counts = _match(table, "life_table", life_table.VOCABULARY)
    if set(counts.matched) - {"age"} and not {"id", "birth_date"} & set(animals.matched):
        survey = _survey_life_table(table, counts)
    else:
        survey = _survey_individuals(table, animals)
    survey.unused = [header for header in table.cells.columns if header not in survey.matched.values()]
    return survey


def _match(table: Table, section: str, vocabulary: Vocabulary) -> Survey:
    survey = Survey(section, len(table))
    for ours, synonyms in vocabulary.items():
        try:
            survey.matched |= resolve_columns(table, {ours: synonyms}, {})[0]
        except InputError:
            keys = set(map(header_key, (ours, *synonyms)))
            survey.unmatched[ours] = [header for header in table.cells.columns if header_key(header) in keys]
            survey.required.add(ours)
    return survey


def _seek(table: Table, survey: Survey, ours: str, *, required: bool = False, needed: bool = False) -> None:
    if ours in survey.matched or ours in survey.required:
        return
    found = candidates(table, ours, survey.likeliest, needed=required or needed)
    if found or required:
        survey.unmatched[ours] = found
    if required:
        survey.required.add(ours)


def _survey_life_table(table: Table, survey: Survey) -> Survey:
    given = set(survey.matched)
    _seek(table, survey, "age", required=True)
    if not given & {*_EXPOSURES, "end_survivorship"}:
        _seek(table, survey, "entered")
        _seek(table, survey, "exposure_years", required="entered" not in survey.unmatched)
    _seek(table, survey, "deaths", required=bool(set(survey.likeliest) & set(_EXPOSURES)))
    if not given & {"births", "birth_rate"}:
        _seek(table, survey, "birth_rate")
        _seek(table, survey, "births", required="birth_rate" not in survey.unmatched)
    found = group_columns(table, survey.likeliest.values(), also="sex")
    survey.groups = {header: value_counts(table, header) for header in found}
    if all(survey.unmatched.values()) and not survey.groups:
        try:
            life_table.read_life_table(table, LifeTable(file=(table.file,), sex="all", columns=survey.likeliest), None)
            survey.errors = []
        except InputError as error:
            survey.errors = [problem for problem in error.problems if problem.severity == "error"]
    return survey


def _survey_individuals(table: Table, survey: Survey) -> Survey:
    _seek_individual_columns(table, survey)
    columns = survey.likeliest
    meanings = {name: _decode(table, name, columns[name]) for name in ("sex", "fate") if name in columns}
    survey.codes = {name: _codes(table, columns[name], meanings[name], _MEANINGS[name]) for name in meanings}
    if len(meanings) == 2:
        survey.leavers = _leavers(meanings["sex"], meanings["fate"])
    survey.by = default_grouping(table)
    groups = [survey.by] if survey.by else group_columns(table, columns.values())
    survey.groups = {header: value_counts(table, header) for header in groups}
    watched = bool({"entry_date", "entry_age"} & set(survey.matched))
    if not watched or (table.cells[columns.get("entry_date") or columns["entry_age"]] == "").any():
        survey.origins = {header: value_counts(table, header) for header in origin_columns(table, columns.values())}
    settings = _survey_dates(table, survey)
    if all(survey.unmatched.get(ours, True) for ours in ("id", "sex", "birth_date")):
        _try_rows(table, survey, settings)
    return survey


def _seek_individual_columns(table: Table, survey: Survey) -> None:
    given = set(survey.matched)
    aged = given >= {"entry_age", "entry_date"} or given >= {"earliest_birth_date", "latest_birth_date"}
    _seek(table, survey, "id", required=True)
    _seek(table, survey, "sex", required=not has_depart_columns(table))
    for ours in ("death_date", "exit_date", "entry_date", "exit_age", "entry_age"):
        if not ours.endswith("_age") or ours.replace("_age", "_date") not in given:
            _seek(table, survey, ours)
    if not aged:
        _seek(table, survey, "birth_date", required=True)
    if not set(_EXITS) & set(survey.likeliest):
        _seek(table, survey, "death_date", required=True)
    _seek(table, survey, "fate", needed=True, required="death_date" not in survey.matched | survey.unmatched)
    _seek(table, survey, "father_id")
    _seek(table, survey, "mother_id", needed=True)


def _decode(table: Table, name: str, header: str) -> np.ndarray:
    letters = DEPART_TYPES if has_depart_columns(table) else FATE_LETTERS
    fates = {meaning: (*words, *letters.get(meaning, ())) for meaning, words in FATE_WORDS.items()}
    return decode(table.cells[header], SEX_WORDS if name == "sex" else fates, {})


def _codes(table: Table, header: str, meanings: np.ndarray, names: dict[int, str]) -> list[Code]:
    counts = table.cells[[header]].set_axis(["text"], axis=1).assign(meaning=meanings).value_counts()
    return [Code(text, rows, None if code == UNKNOWN_CODE else names[code]) for (text, code), rows in counts.items()]


def _leavers(sex: np.ndarray, fate: np.ndarray) -> dict[str, int]:
    """Return the counts if ten or more of one sex left, and at over twice the other's share."""
    left = np.isin(fate, [DISAPPEARED, EMIGRATED])
    counts = {name: int((left & (sex == code)).sum()) for name, code in (("female", FEMALE), ("male", MALE))}
    low, high = sorted(left[sex == code].mean() if (sex == code).any() else 0 for code in (FEMALE, MALE))
    return counts if max(counts.values()) >= 10 and high > 2 * low else {}


def _survey_dates(table: Table, survey: Survey) -> dict[str, Any]:
    """Note the doubts and the placeholders, and return settings under which the dates can be tried."""
    headers = list({header: None for ours, header in survey.likeliest.items() if ours.endswith("_date")})
    found: Counter[str] = Counter()
    for header in headers:
        cells = table.cells[header]
        found.update(cells[cells.str.fullmatch(f"(?:{_PLACEHOLDER})").to_numpy(bool)].value_counts().to_dict())
    survey.placeholders = dict(found.most_common())
    settings: dict[str, Any] = {"no_date": tuple(survey.placeholders)}
    trial: dict[str, Any] = {}
    for doubt, key, answer in (
        (AmbiguousDateOrderError, "date_order", "dmy"),
        (AmbiguousCenturyError, "latest_year", 2035),
    ):
        try:
            parse_dates(table, headers, placeholders=settings["no_date"], **trial)
        except InputError as error:
            if isinstance(error, doubt):
                survey.date_doubts[key], trial[key] = error.problems[0], answer
    return settings | trial


def _try_rows(table: Table, survey: Survey, dates: dict[str, Any]) -> None:
    unknown = [code.text for code in survey.codes.get("sex", ()) if code.meaning is None]
    absent = dict.fromkeys(survey.unmatched, "")
    settings = Individuals.model_validate(
        {"file": table.file, "columns": absent | survey.likeliest, "sex": {"unknown": unknown}, **dates}
    )
    problems: list[Problem] = []
    unknown_fates: set[Problem] = set()
    for where in [{survey.by: (value,)} for value in survey.groups[survey.by]] if survey.by else [{}]:
        facts = ReadingFacts()
        try:
            problems += read_individuals(
                table, settings.model_copy(update={"where": where}), Window(), facts=facts
            ).problems
        except InputError as error:
            problems += error.problems
        unknown_fates.update(facts.unknown_fates)
        if survey.founders is None:
            survey.founders = facts.unwatched_years
    if not survey.date_doubts:
        survey.errors = [p for p in problems if p.severity == "error" and p not in unknown_fates]
