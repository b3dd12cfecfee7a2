"""What one kind of input gave."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fieldvital.arrays import BoolArray
from fieldvital.estimate.individuals.histories import Histories
from fieldvital.findings.estimates import FieldEstimates
from fieldvital.findings.model import FittedModel
from fieldvital.problems import Problem


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """What every kind of input gives. A kind keeps its own results in a subclass.

    Attributes
    ----------
    models
        The models, by "female", "male" or "all". Field records give none.
    tables
        The tables that belong to no one model, by the name of their CSV file.
    problems
        The warnings and notes from fitting.
    """

    models: Mapping[str, FittedModel] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    problems: tuple[Problem, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class EstimatesFit(Fit):
    """A fit of field records, which gives `estimates` of single rates."""

    estimates: FieldEstimates


@dataclass(frozen=True, kw_only=True, eq=False)
class HistoriesFit(Fit):
    """A fit that rests on the dated histories of individuals.

    Attributes
    ----------
    histories
        The animals, their time under observation and their births.
    known_deaths
        For each spell of observation, whether it is known to end in death.
    periods
        The models of each calendar period, by the period's first date and then by sex.
    cut_short_at
        The date after which events were left out, if an estimate as of a past date left any time out.
    """

    histories: Histories = field(repr=False)
    known_deaths: BoolArray = field(repr=False)
    periods: Mapping[str, Mapping[str, FittedModel]] = field(default_factory=dict, repr=False)
    cut_short_at: dt.date | None = None
