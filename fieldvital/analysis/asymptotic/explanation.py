"""Plain sentences on why a quantity is undefined, and on what is unusual in a life cycle."""

from collections.abc import Iterator

import numpy as np

from fieldvital.analysis.asymptotic.growth import Growth
from fieldvital.analysis.asymptotic.life_history import immortal_stages
from fieldvital.analysis.asymptotic.structure import loops, reached_from
from fieldvital.arrays import BoolArray
from fieldvital.matrix.model import MatrixModel, name_stages

BEYOND_PRECISION = "The rates span too many orders of magnitude for this to be computed reliably."
FISSION_ALONE = (
    "The population renews itself by fission alone, which starts no new generation. "
    "To count clonal offspring as newborns, enter them as fertility."
)


def no_life_cycle(model: MatrixModel) -> str:
    """Say why the population does not renew itself, and how its present members fare."""
    breeding = (model.fertility + model.fission).sum(axis=0) > 0
    cause = "No stage reproduces"
    if breeding.any():
        cause = f"No line of descent from {name_stages(model.stages, breeding)} leads back to its start"
    slowest = max(loops(model.survival), key=lambda loop: loop.rate, default=None)
    if slowest is None:
        steps = len(model.stages)
        return f"{cause}, so the population dies out within {steps} {'step' if steps == 1 else 'steps'}."
    return (
        f"{cause}, so the population does not renew itself. The survivors in "
        f"{name_stages(model.stages, slowest.stages)} persist at {slowest.rate:.4g} a step, "
        "which is a survival rate and not a growth rate."
    )


def tied_cycles(model: MatrixModel, growth: Growth) -> str:
    """Say why λ has no single pair of eigenvectors."""
    return (
        f"The life cycles of {name_stages(model.stages, growth.cycle)} and of "
        f"{name_stages(model.stages, growth.rivals)} have the same λ, so neither alone sets the long run. "
        "Analyse each on its own."
    )


def unbounded_lifespan(model: MatrixModel) -> str:
    """Name the stages in which nobody dies."""
    where = name_stages(model.stages, immortal_stages(model.survival))
    return f"Nobody dies in {where}, so lifespan is unbounded there and in any stage that leads there."


def unbounded_offspring(model: MatrixModel, growth: Growth) -> str:
    """Name the stages that make R0 infinite."""
    endless = immortal_stages(model.survival + model.fission) & growth.cycle
    cause = "Fission makes up for every death" if model.fission[:, endless].any() else "Nobody dies"
    return f"{cause} in {name_stages(model.stages, endless)}, so lifetime reproduction is unbounded."


def eigenvector_reasons(model: MatrixModel, growth: Growth) -> dict[str, str]:
    """Return a reason for each quantity that an outlasting loop, or λ2 = 0, can leave undefined."""
    if not growth.outlasting.any():
        return {
            "damping_ratio": "The damping ratio is unbounded: every eigenvalue but λ is 0, so no disturbance lingers."
        }

    def slower(unbounded: BoolArray) -> str:
        where = name_stages(model.stages, growth.outlasting & unbounded)
        return f"Numbers in {where} fall no faster than those of the life cycle (λ {growth.rate:.4g})"

    anywhere = slower(growth.outlasting)
    reasons = {
        "stable_distribution": f"{slower(np.isnan(growth.right))}, so in the long run they make up the "
        "whole population and the breeders' share falls to 0.",
        "reproductive_value": f"{slower(np.isnan(growth.left))}, so reproductive value is unbounded there "
        "and in any stage that leads there.",
        "damping_ratio": f"{anywhere}, so a disturbance there never fades.",
        "sensitivity": f"{anywhere}, so λ has no slope for a transition that would join them to it.",
    }
    for name, vector in (("stable_distribution", growth.right), ("reproductive_value", growth.left)):
        if not np.isnan(vector).any():
            del reasons[name]
    return reasons


def notes(model: MatrixModel, growth: Growth) -> Iterator[str]:
    """Yield what a reader should know about the shape of the life cycle."""
    if growth.period > 1:
        yield (
            f"The matrix is periodic: the stage structure repeats every {growth.period} steps and does not "
            "settle. λ is the mean growth over that period, and the stable distribution its mean structure."
        )
    if not growth.cycle.all():
        yield from _reducible_notes(model, growth)
    if growth.left[0] == 0 or np.isnan(growth.left[0]):
        unit = name_stages([model.stages[np.argmax(growth.left > 0)]])
        yield f"Reproductive value is scaled to 1 in {unit}, as the first stage has none to scale by."
    if model.fission.any():
        yield (
            "R0 and generation times count a product of fission as its parent living on. "
            "Life expectancy follows one individual, without fission."
        )


def _reducible_notes(model: MatrixModel, growth: Growth) -> Iterator[str]:
    reached = reached_from(model.projection, growth.cycle)
    breeding = (model.fertility + model.fission).sum(axis=0) > 0
    spent = reached & ~reached_from(model.survival.T, breeding)
    if not (growth.cycle | spent).all():  # Old age alone is ordinary, and needs no warning.
        cycle = name_stages(model.stages, growth.cycle)
        yield f"Not every stage leads to every other (the matrix is reducible). λ is that of {cycle}."
    if spent.any():
        yield (
            f"Post-reproductive: nobody in {name_stages(model.stages, spent)} will breed, "
            "so survival there does not affect λ."
        )
    if not reached.all():
        yield (
            f"The life cycle never reaches {name_stages(model.stages, ~reached)}, so the rates there do not affect λ."
        )
