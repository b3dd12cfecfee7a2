"""The ways to write a date. One text is split here; what needs the whole file is settled in `dates`."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

# A time of day at the end of a date, with any zone. The date stands as written, whatever the zone.
TIME = (
    r"(?i)(t|,?\s+(at\s+)?|_)"  # What parts it from the date.
    r"(\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?|\d{1,2}\s*[ap]m)"  # 14:30:05, 14h30 or 2 pm.
    r"\s*(z|utc|gmt|[a-z]{1,3}[sde]t)?"  # The zone's name.
    r"\s*([-+]\d\d?(:?\d\d)?)?$"  # The zone's offset.
)
NOT_GIVEN = -1  # In place of the month or the day of a date that gives none.

# English, German, French, Spanish, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janvier enero janeiro januari",
    "february februar fevrier febrero fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril",
    "may mai mayo maio mei",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august aout agosto augustus",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro",
)
_SHORTEST_MONTH = 3  # Letters.
_LONGEST_DATE = 60  # Characters.

# The day of the week, the ending of "3rd", and the "of" in "3rd of May".
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b")
_SAS_TIME = re.compile(r"([a-z]\d{2,4}):\d\d:\d\d(:[\d.]+)?$")  # 22MAY2015:10:30:00
# One or two digits before a point may be a month, as in 10.2020.
_NUMBER = re.compile(r"(?P<whole>[1-9]\d{2,})(?:[.,](?P<fraction>\d+))?", re.ASCII)
_UP_TO_THREE_PARTS = re.compile(r"[0-9a-z]+([-/., ]+[0-9a-z]+){0,2}\.?")
_ACCENTS = re.compile("[\u0300-\u036f]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")


class DateForm(IntEnum):
    """How a date is written, which says what its three numbers are and what remains to be settled."""

    UNREADABLE = 0
    CLEAR = 1  # The year, the month and the day.
    SHORT_YEAR = 2  # The same, with a two-digit year.
    YEAR_LAST = 3  # 01/02/2020, as written.
    ALL_SHORT = 4  # 01/02/20, as written.
    ALL_SHORT_DASHED = 5  # 01-02-20, as written. It may well be an ISO date without its century.
    NUMBER = 6  # One number, which is a year or a spreadsheet's serial number.


class SplitDate(NamedTuple):
    """A date's form and its three numbers. It is a tuple, so that a list of them fills the rows of an array."""

    form: DateForm
    first: int = 0
    second: int = 0
    third: int = 0


_UNREADABLE = SplitDate(DateForm.UNREADABLE)


def split_date(text: str, year_first: bool) -> SplitDate:
    """Return the form and the numbers of one date.

    Parameters
    ----------
    text
        The date, without a time of day.
    year_first
        Whether "15-May-22" is in 2015, and not in 2022.

    Examples
    --------
    >>> split_date("3rd of May 2020", year_first=False)
    SplitDate(form=<DateForm.CLEAR: 1>, first=2020, second=5, third=3)
    >>> split_date("03/05/2020", year_first=False)
    SplitDate(form=<DateForm.YEAR_LAST: 3>, first=3, second=5, third=2020)
    """
    text = _plain_letters(text)
    if len(text) > _LONGEST_DATE:
        return _UNREADABLE
    number = _NUMBER.fullmatch(text)
    if number:
        return _from_number(number["whole"], number["fraction"] or "")

    text = _SAS_TIME.sub(r"\1", text)
    text = _FILLER.sub("", text)
    if not _UP_TO_THREE_PARTS.fullmatch(text):
        return _UNREADABLE
    figures = re.findall("[0-9]+", text)
    words = re.findall("[a-z]+", text)
    if not words:
        return _from_figures(figures, dashed="-" in text)
    month = _month_number(words[0])
    if month is None or len(words) > 1:
        return _UNREADABLE
    starts_with_year = year_first and text[0].isdigit()
    return _from_named_month(month, figures, starts_with_year)


def _plain_letters(text: str) -> str:
    """Return the text in lower case, without accents, and with a hyphen for any dash."""
    text = text.lower()
    if text.isascii():
        return text
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = _ACCENTS.sub("", decomposed)
    return _DASHES.sub("-", unaccented)


@lru_cache(maxsize=256)
def _month_number(word: str) -> int | None:
    """Return the only month that has a name which starts with this word, or None."""
    if len(word) < _SHORTEST_MONTH:
        return None
    months = []
    for month, names in enumerate(_MONTHS, 1):
        if any(name.startswith(word) for name in names.split()):
            months.append(month)
    if len(months) != 1:
        return None
    return months[0]


def _from_number(whole: str, fraction: str) -> SplitDate:
    """Read 20200503 as a date, and four or five digits as a year or a serial number."""
    if len(whole) == 5:  # A serial number's fraction is the time of day.
        return SplitDate(DateForm.NUMBER, int(whole))
    if fraction.strip("0"):  # 1987.5 could be May or midyear.
        return _UNREADABLE
    if len(whole) == 4:
        return SplitDate(DateForm.NUMBER, int(whole))
    if len(whole) == 8:
        year = int(whole[:4])
        month = int(whole[4:6])
        day = int(whole[6:])
        return SplitDate(DateForm.CLEAR, year, month, day)
    return _UNREADABLE


def _from_figures(figures: list[str], dashed: bool) -> SplitDate:
    """Read a date that is all figures, by the number of digits in each."""
    digits = list(map(len, figures))
    numbers = list(map(int, figures))
    match digits:
        case [4, 1 | 2, 1 | 2]:
            return SplitDate(DateForm.CLEAR, *numbers)
        case [1 | 2, 1 | 2, 4]:
            return SplitDate(DateForm.YEAR_LAST, *numbers)
        case [1 | 2, 1 | 2, 2] if dashed:
            return SplitDate(DateForm.ALL_SHORT_DASHED, *numbers)
        case [1 | 2, 1 | 2, 2]:
            return SplitDate(DateForm.ALL_SHORT, *numbers)
        case [4, 1 | 2]:
            year, month = numbers
            return SplitDate(DateForm.CLEAR, year, month, NOT_GIVEN)
        case [1 | 2, 4]:
            month, year = numbers
            return SplitDate(DateForm.CLEAR, year, month, NOT_GIVEN)
    return _UNREADABLE


def _from_named_month(month: int, figures: list[str], starts_with_year: bool) -> SplitDate:
    """Read the figures beside a month's name. "May-15" is left unread, since it could be May 2015 or 15 May."""
    digits = list(map(len, figures))
    numbers = list(map(int, figures))
    match digits:
        case [1 | 2, 4]:
            day, year = numbers
            return SplitDate(DateForm.CLEAR, year, month, day)
        case [4, 1 | 2]:
            year, day = numbers
            return SplitDate(DateForm.CLEAR, year, month, day)
        case [2, 1 | 2] if starts_with_year:
            year, day = numbers
            return SplitDate(DateForm.SHORT_YEAR, year, month, day)
        case [1 | 2, 2]:
            day, year = numbers
            return SplitDate(DateForm.SHORT_YEAR, year, month, day)
        case [4]:
            return SplitDate(DateForm.CLEAR, numbers[0], month, NOT_GIVEN)
    return _UNREADABLE
