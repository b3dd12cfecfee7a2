"""The record by which the pipeline knows adult counts."""

from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader

from .settings import AdultCountsSettings


def _reader() -> Reader:
    from .ingest import read
    from .schema import ADULT_COUNTS_SCHEMA

    return Reader(read=read, schemas=[ADULT_COUNTS_SCHEMA])


def _fitter() -> Fitter:
    from .fit import fit

    return fit


def _describer() -> Describer:
    from .describe import methods, sections

    return Describer(sections=sections, methods=methods)


ADULT_COUNTS = Kind(
    name="adult_counts", settings=AdultCountsSettings, reader=_reader, fitter=_fitter, describer=_describer
)
