"""A finished run: its models, its problems and what it was made from."""

import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fieldvital.analysis.asymptotic.summary import Analysis
from fieldvital.arrays import FloatArray
from fieldvital.estimate.ages.rates import AgeRates
from fieldvital.estimate.individuals.calendar import YearlyVariation
from fieldvital.estimate.individuals.differences import CHANGES
from fieldvital.estimate.individuals.histories import Histories
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.matrix.leslie import Timing
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.pipeline.study import Study
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.intervals import Interval, Uncertainty, decline_p_value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fieldvital.estimate.smoothing.estimator import Smoothing


_HEADLINES = (
    "net_reproductive_rate",
    "generation_time",
    "mean_parent_age",
    "cohort_generation_time",
    "damping_ratio",
    "survival_elasticity",
    "fertility_elasticity",
)


@dataclass(frozen=True, slots=True)
class GroupProblem(Problem):
    """A problem of one group as a whole, among those of all groups. Its message starts with the group's name."""

    group: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Checks:
    """An age model beside what was observed, and λ by sex under other settings."""

    years: pd.DataFrame
    variation: YearlyVariation | None
    alternatives: pd.DataFrame
    age_structures: dict[str, pd.DataFrame]


@dataclass(frozen=True, kw_only=True, eq=False)
class Changes:
    """What changed since an earlier run.

    `growth` has a row for each model: λ `before` and `after`, and the parts of the `change` that are due to
    `version`, `settings` and `data`, NaN where they cannot be told apart. `contributions` split the last by rate.
    """

    growth: pd.DataFrame
    contributions: pd.DataFrame | None
    records: pd.DataFrame | None
    rows_read: tuple[int, int]
    settings: tuple[str, ...]
    earlier_version: str

    @property
    def animals(self) -> dict[str, int]:
        """The number of animals with each kind of change."""
        if self.records is None:
            return {}
        counts = self.records.drop(columns=["field", "before", "after"]).drop_duplicates().change.value_counts()
        return {change: int(counts.get(change, 0)) for change in CHANGES}


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelResult:
    """One sex's model. With no matrix, `analysis` is None, the numbers are NaN and `reason` says why."""

    name: str
    group: str = ""
    # Animals of this sex under observation; None where the input is not of individuals.
    animals: int | None = None
    analysis: Analysis | None = None
    reason: str = ""
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    step_years: float = 1.0
    estimator: str | None = None
    births: str | None = None
    life_table: pd.DataFrame | None = None
    rates: pd.DataFrame | None = None
    life_expectancy_at_birth: float = math.nan
    age_rates: AgeRates | None = None
    timing: Timing | None = None
    # False for a whole matrix whose survival and fertility are not known apart. It is then held as fertility.
    split: bool = True
    # For a life cycle: the matrix as a function of its named parameters.
    parameters: Parameters | None = None
    # A matrix for each census interval, and the sampling variance of each entry, shaped as `parts_of` it.
    yearly: Mapping[str, MatrixModel] = field(default_factory=dict, repr=False)
    yearly_variances: Mapping[str, FloatArray] = field(default_factory=dict, repr=False)
    # Further tables by the name of their CSV file, and the `analyses` of results.json.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    values: Mapping[str, Any] = field(default_factory=dict, repr=False)
    smoothing: "Smoothing | None" = None
    # Which of these figures rest on the other sex.
    dependence: str = ""
    # The records are known to understate λ, as when the oldest animals still live, so
    # a λ below 1 is no proof of decline.
    understated: bool = False

    @property
    def matrix(self) -> MatrixModel | None:
        return self.analysis.model if self.analysis else None

    @property
    def growth_rate(self) -> float:
        """λ, per step."""
        return self.analysis.growth_rate if self.analysis else math.nan

    @property
    def growth_rate_per_year(self) -> float:
        return self.analysis.growth_rate_per_year if self.analysis else math.nan

    @property
    def growth_rate_se(self) -> float:
        return self.uncertainty.standard_error

    @property
    def growth_rate_interval(self) -> Interval:
        """The 95% interval for λ, per step."""
        return self.uncertainty.interval()

    @property
    def decline_p_value(self) -> float:
        """p for the one-sided test of λ ≥ 1."""
        return decline_p_value(self.growth_rate, self.growth_rate_se)

    @property
    def life_history(self) -> dict[str, float]:
        """The headline numbers other than λ. Times are in steps, but for life expectancy at birth, in years."""
        if self.analysis is None:
            return {}
        numbers = {name: getattr(self.analysis, name) for name in _HEADLINES}
        numbers |= {name: getattr(self.analysis, name).iloc[0] for name in ("life_expectancy", "lifespan_variance")}
        return numbers | (
            {} if self.life_table is None else {"life_expectancy_at_birth": self.life_expectancy_at_birth}
        )

    def _repr_html_(self) -> str:
        from fieldvital.report.notebook import model_html

        return model_html(self)

    @property
    def verdict(self) -> str:
        """Return "growing", "declining" or "cannot tell", by the interval."""
        low, high = self.growth_rate_interval
        return "growing" if low > 1 else "declining" if high < 1 and not self.understated else "cannot tell"


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What `run` returns. `models` is keyed by "female", "male" or "all".

    With `by`, `groups` holds each group's own result, and `models` is keyed by "GROUP/female" and so on.
    """

    name: str = ""
    models: Mapping[str, ModelResult]
    groups: Mapping[str, "Result"] = field(default_factory=dict, repr=False)
    by: str | None = None
    records: RecordCount = field(default_factory=RecordCount)
    problems: tuple[Problem, ...] = field(repr=False)
    study: Study = field(repr=False)
    inputs: tuple[Path, ...] = field(default=(), repr=False)
    # From captures, nests, collars and bands, by names such as "captures.survival".
    estimates: Mapping[str, Estimate] = field(default_factory=dict, repr=False)
    as_of: dt.date | None = None
    histories: Histories | None = field(default=None, repr=False)
    # Further tables, by the name of their CSV file.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    alerts: tuple[str, ...] = ()
    # In an archive: what changed since the last run, and every run so far as `history` lists them.
    changes: Changes | None = field(default=None, repr=False)
    runs: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    make_checks: Callable[[], Checks] | None = field(default=None, repr=False)

    @cached_property
    def checks(self) -> Checks | None:
        """Made on first use: they fit the model several times more, which a run with no report need not."""
        return self.make_checks() if self.make_checks else None

    def all_histories(self) -> list[Histories]:
        return [each.histories for each in (self.groups.values() or [self]) if each.histories]

    def figures(self) -> dict[str, "Figure"]:
        """Return each figure of the report as a matplotlib figure, by the name of its file."""
        from fieldvital.report.drawing import to_figure
        from fieldvital.report.page import all_sections, charts_of

        return {chart.name: to_figure(chart) for chart in charts_of(all_sections(self))}

    def _repr_html_(self) -> str:
        from fieldvital.report.notebook import result_html

        return result_html(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of results.json."""
        from fieldvital.report.outputs.results_json import results

        return results(self)

    def write(
        self, folder: str | PathLike[str], *, report: bool = True, workbook: bool = False, r_matrices: bool = False
    ) -> None:
        """Write the output files. An earlier run's files in the folder are replaced; no input ever is.

        `workbook` adds results.xlsx, with every table. `r_matrices` adds matrices.R, for R's `dget`.
        """
        from fieldvital.report.outputs.folder import write_result

        write_result(self, Path(folder), report=report, workbook=workbook, r_matrices=r_matrices)
