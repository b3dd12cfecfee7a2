"""The record by which the pipeline knows a log of tracked animals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.telemetry.settings import TelemetrySettings

if TYPE_CHECKING:
    from fieldvital.inputs.telemetry.fit import TelemetryFit


def _reader() -> Reader[TelemetrySettings, pd.DataFrame]:
    from fieldvital.inputs.telemetry.ingest import read
    from fieldvital.inputs.telemetry.schema import TELEMETRY_SCHEMA

    return Reader(read=read, schemas=[TELEMETRY_SCHEMA])


def _fitter() -> Fitter[pd.DataFrame, TelemetrySettings, TelemetryFit]:
    from fieldvital.inputs.telemetry.fit import fit

    return fit


def _describer() -> Describer[TelemetrySettings, TelemetryFit]:
    from fieldvital.inputs.telemetry.describe import methods, sections

    return Describer(sections=sections, methods=methods)


TELEMETRY = Kind(
    name="telemetry",
    settings=TelemetrySettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    gives_estimates=True,
)
