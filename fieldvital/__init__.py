"""Vital rates, projection matrices and population growth from field records."""

from typing import TYPE_CHECKING, Any

from fieldvital.problems import InputError
from fieldvital.version import __version__

if TYPE_CHECKING:
    from fieldvital.public import *

__all__ = [
    "Arc",
    "Arcs",
    "Change",
    "Density",
    "InputError",
    "LifeCycle",
    "MatrixModel",
    "Variation",
    "__version__",
    "age_from_stage",
    "analyze",
    "bird_cycle",
    "characteristic_equation",
    "contributions",
    "decline_curves",
    "history",
    "individual_fitness",
    "integrated_sensitivities",
    "parameter_sensitivity",
    "project",
    "reproduce",
    "run",
    "schema",
    "solve_rate",
    "stated_environment",
    "stochastic_growth",
    "summed_elasticities",
    "truncate_ages",
    "update",
    "what_if",
    "yearly_environment",
]


def __getattr__(name: str) -> Any:
    """Load a public name on first use, so that `fieldvital --help` does not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'fieldvital' has no attribute {name!r}")
    if name in ("update", "history"):
        # A scheduled update that finds nothing new needs no numerical library.
        from fieldvital.archive import updating

        return getattr(updating, name)
    if name == "run":
        # A run loads only the analyses that its study asks for.
        from fieldvital.pipeline.running import run

        return run

    from fieldvital import public

    return getattr(public, name)


def __dir__() -> list[str]:
    return __all__
