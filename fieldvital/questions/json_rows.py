"""An answer's table as results.json holds it."""

import math
from typing import Any

import pandas as pd

# This explains an undefined number in a row that has no reason of its own, as a row of `solve` may.
_USUAL_REASON = "Several arcs have no one value, and a rate of 0 has no factor."


def json_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the rows of a table that has a `reason` column, with that reason beside each undefined number.

    Examples
    --------
    Empty texts are left out.

    >>> json_rows(pd.DataFrame({"lambda": [1.1, math.nan], "reason": ["", "Nobody breeds."]}))
    [{'lambda': 1.1}, {'lambda': nan, 'reason': 'Nobody breeds.', 'lambda_reason': 'Nobody breeds.'}]
    """
    records = []
    for row in table.to_dict("records"):
        record = {}
        reasons = {}
        for column, value in row.items():
            if value != "":
                record[str(column)] = value
            if isinstance(value, float) and math.isnan(value):
                reasons[f"{column}_reason"] = row["reason"] or _USUAL_REASON
        records.append(record | reasons)
    return records
