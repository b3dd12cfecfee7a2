"""How many records a run read, and how many of them it used."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class RecordCount:
    """The count of the rows of one table or of several. Counts add up with `+`.

    Attributes
    ----------
    read
        The rows that were read.
    used
        Those that entered the estimates.
    filtered
        Those of the excluded rows that the setting `where` left out.
    cut_by_window
        Whether any row lay outside the study's window, or the records were cut short at a past date.

    Examples
    --------
    >>> total = RecordCount(read=10, used=7) + RecordCount(read=5, used=4, filtered=1)
    >>> total.read, total.used, total.excluded
    (15, 11, 4)
    """

    read: int = 0
    used: int = 0
    filtered: int = 0
    cut_by_window: bool = field(default=False, repr=False, compare=False)

    @property
    def excluded(self) -> int:
        """The rows that were read and not used, for whatever reason."""
        return self.read - self.used

    def __add__(self, other: "RecordCount") -> "RecordCount":
        return RecordCount(
            read=self.read + other.read,
            used=self.used + other.used,
            filtered=self.filtered + other.filtered,
            cut_by_window=self.cut_by_window or other.cut_by_window,
        )
