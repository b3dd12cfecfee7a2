"""What was computed from the matrices, and how sure it is. An analysis is named only if it gave an answer."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import by_model, listed
from fieldvital.report.methods.text import MethodsText


def growth(result: Findings) -> Iterator[str]:
    lacking = [name for name, model in result.models.items() if not model.matrix and model.animals != 0]
    if lacking:
        whose = "" if lacking == ["all"] else f" for {listed(f'{name}s' for name in lacking)}"
        yield f"The data did not allow a projection matrix{whose}."
    yield from by_model(result.models, _growth)


def _growth(model: FittedModel) -> Iterator[str]:
    assert model.analysis
    if not model.growth_rate > 0:
        yield "The matrix gave no positive growth rate."
        return
    derived = (
        ", from which we derived sensitivities and elasticities"
        if model.analysis.elasticity.notna().any(axis=None)
        else ""
    )
    yield f"The asymptotic growth rate λ was the dominant eigenvalue of the life cycle{derived} (Caswell 2001)."
    if math.isfinite(model.analysis.generation_time):
        yield "The net reproductive rate R0 gave generation time as log R0 / log λ (Cochran and Ellner 1992)."


def intervals(result: Findings, texts: Sequence[MethodsText]) -> Iterator[str]:
    yield from by_model(result.models, partial(_interval, texts=texts))


def _interval(model: FittedModel, texts: Sequence[MethodsText]) -> Iterator[str]:
    uncertainty = model.uncertainty
    if not model.growth_rate > 0:
        return
    if not math.isfinite(model.growth_rate_se):
        yield "No confidence interval could be estimated for λ."
        return
    if uncertainty.method == "bootstrap":
        units = "".join(text.resampled for text in texts) or "individuals"
        yield (
            f"The standard error of λ came from {counted(uncertainty.replicates, 'bootstrap replicate')} that "
            f"resampled {units} (seed {uncertainty.seed}), and intervals for other quantities from their percentiles."
        )
        if uncertainty.failed:
            yield f"We left out {counted(uncertainty.failed, 'replicate')} that gave no λ."
    else:
        basis = "".join(text.delta_basis for text in texts)
        yield f"The standard error of λ came from the delta method (McDonald and Caswell 1993){basis}."
    yield "The 95% confidence interval for λ was formed on the log scale."
