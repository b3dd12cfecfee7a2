"""The study file, as typed settings."""

from typing import Self

from pydantic import model_validator

from fieldvital.ingest.settings import DatedTableSection, InputSection, TableSection
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.inputs.captures.settings import Captures
from fieldvital.inputs.individuals.settings import BirthsTable, Individuals, Periods, SmoothingSection
from fieldvital.inputs.life_cycle.settings import LifeCycleSection
from fieldvital.inputs.life_table.settings import LifeTable
from fieldvital.inputs.matrix.settings import MatrixFile
from fieldvital.inputs.nests.settings import Nests
from fieldvital.inputs.recoveries.settings import Recoveries
from fieldvital.inputs.settings import ModelSection
from fieldvital.inputs.stage_census.settings import StageCensus
from fieldvital.inputs.telemetry.settings import Telemetry
from fieldvital.pipeline.alert_rules import Alerts
from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.questions.projection.settings import ProjectionKeys
from fieldvital.questions.what_if.settings import PerturbationKeys
from fieldvital.settings import StudySection, Window

INPUTS = ("individuals", "life_table", "stage_census", "matrix", "life_cycle")
FIELD_RECORDS = ("captures", "nests", "telemetry", "recoveries")


class Analyses(PerturbationKeys, AgeFromStageKeys, ProjectionKeys):
    """[analysis]"""

    life_cycle_graph: bool = False


class Study(StudySection):
    study: Window = Window()
    individuals: Individuals | None = None
    life_table: LifeTable | None = None
    stage_census: StageCensus | None = None
    matrix: MatrixFile | None = None
    life_cycle: LifeCycleSection | None = None
    captures: Captures | None = None
    nests: Nests | None = None
    telemetry: Telemetry | None = None
    recoveries: Recoveries | None = None
    births: BirthsTable | None = None
    fertility_windows: DatedTableSection | None = None
    mating_success: DatedTableSection | None = None
    model: ModelSection = ModelSection()
    dispersal: Dispersal | None = None
    smoothing: SmoothingSection | None = None
    periods: Periods | None = None
    analysis: Analyses | None = None
    alerts: Alerts | None = None

    @property
    def field_records(self) -> tuple[str, ...]:
        return tuple(name for name in FIELD_RECORDS if getattr(self, name))

    @property
    def kind(self) -> str:
        """The name of the main input's section, or "field_records"."""
        return "field_records" if self.field_records else next(name for name in INPUTS if getattr(self, name))

    @property
    def input(self) -> InputSection | None:
        """The main input, if it is a table."""
        section = getattr(self, self.kind, None)
        return section if isinstance(section, InputSection) else None

    def tables(self) -> dict[str, TableSection]:
        """Return each section that names a table, the main input first."""
        return {name: section for name, section in self if isinstance(section, TableSection)}

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        inputs = [name for name in INPUTS if getattr(self, name)]
        if self.field_records and inputs not in ([], ["life_cycle"]):
            raise ValueError(f"[{self.field_records[0]}] can feed a [life_cycle], but not [{inputs[0]}]")
        if not self.field_records and len(inputs) != 1:
            raise ValueError(
                f"give exactly one of {', '.join(f'[{name}]' for name in INPUTS)}, or field records such as [captures]"
            )
        for name in ("births", "fertility_windows", "mating_success", "smoothing", "periods"):
            if getattr(self, name) and not self.individuals:
                raise ValueError(f"[{name}] needs [individuals]")
        if not (self.individuals or self.life_table):
            ages = {"estimator", "births", "zero_fertility_classes"} & self.model.model_fields_set
            if ages or self.dispersal:
                raise ValueError(f"`{min(ages, default='dispersal')}` applies only to [individuals] and [life_table]")
        if self.dispersal and self.life_table and self.dispersal.sex != self.life_table.sex:
            raise ValueError("[dispersal] names another sex than that of [life_table]")
        return self
