"""Write what a run found, with or without its report."""

from functools import partial
from pathlib import Path

from fieldvital.findings.study import Findings
from fieldvital.pipeline.study import Study
from fieldvital.report.outputs.folder import write_files


def write_outputs(
    findings: Findings, study: Study, folder: Path, *, report: bool, workbook: bool = False, r_matrices: bool = False
) -> None:
    """Write the output files into an empty folder.

    Parameters
    ----------
    findings, study
        What was found, and the settings under which it was.
    folder
        The folder, which must hold no earlier run.
    report, workbook, r_matrices
        Whether to write report.html, results.xlsx and matrices.R.
    """
    sections_for_page = None
    if report:
        # Only a report needs matplotlib.
        from fieldvital.pipeline.describing import sections_of

        sections_for_page = partial(sections_of, study=study)
    write_files(findings, folder, sections_for_page, workbook=workbook, r_matrices=r_matrices)
