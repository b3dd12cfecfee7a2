"""Figures from Python and on disk, and tables in a notebook."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import fieldvital as fv
from tests.project import ROOT

CONFIG = ROOT / "config"
HOSTILE = "<script>alert(1)</script> $x^$ & <b>"


@pytest.fixture(scope="module", params=["simulated_primates", "simulated_songbirds"])
def figures(request):
    return fv.run(CONFIG / f"{request.param}.toml", replicates=0).figures()


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """λ² = 0.5 λ + 0.25 × 2, so λ = 1."""
    study = tmp_path_factory.mktemp("hostile") / "study.toml"
    study.write_text(f"""
        [study]
        name = "{HOSTILE}"
        [life_cycle]
        stages = ["<i>$x^$", "adult"]
        arcs = [
          {{ from = "<i>$x^$", to = "adult", survival = 0.25 }},
          {{ from = "adult", to = "adult", survival = 0.5 }},
          {{ from = "adult", to = "<i>$x^$", fertility = 2 }},
        ]
    """)
    return fv.run(study)


def test_axes_are_labelled_and_no_label_is_cut_off(figures):
    assert figures
    for name, figure in figures.items():
        assert isinstance(figure, Figure)
        axes, canvas = figure.axes[0], FigureCanvasAgg(figure)
        canvas.draw()
        assert axes.get_xlabel(), name
        assert axes.get_ylabel() or not axes.get_frame_on() or axes.get_yticklabels()[0].get_text()[0].isalpha(), name
        drawn, sheet = axes.get_tightbbox(canvas.get_renderer()), figure.bbox.padded(1)
        assert sheet.contains(*drawn.min), name
        assert sheet.contains(*drawn.max), name


def test_lines_in_a_legend_differ_by_more_than_colour(figures):
    for name, figure in figures.items():
        lines = [line for line in figure.axes[0].lines if not line.get_label().startswith("_")]
        assert len({(line.get_linestyle(), line.get_marker()) for line in lines}) == len(lines), name


def test_each_figure_is_saved_as_svg_and_pdf(hostile, tmp_path):
    hostile.write(tmp_path / "out")
    folder, names = tmp_path / "out" / "figures", set(hostile.figures())
    assert names == {"life_cycle_all", "matrix_all"}
    assert {path.name for path in folder.iterdir()} == {f"{name}.{kind}" for name in names for kind in ("svg", "pdf")}
    for name in names:
        pdf = (folder / f"{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF-")
        assert pdf.rstrip().endswith(b"%%EOF")
        assert b"CreationDate" not in pdf
        assert "&lt;i&gt;$x^$" in (folder / f"{name}.svg").read_text(encoding="utf-8")


def test_a_notebook_shows_names_as_text(hostile):
    whole, model = hostile._repr_html_(), hostile.models["all"]._repr_html_()
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x^$ &amp; &lt;b&gt;" in whole
    assert "&lt;i&gt;$x^$" in model
    for html in (whole, model, hostile.models["all"].analysis._repr_html_()):
        assert "<table" in html
        assert not any(tag in html for tag in ("<script", "<b>", "<i>"))
    assert "<td>1</td>" in whole or "<td>1.000</td>" in whole
