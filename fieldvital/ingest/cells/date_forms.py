"""The ways to write a date. One text is split here; what needs the whole file is settled in `dates`."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

# A time of day at the end of a date, with any zone. The date stands as written, whatever the zone.
TIME = (
    r"(?i)(t|,?\s+(at\s+)?|_)(\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?|\d{1,2}\s*[ap]m)"
    r"\s*(z|utc|gmt|[a-z]{1,3}[sde]t)?\s*([-+]\d\d?(:?\d\d)?)?$"
)
WHOLE = -1  # In place of the month or day of a date that gives none.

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
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b")
_SAS_TIME = re.compile(r"([a-z]\d{2,4}):\d\d:\d\d(:[\d.]+)?$")  # 22MAY2015:10:30:00
_NUMBER = re.compile(r"([1-9]\d*)(?:[.,](\d+))?", re.ASCII)
_DATE = re.compile(r"[0-9a-z]+([-/., ]+[0-9a-z]+){0,2}\.?")


class Form(IntEnum):
    UNREADABLE = 0
    CLEAR = 1  # year, month, day
    SHORT_YEAR = 2  # the same, with a two-digit year
    YEAR_LAST = 3  # 01/02/2020, as written
    ALL_SHORT = 4  # 01/02/20, as written
    ALL_SHORT_DASHED = 5  # 01-02-20, which may well be ISO without its century
    NUMBER = 6  # a year or a spreadsheet's serial number


Parts = tuple[Form, int, int, int]
_UNREADABLE = (Form.UNREADABLE, 0, 0, 0)


def split_date(text: str, year_first: bool) -> Parts:
    """Return the form and three numbers of a date with no time. `year_first` decides `15-May-22`."""
    text = text.lower()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    if len(text) > 60:
        return _UNREADABLE
    if number := _NUMBER.fullmatch(text):
        whole, fraction = number[1], number[2] or ""
        if len(whole) > 2:
            return _from_number(whole, fraction)
    text = _FILLER.sub("", _SAS_TIME.sub(r"\1", text))
    if not _DATE.fullmatch(text):
        return _UNREADABLE
    figures, words = re.findall("[0-9]+", text), re.findall("[a-z]+", text)
    if not words:
        return _from_figures(figures, dashed="-" in text)
    month = _month(words[0]) if len(words) == 1 else 0
    return _from_named_month(month, figures, year_first and text[0].isdigit()) if month else _UNREADABLE


@lru_cache(maxsize=256)
def _month(word: str) -> int:
    """Return the only month whose name starts with these three or more letters, or 0."""
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 and len(word) > 2 else 0


def _from_number(whole: str, fraction: str) -> Parts:
    exact = not fraction.strip("0")
    if len(whole) == 8 and exact:
        return Form.CLEAR, int(whole[:4]), int(whole[4:6]), int(whole[6:])
    # A serial's fraction is the time of day. 1987.5 could be May or midyear.
    if len(whole) == 5 or (len(whole) == 4 and exact):
        return Form.NUMBER, int(whole), 0, 0
    return _UNREADABLE


def _from_figures(figures: list[str], dashed: bool) -> Parts:
    match [len(figure) for figure in figures], [int(figure) for figure in figures]:
        case [4, 1 | 2, 1 | 2], [year, month, day]:
            return Form.CLEAR, year, month, day
        case [1 | 2, 1 | 2, 4], [first, second, year]:
            return Form.YEAR_LAST, first, second, year
        case [1 | 2, 1 | 2, 2], [first, second, third]:
            return Form.ALL_SHORT_DASHED if dashed else Form.ALL_SHORT, first, second, third
        case ([4, 1 | 2], [year, month]) | ([1 | 2, 4], [month, year]):
            return Form.CLEAR, year, month, WHOLE
    return _UNREADABLE


def _from_named_month(month: int, figures: list[str], year_first: bool) -> Parts:
    """`May-15` is left unread: a spreadsheet writes both May 2015 and 15 May like that."""
    match [len(figure) for figure in figures], [int(figure) for figure in figures]:
        case ([1 | 2, 4], [day, year]) | ([4, 1 | 2], [year, day]):
            return Form.CLEAR, year, month, day
        case [2, 1 | 2], [year, day] if year_first:
            return Form.SHORT_YEAR, year, month, day
        case [1 | 2, 2], [day, year]:
            return Form.SHORT_YEAR, year, month, day
        case [4], [year]:
            return Form.CLEAR, year, month, WHOLE
    return _UNREADABLE
