"""What an input or a question hands to the report. The report puts each part in its place."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldvital.report.blocks import Block, Section


@dataclass(frozen=True, kw_only=True)
class Description:
    """The parts of the page that one input or question supplies, in the order in which they appear.

    Attributes
    ----------
    rates
        Sections on the records, the rates and the life cycle. They come before the matrix.
    certainty
        Paragraphs to add to the section "How sure".
    analyses
        Sections on what follows from the matrix.
    individuals
        Sections on single animals.
    through_time
        Blocks to open the section "Through time".
    checks
        Sections that hold the model against what was observed.
    """

    rates: Sequence[Section] = ()
    certainty: Sequence[str] = ()
    analyses: Sequence[Section] = ()
    individuals: Sequence[Section] = ()
    through_time: Sequence[Block] = ()
    checks: Sequence[Section] = ()
