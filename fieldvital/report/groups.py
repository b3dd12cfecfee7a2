"""The groups of a result side by side, and the folder of each."""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.wording import why_no_growth_rate

LONGEST_FOLDER = 40
# Windows takes these for devices, in any folder.
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def group_folders(names: Iterable[str]) -> dict[str, str]:
    """Return each group's folder: its name in letters and digits, with a digest of it where that is not enough."""
    plain = {name: _plain(name) for name in names}
    uses = Counter(stem.lower() for stem in plain.values())
    folders = {}
    for name, stem in plain.items():
        if not stem or _DEVICES.fullmatch(stem) or uses[stem.lower()] > 1:
            stem = f"{stem or 'group'}--{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:10]}"
        folders[name] = f"groups/{stem}"
    return folders


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:LONGEST_FOLDER].strip("-")


def comparison(result: Findings) -> pd.DataFrame:
    """Return a row for each group and sex. λ and its interval are per step; times are in years."""
    folders = group_folders(result.groups)
    rows = [_row(model) | {"folder": folders[model.group]} for model in result.models.values()]
    return pd.DataFrame(rows).astype({"animals": "Int64"})


def _row(model: FittedModel) -> dict[str, object]:
    low, high = model.growth_rate_interval
    numbers, fitted = model.life_history, not math.isnan(model.growth_rate)
    no_interval = "" if math.isfinite(low) else model.uncertainty.reason
    return {
        "group": model.group,
        "sex": model.name,
        "animals": model.animals,
        "lambda": model.growth_rate,
        "lambda_low": low,
        "lambda_high": high,
        "verdict": model.verdict if fitted else "",
        "net_reproductive_rate": numbers.get("net_reproductive_rate", math.nan),
        "generation_time_years": numbers.get("generation_time", math.nan) * model.step_years,
        "life_expectancy_years": numbers.get("life_expectancy_at_birth", math.nan),
        "step_years": model.step_years,
        "lambda_per_year": model.growth_rate_per_year,
        "reason": no_interval if fitted else why_no_growth_rate(model),
    }
