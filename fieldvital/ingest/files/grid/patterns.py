"""The look of a cell that holds a figure, a comment, a sentence or a unit."""

import re

# A number, a date or a time, such as 12.5, 2020-03-01 or 1 Mar 2020.
FIGURE = re.compile(r"[-+]?\d[\d.,/: -]*|\d+\W?[A-Za-z]{3}\W?\d+")

# "# checked" and "#checked by Ann" are comments, but "#12" and "#A" may be ids.
COMMENT = r"(#+|//)(\s.*)?|#+[^\d\s]{2}.*\s.*"

_KINDS_OF_PROSE = (
    COMMENT,
    r"\S+(\s+\S+){2,}",  # Three words or more.
    r"[^\W\d][\w ]+:(\s.*)?",  # A label, such as "Source: field book".
    r"\(\d+ rows?\)",  # The last line of a database's output.
    r"\*.*\s.*",  # A footnote.
    r"[-=_*`]{3,}",  # A ruled line.
)
PROSE = re.compile("|".join(_KINDS_OF_PROSE), re.DOTALL)

# What a row of units below the header holds.
UNIT = re.compile(r"\(\D*\)|\[\D*\]|[-–—%]+|k?g|[cmk]m|days|months|years|yrs?|date|text|count")
DATE_FORMAT = re.compile(r"yyyy|(dd|mm)\W(mm+|dd)", re.IGNORECASE)
