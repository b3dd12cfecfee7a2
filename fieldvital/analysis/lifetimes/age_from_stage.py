"""Ages from a model of stages. Cochran and Ellner (1992), whose equation numbers are cited.

G = U + C follows a clone, as a product of fission keeps its parent's age. Lifespan follows one body, by U.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import explanation
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.analysis.asymptotic.life_history import cycle_rates, immortal_stages, lifespan
from fieldvital.analysis.lifetimes.passage import Times, first_arrivals, first_entry, follow, visits
from fieldvital.arrays import BoolArray, FloatArray, ratio
from fieldvital.matrix.model import MatrixModel, name_stages
from fieldvital.problems import refusal

ALL = "all newborns"
_LONGEST_TABLE = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class AgeFromStage:
    """Ages and times are in steps. docs/age-from-stage.md gives each column.

    `newborn` is the stage in which a cohort is born, or "all newborns" for the stable population's mix.
    `reasons` has a sentence for each column with a NaN or infinite value, which also serves its `_sd`.
    """

    newborns: pd.DataFrame  # by newborn
    stages: pd.DataFrame  # by stage, for all newborns
    stages_by_newborn: pd.DataFrame  # by newborn and stage
    ages: pd.DataFrame  # by age, for all newborns
    ages_by_newborn: pd.DataFrame  # by newborn and age
    ages_within_stages: pd.DataFrame  # by age, with a column for each stage
    reasons: dict[str, str]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Stable:
    """λ, the mix of newborns b (19), and v scaled to v · b = 1. NaN where `reason` says there are none."""

    rate: float
    mix: FloatArray
    value: FloatArray
    reason: str = ""


@dataclass(frozen=True)
class _Cohorts:
    """A column of `start` for each of `names`. The mix of all newborns is last, and empty if it is unknown."""

    names: pd.Index
    start: FloatArray
    newborn_age: float

    def ages(self, name: str, times: Times) -> dict[str, FloatArray]:
        return {name: times.mean + self.newborn_age, f"{name}_sd": np.sqrt(times.variance)}

    def table(self, columns: dict[str, FloatArray], rows: pd.Index | None = None) -> pd.DataFrame:
        """Stack arrays that have a column for each cohort."""
        known = self.start.any(axis=0)
        index = self.names if rows is None else pd.MultiIndex.from_product([self.names, rows])
        return pd.DataFrame({name: np.where(known, v, np.nan).T.ravel() for name, v in columns.items()}, index)


def age_from_stage(model: MatrixModel, *, newborn_age: float = 1, oldest_age: int | None = None) -> AgeFromStage:
    """Return the life table, maturity, lifespans and ages in each stage that a stage model implies.

    `newborn_age`, from 0 to 1 step, is the age at the first census. The tables by age end at `oldest_age`,
    by default three SDs past the mean age at breeding or in any stage. Offspring are counted plainly.
    What is undefined is NaN or infinite, and `reasons` says why.
    """
    _check(newborn_age, oldest_age)
    born = model.fertility.sum(axis=1) > 0 if model.fertility.any() else np.arange(len(model.stages)) == 0
    stable = _stable(model, born)
    cohorts = _Cohorts(
        pd.Index([*np.array(model.stages)[born].tolist(), ALL], name="newborn"),
        np.column_stack([np.eye(len(born))[:, born], np.nan_to_num(stable.mix)]),
        newborn_age,
    )
    newborns = cohorts.table({"share": np.append(stable.mix[born], 1), **_lives(model, cohorts)})
    by_stage = _by_stage(model, cohorts)
    present = _stable_visits(model, stable)
    stages = pd.concat([_stages(model, cohorts, present), _of_all(by_stage, cohorts)], axis=1)
    last = oldest_age or _oldest_age(newborns, stages)
    by_age, shares, within = _by_age(model, cohorts, stable, present, int(last - newborn_age) + 1)
    ages = _of_all(by_age, cohorts).assign(stable_share=shares)
    tables = (newborns, stages, by_stage, ages, by_age)
    gaps = {name for table in tables for name in table if not np.isfinite(table[name]).all()}
    return AgeFromStage(
        newborns=newborns,
        stages=stages,
        stages_by_newborn=by_stage,
        ages=ages,
        ages_by_newborn=by_age,
        ages_within_stages=pd.DataFrame(within, ages.index, stages.index),
        reasons={name: _reason(name, model, stable, newborns, stages) for name in sorted(gaps) if name[-3:] != "_sd"},
        notes=tuple(_notes(model, newborn_age)),
    )


def _check(newborn_age: object, oldest_age: object) -> None:
    if not (isinstance(newborn_age, Real) and 0 <= float(newborn_age) <= 1):
        raise refusal("newborn_age", f"newborn_age must be from 0 to 1 step, not {newborn_age!r}.")
    if oldest_age is not None and not (isinstance(oldest_age, Integral) and int(oldest_age) >= 1):
        raise refusal("oldest_age", f"oldest_age must be a whole number of steps, 1 or more, not {oldest_age!r}.")


def _stable(model: MatrixModel, born: BoolArray) -> _Stable:
    unknown = np.full(len(born), np.nan)
    mix = born.astype(float) if born.sum() == 1 else unknown
    try:
        with np.errstate(all="ignore"):
            growth = find_growth(model)
    except np.linalg.LinAlgError:
        return _Stable(np.nan, mix, unknown, explanation.BEYOND_PRECISION)
    if growth is None:
        return _Stable(np.nan, mix, unknown, explanation.no_life_cycle(model))
    if growth.rivals.any():
        return _Stable(np.nan, mix, unknown, explanation.tied_cycles(model, growth))
    if not cycle_rates(model, growth)[1].any():
        return _Stable(np.nan, mix, unknown, explanation.FISSION_ALONE)
    reasons = explanation.eigenvector_reasons(model, growth)
    births = model.fertility @ np.where(model.fertility.any(axis=0), growth.right, 0)
    if np.isnan(births).any():
        return _Stable(np.nan, mix, unknown, reasons["stable_distribution"])
    mix = births / births.sum()
    # v is NaN only in stages that the life cycle never reaches, and so where nobody of the mix is born.
    value = growth.left / (growth.left[mix > 0] @ mix[mix > 0])
    reason = " ".join(reasons[name] for name in ("stable_distribution", "reproductive_value") if name in reasons)
    return _Stable(growth.rate, mix, value, reason)


def _lives(model: MatrixModel, cohorts: _Cohorts) -> dict[str, FloatArray]:
    """Lifespan (3, 5), maturity (15, 16), R0 (17) and the age at breeding (27, 28), mixed as in table 2."""
    clone, births = model.survival + model.fission, model.fertility.sum(axis=0)
    alive = visits(model.survival, cohorts.start, np.ones((1, len(births))))
    offspring = visits(clone, cohorts.start, births[None])
    mean, variance = (np.where(cohorts.start > 0, values[:, None], 0) for values in lifespan(model.survival))
    with np.errstate(invalid="ignore"):
        spread = (cohorts.start * (variance + (mean - alive.total) ** 2)).sum(axis=0)
    return {
        "life_expectancy": alive.total,
        "life_expectancy_sd": np.where(np.isinf(alive.total), np.inf, np.sqrt(spread)),
        "maturity_probability": first_entry(model.survival, cohorts.start, births > 0).total,
        **cohorts.ages("age_at_maturity", first_entry(clone, cohorts.start, births > 0)),
        "net_reproductive_rate": offspring.total,
        **cohorts.ages("age_at_breeding", offspring),
    }


def _by_stage(model: MatrixModel, cohorts: _Cohorts) -> pd.DataFrame:
    """First arrival (9, 10), conditional total lifespan (6, 7) and age of residence (29, 30)."""
    arrival = first_arrivals(model.survival, cohorts.start)
    mean, variance = (values[:, None] + (np.nan if model.fission.any() else 0) for values in lifespan(model.survival))
    death = Times(arrival.total, arrival.mean + mean, arrival.variance + variance)
    residence = visits(model.survival + model.fission, cohorts.start, np.eye(len(model.stages)))
    columns = {
        **cohorts.ages("age_of_residence", residence),
        "arrival_probability": arrival.total,
        **cohorts.ages("age_at_arrival", arrival),
        **cohorts.ages("conditional_lifespan", death),
    }
    return cohorts.table(columns, pd.Index(model.stages, name="stage"))


def _stable_visits(model: MatrixModel, stable: _Stable) -> Times:
    """Each stage's ages in the stable population: past cohorts, each smaller by λ (22 to 24)."""
    size = len(model.stages)
    if np.isnan(stable.rate):
        return Times(*np.full((3, size, 1), np.nan))
    return visits((model.survival + model.fission) / stable.rate, stable.mix[:, None], np.eye(size))


