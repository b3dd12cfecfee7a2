"""The columns, codes and schema of a table of individuals: what can be checked a row at a time."""

import numpy as np
import pandas as pd

from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import (
    ALIVE,
    CENSORED,
    DEAD,
    DISAPPEARED,
    EMIGRATED,
    FEMALE,
    MALE,
    NO_FATE,
    UNSEXED,
)
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, code_key, decode, missing_column
from fieldvital.ingest.table import MISSING, distinct
from fieldvital.ingest.validation import Rule, Validation
from fieldvital.inputs.individuals.ingest import ages
from fieldvital.inputs.individuals.ingest.ages import OLDEST_YEARS
from fieldvital.inputs.individuals.ingest.layouts import DEPART_TYPES, has_depart_columns
from fieldvital.inputs.individuals.settings import Individuals, SexCodes
from fieldvital.problems import InputError, Problem

VOCABULARY: Vocabulary = {
    "id": ("animal_id", "anim_id", "animal", "individual_id", "individual", "ind_id", "indiv_id"),
    "sex": ("gender",),
    "birth_date": ("dob", "birth", "born", "date_of_birth", "birth_year", "year_of_birth", "hatch_date"),
    "entry_date": ("entry", "date_of_entry", "first_seen", "arrival", "arrival_date", "start_date", "entry_year"),
    "exit_date": (
        "exit",
        "date_of_exit",
        "depart_date",
        "departure",
        "departure_date",
        "last_seen",
        "end_date",
        "exit_year",
    ),
    "death_date": ("dod", "death", "date_of_death", "death_year", "year_of_death"),
    "fate": ("status", "depart_type", "exit_type", "outcome"),
    "mother_id": ("mother", "dam", "dam_id", "mom", "mom_id", "mum", "mum_id"),
    "father_id": ("father", "sire", "sire_id", "dad", "dad_id"),
    "entry_age": ("age_at_entry",),
    "exit_age": ("age_at_exit",),
    "earliest_birth_date": ("min_birth_date", "bd_min"),
    "latest_birth_date": ("max_birth_date", "bd_max"),
}
EVENTS = ("birth", "entry", "exit", "death")
_DATES = (*EVENTS, "earliest_birth", "latest_birth")

SEX_WORDS = {
    FEMALE: ("f", "female", "fem", "♀"),
    MALE: ("m", "male", "♂"),
    UNSEXED: (*MISSING, "u", "?", "unk", "unknown", "unsexed", "nd", "undetermined"),
}
FATE_WORDS = {
    NO_FATE: tuple(MISSING),
    ALIVE: ("alive", "living", "live", "present"),
    CENSORED: ("censored",),
    EMIGRATED: ("emigrated", "emigration", "dispersed", "transferred"),
    DISAPPEARED: ("disappeared", "disappearance", "vanished", "missing"),
    DEAD: ("dead", "died", "death", "deceased"),
}
FATE_LETTERS = {ALIVE: ("a",), CENSORED: ("c",), EMIGRATED: ("e",), DEAD: ("d",)}
FATES = {
    "alive": ALIVE,
    "censored": CENSORED,
    "emigrated": EMIGRATED,
    "disappeared": DISAPPEARED,
    "dead": DEAD,
}

# A date is held as the first and the last day that it can be, which differ for a year alone.
DTYPES = {
    "sex": "int8",
    "fate": "int8",
    **{f"{event}_{end}": "float64" for event in EVENTS for end in ("earliest", "latest")},
}


UNKNOWN_SEX = (
    'The sex "{sex}" is not F, M or unknown. Give your codes in a study file, '
    'as in sex = {{ female = ["..."], male = ["..."] }}.'
)


def require_columns(validation: Validation, settings: Individuals) -> None:
    """Refuse a table without an id, a sex or a way to an age. BaSTA's may lack a sex, as may one that says so."""
    given = set(validation.columns)
    has_age = (
        "birth_date" in given
        or given >= {"entry_age", "entry_date"}
        or given >= {"earliest_birth_date", "latest_birth_date"}
    )
    has_sex = "sex" in given or settings.columns.get("sex") == "" or has_depart_columns(validation.table)
    present, table = {"id": "id" in given, "sex": has_sex, "birth_date": has_age}, validation.table
    if missing := [name for name in present if not present[name]]:
        raise InputError(
            Problem("error", "missing_column", missing_column(table, name), table.file, table.header_line)
            for name in missing
        )


def typed_cells(validation: Validation, settings: Individuals) -> pd.DataFrame:
    """Return the table's cells as values, with every fault of a cell or a row reported."""
    table, columns = validation.table, validation.columns
    values: dict[str, np.ndarray] = {
        "no_id": (table.cells[columns["id"]] == "").to_numpy(bool),
        # With no sex, all animals make one life table, counted as the females' is.
        "sex": decode_sex(table.cells[columns["sex"]], settings.sex)
        if "sex" in columns
        else np.full(len(table), FEMALE, np.int8),
        "fate": _decode_fate(validation, settings) if "fate" in columns else np.full(len(table), NO_FATE, np.int8),
    }
    try:
        dates = validation.dates([f"{event}_date" for event in _DATES], settings)
    except InputError as error:
        # No date can be judged, but the other cells can, in the same pass.
        validation.apply(pd.DataFrame(values), {}, _code_rules())
        raise InputError([*error.problems, *validation.problems]) from None
    for event in _DATES:
        for part in ("earliest", "latest", "unreadable"):
            values[f"{event}_{part}"] = getattr(dates[f"{event}_date"], part)
    ages.fill_dates(values, validation, settings.days_per_year)
    frame = pd.DataFrame(values, copy=False)
    validation.apply(frame, DTYPES, _rules(has_death_dates="death_date" in columns))
    return frame


