"""A choice of arcs in a life cycle: entries of its survival, fertility or fission matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from fieldvital.arrays import BoolArray
from fieldvital.problems import UnknownNameError, refusal, suggestion

PARTS = ("survival", "fertility", "fission")


class Staged(Protocol):
    @property
    def stages(self) -> tuple[str, ...]: ...


@dataclass(frozen=True)
class Arcs:
    """The arcs of one `rate`, or of all, that leave the stages `origin` for the stages `to`. None named means any."""

    rate: Literal["survival", "fertility", "fission", "all"] = "all"
    origin: Sequence[str] | str = ()
    to: Sequence[str] | str = ()

    def mask(self, model: Staged) -> BoolArray:
        """Return which entries of `parts_of(model)` are chosen, whether or not they are 0."""
        if self.rate not in (*PARTS, "all"):
            raise refusal("unknown_rate", f'There is no rate "{self.rate}". Choose from {", ".join(PARTS)} and all.')
        part = np.array([self.rate in (name, "all") for name in PARTS])
        return part[:, None, None] & _stages(model, self.to)[:, None] & _stages(model, self.origin)


def _stages(model: Staged, chosen: Sequence[str] | str) -> BoolArray:
    names = [chosen] if isinstance(chosen, str) else list(chosen)
    for name in names:
        if name not in model.stages:
            remedy = suggestion(name, model.stages) or f" The stages are {', '.join(model.stages[:30])}."
            raise refusal("unknown_stage", f'The model has no stage "{name}".{remedy}', error=UnknownNameError)
    return np.isin(model.stages, names or model.stages)
