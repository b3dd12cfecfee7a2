"""A stage census as it has been read, and what the reading had to assume."""

from dataclasses import dataclass

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.stages.transitions import Transitions


@dataclass(frozen=True, kw_only=True)
class CensusFacts:
    """What the reader found in a census that bears on the methods text, or on how far λ can be trusted.

    Attributes
    ----------
    rows_lack_ids
        The table holds transitions with no ids, so each row is taken for an individual.
    uneven_intervals
        Some intervals were not of the usual length, and were left out.
    dormancy_inferred
        An absence between two sightings is taken for dormancy.
    some_missed
        Some individuals were missed at a census but seen later, and those transitions were left out of survival.
    some_disappeared
        Some individuals vanish with no death recorded.
    recruits_shared
        Each interval's recruits were shared among the parents.
    recruits_left_out
        Some newcomers count for nothing, because they had no parent or were not in a newborn stage.
    all_died_in_an_interval
        Nobody survives some interval, which may only mark the end of the study.
    """

    rows_lack_ids: bool = False
    uneven_intervals: bool = False
    dormancy_inferred: bool = False
    some_missed: bool = False
    some_disappeared: bool = False
    recruits_shared: bool = False
    recruits_left_out: bool = False
    all_died_in_an_interval: bool = False

    @property
    def understated(self) -> bool:
        """Whether λ may be too low, because deaths may not be real, or survivors or young were left out."""
        return self.all_died_in_an_interval or self.some_missed or self.recruits_left_out


@dataclass(frozen=True)
class Census:
    """A validated census, with its young.

    Attributes
    ----------
    transitions
        A row for each individual in each interval.
    facts
        What was found and assumed in reading it.
    """

    transitions: Transitions
    facts: CensusFacts


@dataclass(frozen=True, kw_only=True)
class PairedCensuses:
    """What a layout gives, before the young are added.

    Attributes
    ----------
    transitions
        A row for each individual in each interval, with no young.
    cell
        For each transition, the place of its start among the table's records of an individual at a census, or -1 if
        the table has none for it. A wide table has several such records in a row, which are numbered row by row.
    newcomers
        By interval and stage, the number that were first seen at the interval's end. It is NaN if that is unknown.
    facts
        What was found and assumed so far.
    """

    transitions: Transitions
    cell: IntArray
    newcomers: FloatArray
    facts: CensusFacts
