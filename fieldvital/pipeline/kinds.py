"""The kinds of input. The study file's sections, and all that a run does with them, follow from this list."""

from typing import Any

from fieldvital.inputs.captures.kind import CAPTURES
from fieldvital.inputs.individuals.kind import INDIVIDUALS
from fieldvital.inputs.kind import Kind
from fieldvital.inputs.life_cycle.kind import LIFE_CYCLE
from fieldvital.inputs.life_table.kind import LIFE_TABLE
from fieldvital.inputs.matrix.kind import MATRIX
from fieldvital.inputs.nests.kind import NESTS
from fieldvital.inputs.recoveries.kind import RECOVERIES
from fieldvital.inputs.stage_census.kind import STAGE_CENSUS
from fieldvital.inputs.telemetry.kind import TELEMETRY

AnyKind = Kind[Any, Any, Any]

KINDS: tuple[AnyKind, ...] = (
    INDIVIDUALS,
    LIFE_TABLE,
    STAGE_CENSUS,
    MATRIX,
    LIFE_CYCLE,
    CAPTURES,
    NESTS,
    TELEMETRY,
    RECOVERIES,
)


def kind_that_takes_estimates() -> AnyKind:
    """Return the first kind of input that builds a model from field estimates, for advice to the user."""
    return next(kind for kind in KINDS if kind.takes_estimates)
