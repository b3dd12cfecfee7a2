"""What an input or a question hands to the methods paragraph."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class MethodsText:
    """The sentences that one input or question supplies, in the order in which they appear.

    Each says what this run did, and none starts with a proper name, since a qualifier may be put before it.

    Attributes
    ----------
    estimation
        How the rates were estimated and the matrix was built.
    estimation_among_groups
        The same for the page that compares groups, if that should leave out details in which groups differ.
    resampled
        What the bootstrap drew, if it was not individuals.
    delta_basis
        A clause, with its opening comma, on the variances that the delta method used.
    intervals
        Anything else that entered the intervals.
    analyses
        What was computed from the matrix on request.
    comparisons
        How periods or groups were compared.
    assumptions
        Sentences for the report's list of assumptions, which stands apart from the paragraph.
    """

    estimation: Sequence[str] = ()
    estimation_among_groups: Sequence[str] | None = None
    resampled: str = ""
    delta_basis: str = ""
    intervals: Sequence[str] = ()
    analyses: Sequence[str] = ()
    comparisons: Sequence[str] = ()
    assumptions: Sequence[str] = ()
