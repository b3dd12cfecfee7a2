"""How many records a run read, and how many of them it used."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecordCount:
    """`filtered` are those of the excluded that `where` left out."""

    read: int = 0
    used: int = 0
    filtered: int = 0

    @property
    def excluded(self) -> int:
        return self.read - self.used

    def __add__(self, other: "RecordCount") -> "RecordCount":
        return RecordCount(self.read + other.read, self.used + other.used, self.filtered + other.filtered)
