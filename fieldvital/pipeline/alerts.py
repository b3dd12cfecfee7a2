"""The study file's alert rules, tried on what a run found."""

import math
from collections.abc import Mapping
from typing import Any

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.pipeline.alert_rules import Alerts


def fired(rules: Alerts | None, findings: Findings, earlier: Mapping[str, Any] | None = None) -> tuple[str, ...]:
    """Return a sentence for each rule that fires.

    Parameters
    ----------
    rules
        The study's [alerts], if it has that section.
    findings
        What this run found.
    earlier
        The content of the last run's results.json, if there is an earlier run.
    """
    if rules is None:
        return ()
    earlier_rates = {}
    if earlier:
        earlier_rates = {name: model.get("lambda") for name, model in earlier["models"].items()}
    models = {name: FittedModel(name=name, reason="It is no longer in the data.") for name in earlier_rates}
    models.update(findings.models)

    alerts = []
    for name, model in models.items():
        sentences = _on_level(rules, model) + _on_change(rules, model, earlier_rates.get(name))
        alerts += [f"{name}: {sentence}" for sentence in sentences]
    return tuple(alerts)


def _on_level(rules: Alerts, model: FittedModel) -> list[str]:
    sentences = []
    low, high = model.growth_rate_interval
    if rules.declining and high < 1:
        sentences.append(f"the interval for λ, {low:.4f} to {high:.4f}, lies wholly below 1.")
    if rules.lambda_below is not None and model.growth_rate < rules.lambda_below:
        sentences.append(f"λ is {model.growth_rate:.4f}, below {rules.lambda_below:g}.")
    return sentences


def _on_change(rules: Alerts, model: FittedModel, before: float | None) -> list[str]:
    if before is None:
        return []
    now = model.growth_rate
    if math.isnan(now):
        # Silence must not be taken for good news.
        return [f"λ was {before:.4f} and can no longer be estimated, so no rule can be tried. {model.reason}"]
    if rules.lambda_change is not None and abs(now - before) > rules.lambda_change:
        return [f"λ moved from {before:.4f} to {now:.4f}, by more than {rules.lambda_change:g}."]
    return []
