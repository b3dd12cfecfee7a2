"""results.json: strict JSON, in which an undefined number is null with its reason beside it."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.changes import Changes
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.groups import group_folders
from fieldvital.report.wording import dependence
from fieldvital.version import __version__

FORMAT_VERSION = 1


def results(result: Findings) -> dict[str, Any]:
    folders = group_folders(result.groups)
    groups = {name: _counts(group) | {"folder": folders[name]} for name, group in result.groups.items()}
    return {
        "format_version": FORMAT_VERSION,
        "fieldvital_version": __version__,
        "name": result.name,
        **_counts(result),
        **({"by": result.by, "groups": groups} if groups else {}),
        "models": {name: _model(model) for name, model in result.models.items()},
        "estimates": {name: _estimate(estimate) for name, estimate in result.estimates.by_name.items()},
        "as_of": result.as_of and result.as_of.isoformat(),
        "alerts": list(result.alerts),
        **({"changes": _changes(result.changes)} if result.changes else {}),
    }


def _estimate(estimate: Estimate) -> dict[str, Any]:
    value, se = number("value", estimate.value, estimate.flag), number("se", estimate.se, estimate.flag)
    return (
        value | se | number("interval", (estimate.low, estimate.high), estimate.flag) | {"flag": estimate.flag or None}
    )


def _changes(changes: Changes) -> dict[str, Any]:
    reason = "One of the runs has no λ, or the earlier inputs do not fit these settings."
    growth = changes.growth.set_index("model").to_dict("index")
    return {
        "animals": {change.replace(" ", "_"): count for change, count in changes.animals.items()},
        "settings": list(changes.settings),
        "earlier_version": changes.earlier_version,
        "lambda": {
            name: {key: item for part, value in parts.items() for key, item in number(part, value, reason).items()}
            for name, parts in growth.items()
        },
    }


def _counts(result: Findings) -> dict[str, Any]:
    severities = Counter(problem.severity for problem in result.problems)
    records = result.records
    return {
        "records": {"read": records.read, "used": records.used, "excluded": records.excluded},
        "problems": {"warnings": severities["warning"], "notes": severities["note"]},
    }


def as_text(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def number(name: str, value: float | tuple[float, float], reason: str) -> dict[str, Any]:
    """Return {name: value}, or null and `name_reason` if it is undefined. One end of an interval may be null."""
    parts = [float(part) if math.isfinite(part) else None for part in (value if isinstance(value, tuple) else [value])]
    if None not in parts:
        return {name: parts if isinstance(value, tuple) else parts[0]}
    if parts[0] is not None:
        return {name: parts, f"{name}_reason": "The data set no upper limit."}
    return {name: None, f"{name}_reason": reason or "It is undefined for these data."}


def _model(model: FittedModel) -> dict[str, Any]:
    analysis, uncertainty = model.analysis, model.uncertainty
    reasons = analysis.reasons if analysis else {}
    no_rate = reasons.get("growth_rate", model.reason)
    content: dict[str, Any] = {
        **({"group": model.group} if model.group else {}),
        **number("lambda", model.growth_rate, no_rate),
        **number("lambda_per_year", model.growth_rate_per_year, no_rate),
        **number("lambda_se", uncertainty.standard_error, no_rate or uncertainty.reason),
        **number("lambda_interval", model.growth_rate_interval, no_rate or uncertainty.reason),
        "interval_method": uncertainty.method,
        "bootstrap": {"replicates": uncertainty.replicates, "failed": uncertainty.failed, "seed": uncertainty.seed},
        "verdict": model.verdict,
        **number("decline_p_value", model.decline_p_value, no_rate or uncertainty.reason),
        "births": model.births,
        "census": analysis.model.census if analysis else None,
        "estimator": model.estimator if isinstance(model, AgeModel) else None,
        "step_years": model.step_years,
    }
    if analysis:
        for name, value in model.life_history.items():
            content |= number(name, value, reasons.get(name, ""))
            if name in uncertainty.spreads:
                content |= number(f"{name}_interval", uncertainty.interval(name), reasons.get(name, ""))
        content["notes"] = [*analysis.notes, *filter(None, [dependence(model)])]
    return content | ({"analyses": strict(model.values)} if model.values else {})


def strict(content: Any) -> Any:
    """Return nested values as plain JSON. An undefined number is null, with its own reason or a general one."""
    if isinstance(content, Mapping):
        plain: dict[str, Any] = {}
        for key, value in content.items():
            plain |= (
                number(str(key), value, content.get(f"{key}_reason", ""))
                if isinstance(value, float)
                else {str(key): strict(value)}
            )
        return plain
    if isinstance(content, list | tuple | np.ndarray):
        return [strict(item) for item in content]
    if isinstance(content, float) and not math.isfinite(content):
        return None
    return content.item() if isinstance(content, np.generic) else content
