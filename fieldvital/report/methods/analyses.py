"""What was computed from the matrices, and how sure it is. An analysis is named only if it gave an answer."""

import math
from collections.abc import Sequence
from functools import partial

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import by_model, listed
from fieldvital.report.methods.text import MethodsText


def growth(findings: Findings) -> list[str]:
    """Return the sentences on how λ, and what follows from it, were computed in these `findings`."""
    lacking = []
    for name, model in findings.models.items():
        if model.matrix is None and model.animals != 0:
            lacking.append(name)

    sentences = []
    if lacking == ["all"]:
        sentences.append("The data did not allow a projection matrix.")
    elif lacking:
        sexes = listed(f"{name}s" for name in lacking)
        sentences.append(f"The data did not allow a projection matrix for {sexes}.")
    sentences += by_model(findings.models, _growth)
    return sentences


def _growth(model: FittedModel) -> list[str]:
    analysis = model.analysis
    if analysis is None or not model.growth_rate > 0:
        return ["The matrix gave no positive growth rate."]
    derived = ""
    if analysis.elasticity.notna().any(axis=None):
        derived = ", from which we derived sensitivities and elasticities"
    sentences = [f"The asymptotic growth rate λ was the dominant eigenvalue of the life cycle{derived} (Caswell 2001)."]
    if math.isfinite(analysis.generation_time):
        sentences.append(
            "The net reproductive rate R0 gave generation time as log R0 / log λ (Cochran and Ellner 1992)."
        )
    return sentences


def intervals(findings: Findings, texts: Sequence[MethodsText]) -> list[str]:
    """Return the sentences on the intervals in these `findings`. The `texts` say what was resampled."""
    return by_model(findings.models, partial(_interval, texts=texts))


def _interval(model: FittedModel, texts: Sequence[MethodsText]) -> list[str]:
    if not model.growth_rate > 0:
        return []
    if not math.isfinite(model.growth_rate_se):
        return ["No confidence interval could be estimated for λ."]
    if model.uncertainty.method == "bootstrap":
        sentences = _bootstrap(model, texts)
    else:
        basis = "".join(text.delta_basis for text in texts)
        sentences = [f"The standard error of λ came from the delta method (McDonald and Caswell 1993){basis}."]
    sentences.append("The 95% confidence interval for λ was formed on the log scale.")
    return sentences


def _bootstrap(model: FittedModel, texts: Sequence[MethodsText]) -> list[str]:
    uncertainty = model.uncertainty
    units = "".join(text.resampled for text in texts) or "individuals"
    replicates = counted(uncertainty.replicates, "bootstrap replicate")
    sentences = [
        f"The standard error of λ came from {replicates} that resampled {units} (seed {uncertainty.seed}), "
        "and intervals for other quantities from their percentiles."
    ]
    if uncertainty.failed:
        sentences.append(f"We left out {counted(uncertainty.failed, 'replicate')} that gave no λ.")
    return sentences