def _decode_fate(validation: Validation, settings: Individuals) -> np.ndarray:
    column = validation.table.cells[validation.columns["fate"]]
    own = {meaning: getattr(settings.fate, name) for name, meaning in FATES.items()}
    letters = DEPART_TYPES if has_depart_columns(validation.table) else FATE_LETTERS
    usual = {meaning: (*words, *letters.get(meaning, ())) for meaning, words in FATE_WORDS.items()}
    stated = {code_key(code) for codes in own.values() for code in codes}
    found = {code_key(value) for value in distinct(column)[1]} - stated - set(FATES)
    read = [f'"{word}" as {name}' for name, meaning in FATES.items() for word in usual[meaning] if word in found]
    if read:
        validation.note("note", "fate_codes", f"Fates were read thus: {', '.join(read)}. `fate` sets other meanings.")
    return decode(column, usual, own)


def decode_sex(column: pd.Series, codes: SexCodes) -> np.ndarray:
    return decode(column, SEX_WORDS, {FEMALE: codes.female, MALE: codes.male, UNSEXED: codes.unknown})


def _blank(rows: pd.DataFrame, event: str) -> pd.Series:
    return rows[f"{event}_earliest"].isna() & ~rows[f"{event}_unreadable"]


def _before(rows: pd.DataFrame, event: str, other: str) -> pd.Series:
    return rows[f"{event}_latest"] < rows[f"{other}_earliest"]


def _unreadable(event: str) -> Rule:
    return Rule(
        "bad_date",
        lambda rows: rows[f"{event}_unreadable"],
        f'{event}_date "{{{event}_date}}" is not a possible date. '
        f'If it stands for "none", say so with no_date = ["{{{event}_date}}"].',
    )


def _out_of_order(event: str, other: str) -> Rule:
    return Rule(
        f"{event}_before_{other}",
        lambda rows: _before(rows, event, other),
        f"{event}_date {{{event}_date}} is before {other}_date {{{other}_date}}.",
    )


def _too_old(rows: pd.DataFrame) -> pd.Series:
    last = np.fmax(np.fmax(rows.exit_earliest, rows.death_earliest), rows.entry_earliest)
    return last - rows.birth_latest > OLDEST_YEARS * DAYS_PER_YEAR


def _code_rules() -> list[Rule]:
    return [
        Rule("missing_id", lambda rows: rows.no_id, "The id is empty."),
        Rule("unknown_sex_code", lambda rows: rows.sex == UNKNOWN_CODE, UNKNOWN_SEX),
        Rule(
            "unknown_fate_code",
            lambda rows: rows.fate == UNKNOWN_CODE,
            'The fate "{fate}" is not dead, alive, censored, emigrated or disappeared. '
            'Give your codes in a study file, as in fate = {{ dead = ["..."], censored = ["..."] }}.',
        ),
    ]


def _rules(has_death_dates: bool) -> list[Rule]:
    rules = [
        *_code_rules(),
        *map(_unreadable, _DATES),
        *ages.RULES,
        Rule(
            "missing_birth_date",
            lambda rows: _blank(rows, "birth"),
            "There is no birth_date, so the age is unknown. An estimate will do, even a year alone.",
        ),
        *(_out_of_order(event, "birth") for event in ("entry", "exit", "death")),
        *(_out_of_order(event, "entry") for event in ("exit", "death")),
        _out_of_order("death", "exit"),
        Rule(
            "impossible_age",
            _too_old,
            f"With birth_date {{birth_date}}, the age passes {OLDEST_YEARS} years.",
        ),
        Rule(
            "missing_exit_date",
            lambda rows: (rows.fate >= EMIGRATED) & _blank(rows, "exit") & _blank(rows, "death"),
            'The fate is "{fate}", but there is no exit_date or death_date to say when.',
        ),
        Rule(
            "fate_conflict",
            lambda rows: (
                rows.fate.between(ALIVE, EMIGRATED) & rows.death_earliest.notna() & ~_before(rows, "exit", "death")
            ),
            'The fate is "{fate}", but there is a death_date, {death_date}.',
        ),
        Rule(
            "fate_conflict",
            lambda rows: (rows.fate == DEAD) & _before(rows, "exit", "death"),
            'The fate is "{fate}" on exit_date {exit_date}, but the death_date is {death_date}.',
        ),
    ]
    if not has_death_dates:
        rules.append(
            Rule(
                "missing_fate",
                lambda rows: (rows.fate == NO_FATE) & rows.exit_earliest.notna(),
                "There is an exit_date, {exit_date}, but no fate to say whether the animal died.",
            )
        )
    return rules
