"""Columns that may be what a study needs, by their names and their content. They are offered, never taken."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from fieldvital.estimate.individuals.histories import FEMALE, MALE
from fieldvital.ingest.cells.dates import parse_dates
from fieldvital.ingest.columns import code_key
from fieldvital.ingest.table import MISSING, Table
from fieldvital.inputs.individuals.ingest.cells import FATE_WORDS, SEX_WORDS
from fieldvital.problems import InputError

_MOTHER, _FATHER = r"mother|matern|\b(dam|mom|mum)\b", r"father|patern|\b(sire|dad)\b"
# Searched for in the words of a header.
_NAMES = {
    "id": r"id\b|animal|individual|\b(tag|ring|band|code|name)\b",
    "sex": r"sex|gender",
    "birth_date": r"birth|born|hatch|\bdob\b",
    "entry_date": r"entry|enter|first|arriv|acqui|immigra|start",
    "exit_date": r"exit|last|depart|left|censor|transfer|\bend\b",
    "death_date": r"death|died|dead|\bdod\b",
    "fate": r"fate|status|outcome|\b(dead|died|alive)\b",
    "mother_id": _MOTHER,
    "father_id": _FATHER,
    "entry_age": r"^(?=.*\bage\b).*(entry|first|arriv)",
    "exit_age": r"^(?=.*\bage\b).*(exit|last|censor|depart)",
    "age": r"\b(age|x|class)\b",
    "exposure_years": r"expos|risk|years",
    "entered": r"enter|alive|\b(n|nx)\b",
    "deaths": r"death|died|dead|\bdx\b",
    "births": r"birth|born|offspring|young|daughters|sons",
    "birth_rate": r"fecund|fertil|\bmx\b",
}
_GROUP = r"taxon|species|population|\b(site|study|troop|group|colony|herd|pod)\b"
_ORIGIN = r"(birth|born|natal) ?(place|site|inst|loc|type|here|in\b)|origin|immigrant|native|\bfrom\b"
_WORDS = {"sex": {*SEX_WORDS[FEMALE], *SEX_WORDS[MALE]}, "fate": {w for words in FATE_WORDS.values() for w in words}}
MOST_GROUPS = 200


def value_counts(table: Table, header: str) -> dict[str, int]:
    """Return the rows with each value of a column, the commonest first."""
    return table.cells[header].value_counts().to_dict()


def candidates(table: Table, ours: str, taken: Mapping[str, str], *, needed: bool) -> list[str]:
    """Return the free columns whose name and content fit, or for a column that is `needed`, whose content does."""
    free = [header for header in table.cells.columns if header not in taken.values()]
    if ours not in ("mother_id", "father_id"):
        free = _about_the_animal(free)
    named = [header for header in free if re.search(_NAMES.get(ours, "$^"), _words(header))]
    found = [header for header in named if _fits(table, header, ours, taken, named=True)]
    if needed and not found:
        found = [header for header in free if _fits(table, header, ours, taken, named=False)]
    if ours == "id":
        found.sort(key=lambda header: -table.cells[header].nunique())
    return found[:4]


def group_columns(table: Table, taken: Collection[str], also: str = "$^") -> list[str]:
    """Return the columns that seem to part the rows into taxa, sites or groups. `also` is a further pattern."""
    return _categories(table, taken, f"{_GROUP}|{also}", MOST_GROUPS)


def origin_columns(table: Table, taken: Collection[str]) -> list[str]:
    """Return the columns that seem to say where an animal was born, those that name a place first."""
    found = _categories(table, taken, _ORIGIN, len(table))
    return sorted(found, key=lambda header: bool(re.search("type|geograph", _words(header))))


def _categories(table: Table, taken: Collection[str], pattern: str, most: int) -> list[str]:
    free = _about_the_animal([header for header in table.cells.columns if header not in taken])
    named = [header for header in free if re.search(pattern, _words(header))]
    kinds = {header: len(set(map(code_key, _filled(table, header).unique()))) for header in named}
    return [header for header in named if 2 <= kinds[header] <= min(most, len(table) / 2)]


def _about_the_animal(headers: list[str]) -> list[str]:
    return [header for header in headers if not re.search(f"{_MOTHER}|{_FATHER}", _words(header))]


def _words(header: str) -> str:
    """Return "age last verified y" for "AgeLastVerified_y"."""
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", header)).lower()


def _filled(table: Table, header: str) -> pd.Series:
    cells = table.cells[header]
    return cells[~cells.str.lower().isin(MISSING)]


def _fits(table: Table, header: str, ours: str, taken: Mapping[str, str], named: bool) -> bool:
    cells = _filled(table, header)
    if cells.empty:
        return False
    if ours == "id":
        return cells.nunique() >= len(table) * (0.3 if named else 0.95) and (named or not _has_dates(table, header))
    if ours.endswith("_date"):
        return _has_dates(table, header)
    if ours in _WORDS:
        return cells.nunique() <= 20 if named else cells.str.lower().isin(_WORDS[ours]).mean() > 0.5
    if ours.endswith("_id"):
        if "id" not in taken:
            return named
        ids = table.cells[taken["id"]]
        # Where ids are small numbers, any count would look like a parent.
        if not named and cells.str.fullmatch(r"\d{1,2}").all():
            return False
        return (cells.isin(ids) & (cells != ids[cells.index])).mean() > (0.1 if named else 0.5)
    return named and cells.str.fullmatch(r"[\d.,]+").mean() > 0.8


def _has_dates(table: Table, header: str) -> bool:
    for order in ("dmy", "mdy"):
        try:
            dates = parse_dates(table, [header], date_order=order, latest_year=2100)[0][header]
        except InputError:
            continue
        if pd.notna(dates.earliest).sum() > 2 * dates.unreadable.sum():
            return True
    return False
