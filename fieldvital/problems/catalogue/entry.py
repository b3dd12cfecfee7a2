"""What the catalogue records about one problem code."""

from dataclasses import dataclass
from enum import Enum, auto


class Topic(Enum):
    """How a problem is presented, so that no printer keeps its own list of codes.

    A topic decides only where and how often a problem is shown. It never decides a result.

    Attributes
    ----------
    GENERAL
        The problem is shown in the usual way.
    MAPPING
        The table's columns, codes or dates need explaining, so `fieldvital init` would help.
    NO_MATRIX
        No matrix could be built, which the answer itself already states.
    NO_GROUP_MODEL
        A group has no model, which the answer itself already states.
    SELECTION
        The problem concerns the rows chosen by `where`. It is said once for a run, and not for each group.
    """

    GENERAL = auto()
    MAPPING = auto()
    NO_MATRIX = auto()
    NO_GROUP_MODEL = auto()
    SELECTION = auto()


@dataclass(frozen=True, slots=True)
class CatalogueEntry:
    """The explanation of one problem code, which holds wherever the code is given.

    Attributes
    ----------
    meaning
        What is wrong, or what was assumed.
    remedy
        What to do about it, or that nothing needs doing.
    topic
        How problems with this code are presented.
    """

    meaning: str
    remedy: str
    topic: Topic = Topic.GENERAL