def _stages(model: MatrixModel, cohorts: _Cohorts, present: Times) -> pd.DataFrame:
    mean, variance = lifespan(model.survival)
    columns = {name: values[:, 0] for name, values in cohorts.ages("mean_age", present).items()}
    columns |= {"remaining_lifespan": mean, "remaining_lifespan_sd": np.sqrt(variance)}
    return pd.DataFrame(columns, pd.Index(model.stages, name="stage"))


def _of_all(table: pd.DataFrame, cohorts: _Cohorts) -> pd.DataFrame:
    return table.tail(len(table) // len(cohorts.names)).droplevel("newborn")


def _oldest_age(newborns: pd.DataFrame, stages: pd.DataFrame) -> int:
    spans = [(newborns, "age_at_breeding"), (newborns, "life_expectancy"), (stages, "mean_age")]
    ends = np.concatenate([table[name] + 3 * table[f"{name}_sd"] for table, name in spans])
    return int(min(np.ceil(ends[np.isfinite(ends)].max(initial=10)), _LONGEST_TABLE))


def _by_age(
    model: MatrixModel, cohorts: _Cohorts, stable: _Stable, present: Times, censuses: int
) -> tuple[pd.DataFrame, FloatArray, FloatArray]:
    """Return l (2a), f (13) and V (32, 33); the stable age distribution (31); and that within stages (22)."""
    log_alive, shares = follow(model.survival + model.fission, cohorts.start, censuses)
    steps = np.arange(censuses)
    with np.errstate(over="ignore", invalid="ignore"):
        columns = {
            "survivorship": np.exp(log_alive),
            "fertility": model.fertility.sum(axis=0) @ shares,
            "reproductive_value": np.where(shares == 0, 0, shares * stable.value[:, None]).sum(axis=1),
        }
        discounted = np.exp(log_alive[:, -1] - steps * np.log(stable.rate))
        numbers = discounted[:, None] * np.nan_to_num(shares[:, :, -1])
    totals = np.where(np.isinf(present.total), np.nan, present.total)[:, 0]
    ages = pd.Index(steps + cohorts.newborn_age, name="age")
    return cohorts.table(columns, ages), discounted / totals.sum(), ratio(numbers, totals)


def _reason(column: str, model: MatrixModel, stable: _Stable, newborns: pd.DataFrame, stages: pd.DataFrame) -> str:
    """Give every cause that can leave this column undefined in this model."""
    if column == "conditional_lifespan" and model.fission.any():
        return "With fission a clone has no one age at death, so conditional lifespan is undefined."
    causes = []
    if column != "remaining_lifespan" and (
        np.isnan(stable.mix).any() or column in ("mean_age", "stable_share", "reproductive_value")
    ):
        causes.append(stable.reason)
    if column in ("life_expectancy", "remaining_lifespan", "conditional_lifespan"):
        causes += [explanation.unbounded_lifespan(model)] if immortal_stages(model.survival).any() else []
    if column in ("age_at_maturity", "age_at_breeding"):
        barren = (newborns.net_reproductive_rate == 0).to_numpy()[:-1]
        where = name_stages(newborns.index[:-1], barren)
        causes += [f"No newborn in {where} ever reaches a stage that breeds."] if barren.any() else []
    if column in ("age_at_maturity", "age_at_breeding", "net_reproductive_rate", "age_of_residence", "survivorship"):
        endless = immortal_stages(model.survival + model.fission)
        causes += [f"A cohort never dies out in {name_stages(model.stages, endless)}."] if endless.any() else []
    if column in ("age_of_residence", "age_at_arrival", "conditional_lifespan"):
        causes.append("A cohort has no age in a stage that it never reaches.")
    if column == "mean_age" and np.isfinite(stable.rate) and (absent := stages.mean_age.isna().to_numpy()).any():
        causes.append(f"The stable population has nobody in {name_stages(model.stages, absent)}.")
    if column in ("fertility", "reproductive_value"):
        causes.append("There is no rate at an age that nobody reaches.")
    return " ".join(filter(None, causes)) or explanation.BEYOND_PRECISION


def _notes(model: MatrixModel, newborn_age: float) -> Iterator[str]:
    yield f"Newborns have age {newborn_age:g}, in steps, at their first census. Death is dated to the first one missed."
    if not model.fertility.any():
        yield f"No stage has offspring, so newborns are taken to start in {name_stages(model.stages[:1])}."
    if model.fission.any():
        yield (
            "A product of fission keeps its parent's age, so survivorship counts a whole clone and can exceed 1. "
            "Lifespans, arrivals and the chance of maturity follow one individual, without fission."
        )
