"""The cohorts that are followed through a stage model: one for each stage at birth, and their stable mix.

Equation numbers are those of Cochran and Ellner (1992).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import explanation
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.analysis.asymptotic.life_history import cycle_rates
from fieldvital.analysis.lifetimes.passage import EventTimes
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.matrix.model import MatrixModel

ALL_NEWBORNS = "all newborns"


@dataclass(frozen=True)
class StablePopulation:
    """What the ages need to know of the stable population. A value that is undefined is NaN.

    Attributes
    ----------
    growth_rate
        λ per time step.
    newborn_mix
        The share b of the births that falls in each stage (equation 19).
    reproductive_value
        Each stage's v, scaled so that v · b = 1.
    reason
        Why any of these is undefined, or "".
    """

    growth_rate: float
    newborn_mix: FloatArray
    reproductive_value: FloatArray
    reason: str


@dataclass(frozen=True)
class NewbornCohorts:
    """A cohort of one newborn for each stage at birth, and last a cohort of the stable mix of them all.

    Attributes
    ----------
    names
        The stage at birth of each cohort, and last "all newborns".
    shares
        Each cohort's share of the stable population's births. The last has 1.
    start
        The numbers by stage at birth, with a column for each cohort. The last column is 0 if the mix is unknown.
    newborn_age
        The age in steps at the first census.
    """

    names: pd.Index
    shares: FloatArray
    start: FloatArray
    newborn_age: float

    def age_columns(self, name: str, times: EventTimes) -> dict[str, FloatArray]:
        """Return the mean age at an event and its SD, from its `times`, as the columns `name` and `name`_sd."""
        return {
            name: times.mean + self.newborn_age,
            f"{name}_sd": np.sqrt(times.variance),
        }

    def table(self, columns: dict[str, FloatArray], rows: pd.Index | None = None) -> pd.DataFrame:
        """Return a table by cohort, which is NaN for the mix if that is unknown.

        Parameters
        ----------
        columns
            The values of each column of the table, with the cohorts on the last axis.
        rows
            The labels of the first axis, if there is one. The table then has these rows within each cohort.
        """
        index = self.names
        if rows is not None:
            index = pd.MultiIndex.from_product([self.names, rows])
        is_known = self.start.any(axis=0)
        stacked = {}
        for name, values in columns.items():
            known_values = np.where(is_known, values, np.nan)
            stacked[name] = known_values.T.ravel()
        return pd.DataFrame(stacked, index=index)

    def rows_of_mix(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of all newborns together, from a `table` that has rows within each cohort."""
        rows_per_cohort = len(table) // len(self.names)
        return table.tail(rows_per_cohort).droplevel("newborn")


def newborn_cohorts(model: MatrixModel, stable: StablePopulation, newborn_age: float) -> NewbornCohorts:
    """Return the cohorts of this `model` and its `stable` population, first counted at `newborn_age` steps."""
    is_newborn = _newborn_stages(model)
    names = np.array(model.stages)[is_newborn].tolist()
    one_of_each = np.eye(len(model.stages))[:, is_newborn]
    mix = np.nan_to_num(stable.newborn_mix)
    return NewbornCohorts(
        names=pd.Index([*names, ALL_NEWBORNS], name="newborn"),
        shares=np.append(stable.newborn_mix[is_newborn], 1),
        start=np.column_stack([one_of_each, mix]),
        newborn_age=newborn_age,
    )


def stable_population(model: MatrixModel) -> StablePopulation:
    """Return λ, the mix of newborns b = F w / Σ F w, and reproductive value, or the reason that there are none."""
    try:
        with np.errstate(all="ignore"):
            growth = find_growth(model)
    except np.linalg.LinAlgError:
        return _no_stable_population(model, explanation.BEYOND_PRECISION)
    if growth is None:
        return _no_stable_population(model, explanation.no_life_cycle(model))
    if growth.rivals.any():
        return _no_stable_population(model, explanation.tied_cycles(model, growth))
    _, fertility_in_cycle = cycle_rates(model, growth)
    if not fertility_in_cycle.any():
        return _no_stable_population(model, explanation.FISSION_ALONE)

    reasons = explanation.eigenvector_reasons(model, growth)
    breeds = model.fertility.any(axis=0)
    births = model.fertility @ np.where(breeds, growth.right, 0)
    if np.isnan(births).any():
        return _no_stable_population(model, reasons["stable_distribution"])
    mix = births / births.sum()
    # v is NaN only in stages that the life cycle never reaches, and so where nobody of the mix is born.
    in_mix = mix > 0
    value_of_newborn = growth.left[in_mix] @ mix[in_mix]
    sentences = [reasons[name] for name in ("stable_distribution", "reproductive_value") if name in reasons]
    return StablePopulation(
        growth_rate=growth.rate,
        newborn_mix=mix,
        reproductive_value=growth.left / value_of_newborn,
        reason=" ".join(sentences),
    )


def _no_stable_population(model: MatrixModel, reason: str) -> StablePopulation:
    """With only one stage at birth, the mix of newborns is known even so."""
    unknown = np.full(len(model.stages), np.nan)
    is_newborn = _newborn_stages(model)
    mix = unknown
    if is_newborn.sum() == 1:
        mix = is_newborn.astype(float)
    return StablePopulation(growth_rate=np.nan, newborn_mix=mix, reproductive_value=unknown, reason=reason)


def _newborn_stages(model: MatrixModel) -> BoolArray:
    """Return the stages into which offspring are born, or the first stage if there are no offspring."""
    if model.fertility.any():
        return model.fertility.sum(axis=1) > 0
    return np.arange(len(model.stages)) == 0
