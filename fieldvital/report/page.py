"""report.html: one file, with its figures inside it, that needs no network and runs no script."""

import base64
import math
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.report import wording
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import to_figure, to_files
from fieldvital.version import __version__

_SAID_IN_ANSWER = ("no_matrix", "group_without_model")


def charts_of(sections: list[Section]) -> list[Chart]:
    return [block for section in sections for block in section.blocks if isinstance(block, Chart)]


def write_page(result: Findings, sections: list[Section], folder: Path, back: str = "") -> None:
    """`back` leads from a group's page to the comparison."""
    images = {}
    (folder / "figures").mkdir(exist_ok=True)
    for chart in charts_of(sections):
        svg, pdf = to_files(to_figure(chart))
        (folder / "figures" / f"{chart.name}.svg").write_bytes(svg)
        (folder / "figures" / f"{chart.name}.pdf").write_bytes(pdf)
        images[chart.name] = base64.b64encode(svg).decode()
    environment = Environment(
        loader=PackageLoader("fieldvital.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    warnings = (p for p in result.problems if p.severity == "warning" and not isinstance(p, GroupProblem))
    page = environment.get_template("report.html").render(
        result=result,
        sections=[(section.title, _runs(section)) for section in sections],
        images=images,
        warnings=wording.by_kind(p for p in warnings if p.code not in _SAID_IN_ANSWER),
        back=back,
        wording=wording,
        isnan=math.isnan,
        version=__version__,
    )
    (folder / "report.html").write_text(wording.printable(page), encoding="utf-8")


def _runs(section: Section) -> list[tuple[str, list]]:
    """Return the blocks in runs of one kind, so that neighbouring charts share a row."""
    return [(kind.__name__, list(run)) for kind, run in groupby(filter(None, section.blocks), key=type)]
