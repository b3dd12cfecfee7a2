"""Vital rates, projection matrices and population growth from field records."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldvital.version import __version__

if TYPE_CHECKING:
    from fieldvital.analysis.asymptotic.characteristic import characteristic_equation
    from fieldvital.analysis.asymptotic.parameters import parameter_sensitivity
    from fieldvital.analysis.asymptotic.summary import analyze
    from fieldvital.analysis.changes.comparison import contributions
    from fieldvital.analysis.changes.joint_perturbation import integrated_sensitivities, summed_elasticities
    from fieldvital.analysis.changes.target import solve_rate
    from fieldvital.analysis.changes.truncation import truncate_ages
    from fieldvital.analysis.changes.what_if import Change, decline_curves, what_if
    from fieldvital.analysis.future.density import Density
    from fieldvital.analysis.future.environment import Variation, stated_environment, yearly_environment
    from fieldvital.analysis.future.projection import project
    from fieldvital.analysis.future.stochastic import stochastic_growth
    from fieldvital.analysis.lifetimes.age_from_stage import age_from_stage
    from fieldvital.analysis.lifetimes.fitness import individual_fitness
    from fieldvital.archive.reproduction import reproduce
    from fieldvital.archive.updating import history, update
    from fieldvital.matrix.arcs import Arcs
    from fieldvital.matrix.birds import bird_cycle
    from fieldvital.matrix.life_cycle import Arc, LifeCycle
    from fieldvital.matrix.model import MatrixModel
    from fieldvital.pipeline.running import run
    from fieldvital.problems import InputError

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
    "solve_rate",
    "stated_environment",
    "stochastic_growth",
    "summed_elasticities",
    "truncate_ages",
    "update",
    "what_if",
    "yearly_environment",
]

# Loaded on first use, so that `fieldvital --help` does not wait for pandas.
_HOMES = {
    "InputError": "problems",
    "run": "pipeline.running",
    "update": "archive.updating",
    "history": "archive.updating",
    "reproduce": "archive.reproduction",
    "MatrixModel": "matrix.model",
    "Arcs": "matrix.arcs",
    "Arc": "matrix.life_cycle",
    "LifeCycle": "matrix.life_cycle",
    "bird_cycle": "matrix.birds",
    "analyze": "analysis.asymptotic.summary",
    "parameter_sensitivity": "analysis.asymptotic.parameters",
    "age_from_stage": "analysis.lifetimes.age_from_stage",
    "characteristic_equation": "analysis.asymptotic.characteristic",
    "Change": "analysis.changes.what_if",
    "what_if": "analysis.changes.what_if",
    "decline_curves": "analysis.changes.what_if",
    "solve_rate": "analysis.changes.target",
    "summed_elasticities": "analysis.changes.joint_perturbation",
    "integrated_sensitivities": "analysis.changes.joint_perturbation",
    "truncate_ages": "analysis.changes.truncation",
    "contributions": "analysis.changes.comparison",
    "project": "analysis.future.projection",
    "stochastic_growth": "analysis.future.stochastic",
    "Variation": "analysis.future.environment",
    "yearly_environment": "analysis.future.environment",
    "stated_environment": "analysis.future.environment",
    "Density": "analysis.future.density",
    "individual_fitness": "analysis.lifetimes.fitness",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fieldvital' has no attribute {name!r}")
    return getattr(import_module(f"fieldvital.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
