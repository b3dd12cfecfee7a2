"""The record by which the pipeline knows a log of tracked animals."""

from __future__ import annotations

import pandas as pd

from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.telemetry.settings import TelemetrySettings


def _reader() -> Reader[TelemetrySettings, pd.DataFrame]:
    from fieldvital.inputs.telemetry.fit import read
    from fieldvital.inputs.telemetry.ingest import VOCABULARY

    return Reader(read=read, vocabularies={"telemetry": VOCABULARY})


def _fitter() -> Fitter[pd.DataFrame, TelemetrySettings, EstimatesFit]:
    from fieldvital.inputs.telemetry.fit import fit

    return fit


def _describer() -> Describer[TelemetrySettings, EstimatesFit]:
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
