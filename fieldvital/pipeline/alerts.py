"""The study file's alert rules, tried on a result."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.pipeline.alert_rules import Alerts


def fired(rules: Alerts | None, result: Findings, earlier: Mapping[str, Any] | None = None) -> tuple[str, ...]:
    """Return a sentence for each rule that fires. `earlier` is the last run's results.json, if there is one."""
    stored = earlier["models"] if earlier else {}
    if rules is None:
        return ()
    models = {name: FittedModel(name=name, reason="It is no longer in the data.") for name in stored} | dict(
        result.models
    )
    return tuple(
        f"{name}: {sentence}"
        for name, model in models.items()
        for sentence in _sentences(rules, model, stored.get(name, {}).get("lambda"))
    )


def _sentences(rules: Alerts, model: FittedModel, was: float | None) -> Iterator[str]:
    now, (low, high) = model.growth_rate, model.growth_rate_interval
    if rules.declining and high < 1:
        yield f"the interval for λ, {low:.4f} to {high:.4f}, lies wholly below 1."
    if rules.lambda_below is not None and now < rules.lambda_below:
        yield f"λ is {now:.4f}, below {rules.lambda_below:g}."
    if was is not None and rules.lambda_change is not None and abs(now - was) > rules.lambda_change:
        yield f"λ moved from {was:.4f} to {now:.4f}, by more than {rules.lambda_change:g}."
    # Silence must not be taken for good news.
    if was is not None and math.isnan(now):
        yield f"λ was {was:.4f} and can no longer be estimated, so no rule can be tried. {model.reason}"
