"""The one place that calls lifelines, and the guards that it needs.

- With `entry`, its `durations` is the age at exit.
- It refuses a gap in the risk set, so each unbroken run of ages is fitted alone.
- An animal that enters and dies at one age is never at risk, so it is given half a day.
- Fitting changes numpy's error state, so that is put back.
- A parametric fit may report success away from the maximum, so the caller checks it.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray


@contextmanager
def contained() -> Iterator[None]:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of weights that are not whole, as those of unsexed young.
        yield


def distinct_spells(entry: FloatArray, exit: FloatArray, died: BoolArray, weight: FloatArray) -> pd.DataFrame:
    """Return the distinct spells, ages in days, in order of entry, each with its total weight."""
    instant = died & (exit <= entry)
    spells = pd.DataFrame(
        {
            "entry": np.where(instant, np.maximum(entry - 0.5, 0), entry),
            "exit": np.where(instant, np.maximum(exit, 0.5), exit),
            "died": died,
            "weight": weight,
        }
    )
    spells = spells[(spells.exit > spells.entry) & (spells.weight > 0)]
    return spells.groupby(["entry", "exit", "died"], as_index=False).sum()


def kaplan_meier_steps(spells: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Return each age of the Kaplan-Meier curve, and the chance of surviving that age."""
    ages, chances = [np.empty(0)], [np.empty(0)]
    run = (spells.entry >= spells.exit.cummax().shift()).cumsum()
    with contained():
        from lifelines import KaplanMeierFitter

        for _, unbroken in spells.groupby(run):
            fit = KaplanMeierFitter().fit(unbroken.exit, unbroken.died, entry=unbroken.entry, weights=unbroken.weight)
            curve = fit.survival_function_.iloc[:, 0]
            ages.append(curve.index.to_numpy(float))
            chances.append((curve / curve.shift(fill_value=1.0)).fillna(0).clip(0, 1).to_numpy(float))
    return np.concatenate(ages), np.concatenate(chances)
