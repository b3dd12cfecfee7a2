"""report.html: one file, with its figures inside it, that needs no network and runs no script."""

import base64
import math
from importlib import import_module
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from fieldvital.pipeline.result import GroupProblem, Result
from fieldvital.report import wording
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import to_figure, to_files
from fieldvital.version import __version__

# The modules of `report.sections`, in the order of the page.
SECTIONS = (
    *("changes", "ages", "observed", "dispersal", "smoothing", "stage_census"),
    *("field_estimates", "captures", "nests", "telemetry", "recoveries"),
    *("life_cycle", "graph", "analysis", "certainty", "perturbations", "age_from_stage", "projections"),
    *("through_time", "checks", "methods", "records"),
)
COMPARISON_SECTIONS = ("groups", "perturbations", "changes", "through_time", "methods", "records")
_MOVED = {
    "ages": "inputs.by_age.rate_figures",
    "dispersal": "inputs.by_age.dispersal_figure",
    **{n: f"inputs.individuals.describe.{n}" for n in ("observed", "smoothing", "checks")},
    **{
        n: f"inputs.{n}.describe"
        for n in ("stage_census", "captures", "nests", "telemetry", "recoveries", "life_cycle")
    },
    "graph": "questions.graph.describe",
    "perturbations": "questions.what_if.describe",
    "age_from_stage": "questions.age_from_stage.describe",
    "projections": "questions.projection.describe",
}
_SAID_IN_ANSWER = ("no_matrix", "group_without_model")


def all_sections(result: Result) -> list[Section]:
    names = COMPARISON_SECTIONS if result.groups else SECTIONS
    modules = [import_module("fieldvital." + _MOVED.get(name, f"report.sections.{name}")) for name in names]
    return [section for module in modules for section in module.sections(result)]


def charts_of(sections: list[Section]) -> list[Chart]:
    return [block for section in sections for block in section.blocks if isinstance(block, Chart)]


def write_page(result: Result, folder: Path, back: str = "") -> None:
    """`back` leads from a group's page to the comparison."""
    sections = all_sections(result)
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
