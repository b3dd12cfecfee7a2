"""How one export's animals differ from an earlier one's."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.estimate.individuals.histories import DISAPPEARED, Histories

CHANGES = ("new birth", "added", "removed", "new death", "new exit", "corrected")
_FATES = np.array(["", "alive", "censored", "emigrated", "disappeared", "dead"], dtype=object)
_SEXES = np.array(["female", "male", "unknown"], dtype=object)


def record_changes(before: Histories, after: Histories) -> pd.DataFrame:
    """Return a row for each change among the valid animals in the window: `id`, `change`, `field`, `before`, `after`.

    An animal that was alive at the old end and is now known for longer has not changed.
    """
    old, new = _roster(before), _roster(after)
    added, both = new[~new.index.isin(old.index)], new.index.intersection(old.index)
    newborn = added.birth_date >= _dates(np.array([before.end]))[0]
    found = [
        _rows(added[newborn], "new birth"),
        _rows(added[~newborn], "added"),
        _rows(old[~old.index.isin(new.index)], "removed"),
        _rows(added[added.died], "new death", "exit_date", None, added),
    ]
    old, new = old.loc[both], new.loc[both]
    watched = ~old.died & (new.exit_date >= old.exit_date) & old.fate.isin(["alive", "censored"])
    left = watched & ~new.died & (new.fate != old.fate) & (new.fate != "alive")
    found.append(_rows(new[new.died & ~old.died], "new death", "exit_date", old, new))
    found.append(_rows(new[left], "new exit", "fate", old, new))
    for name in ("sex", "birth_date", "entry_date", "mother_id", "father_id", "exit_date", "fate"):
        news = (watched | (new.died & ~old.died)) & (name in ("exit_date", "fate"))
        follows = (name == "entry_date") & (old.entry_date == old.birth_date) & (new.entry_date == new.birth_date)
        found.append(_rows(new[(old[name] != new[name]) & ~news & ~follows], "corrected", name, old, new))
    return pd.concat(found, ignore_index=True)


def _rows(
    animals: pd.DataFrame, change: str, name: str = "", old: pd.DataFrame | None = None, new: pd.DataFrame | None = None
) -> pd.DataFrame:
    ids = animals.index.sort_values()
    before, after = ("" if side is None else side[name].loc[ids].to_numpy() for side in (old, new))
    return pd.DataFrame({"id": ids, "change": change, "field": name, "before": before, "after": after}, dtype=object)


def _roster(histories: Histories) -> pd.DataFrame:
    spells, births, ids = histories.spells, histories.births, histories.ids.to_numpy(dtype=object)
    first = np.diff(spells.animal, prepend=-1) > 0
    last, animal = spells.take(np.roll(first, -1)), spells.animal[first]
    roster = {
        "sex": _SEXES[histories.sex[animal]],
        "birth_date": _dates(histories.birth[animal]),
        "entry_date": _dates(spells.entry[first]),
        "exit_date": _dates(last.exit),
        "fate": _FATES[last.fate],
        "died": last.fate >= DISAPPEARED,
    }
    for name, parent in (("mother_id", births.mother), ("father_id", births.father)):
        named, known = np.full(len(ids), "", dtype=object), (parent >= 0) & (births.young >= 0)
        named[births.young[known]] = ids[parent[known]]
        roster[name] = named[animal]
    return pd.DataFrame(roster, index=pd.Index(ids[animal], dtype=object))


def _dates(days: FloatArray) -> np.ndarray:
    distinct, position = np.unique(days.astype(np.int64), return_inverse=True)
    return distinct.astype("datetime64[D]").astype(str).astype(object)[position]
