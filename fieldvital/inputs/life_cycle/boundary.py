"""The interval for λ when it rests on a field estimate of 0 or 1, which can be wrong in one direction only."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fieldvital.analysis.asymptotic.parameters import parameter_sensitivity
from fieldvital.analysis.changes.what_if import growth_or_reason
from fieldvital.arrays import ratio
from fieldvital.confidence import Z
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.model import ParameterModel
from fieldvital.problems import InputError
from fieldvital.uncertainty.intervals import Spread


def with_boundary_interval(model: ParameterModel, named: Mapping[str, Estimate]) -> ParameterModel:
    """Return the model with each limit of λ found apart. `named` has the estimate behind each parameter.

    Each parameter moves log λ by 1.96 SE × sensitivity / λ either way, but one on a boundary moves it only one way,
    as far as its own limit does. The moves add in squares, with their correlations (Zou and Donner 2008).
    """
    edges = [name for name, each in named.items() if math.isnan(each.se)]
    if not (edges and model.parameters and model.uncertainty.spreads):
        return model
    parameters, growth = model.parameters, model.growth_rate
    errors = np.sqrt(parameters.covariance.diagonal())
    slopes = parameter_sensitivity(parameters).sensitivity / growth
    down = (Z * errors * slopes).where(errors > 0, 0.0)
    up = down.copy()
    for name in edges:
        estimate = named[name]
        # Parameters that name one estimate move together, so the first stands for them all.
        together = [other for other in edges if named[other] is estimate]
        limit = estimate.low if estimate.value > 0.5 else estimate.high
        shift, move = limit - estimate.value, 0.0
        if name == together[0]:
            try:
                moved, _ = growth_or_reason(parameters.build({**parameters.values, **dict.fromkeys(together, limit)}))
                move = math.log((moved if moved > 0 else 1e-12) / growth)
            except InputError:  # The limit makes no valid model.
                move = slopes[together].sum() * shift
        down[name], up[name] = np.sign(shift) * min(move, 0), np.sign(shift) * max(move, 0)
    correlations = ratio(parameters.covariance, np.outer(errors, errors), empty=0)
    below, above = (np.sqrt(max(moves @ correlations @ moves, 0)) for moves in (down.to_numpy(), up.to_numpy()))
    spread = Spread(np.asarray(model.growth_rate_se), growth * np.exp(-below), growth * np.exp(above))
    spreads = {**model.uncertainty.spreads, "growth_rate": spread}
    return replace(model, uncertainty=replace(model.uncertainty, spreads=spreads))
