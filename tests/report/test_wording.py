import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.estimates import FieldEstimates
from fieldvital.report import wording
from fieldvital.report.blocks import MOST_COLUMNS, Listing
from fieldvital.report.sentences.estimates import estimate_lines
from fieldvital.report.sentences.growth import least_known
from tests.project import ROOT


def test_many_estimates_hide_no_rate():
    estimates = {f"recoveries.survival.{year}": Estimate(year / 20) for year in range(1, 11)}
    estimates |= {"recoveries.survival.11": Estimate(flag="Confounded."), "recoveries.recovery": Estimate(0.07)}
    assert estimate_lines(FieldEstimates(by_name=estimates)) == [
        ("recoveries.survival", "11 values in estimates.csv, from 0.0500 to 0.5000; 1 with a caution."),
        ("recoveries.recovery", "0.0700."),
    ]


def test_the_estimate_that_limits_knowledge_is_named_in_words():
    fitted = fv.run(ROOT / "config" / "simulated_songbirds.toml", replicates=0)
    table = pd.DataFrame({"rate": ["a", "b"], "estimate": ["", "captures.survival.first_year"], "share": [0.3, 0.7]})
    assert least_known(table, fitted.findings.estimates) == ('"Apparent survival, first year"', 0.7)


def test_old_age_is_not_called_reducible():
    model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.2]], fertility=[[1, 0], [0, 0]])
    (note,) = fv.analyze(model).notes
    assert note.startswith("Post-reproductive")


def test_zero_has_no_sign():
    assert wording.figure(-0.0) == "0"


@given(st.integers(1, 90))
def test_panels_show_each_column_once(width):
    panels = Listing("", pd.DataFrame([range(width)])).panels
    assert [column for panel in panels for column in panel[1:]] == list(range(1, width))
    assert all(panel[0] == 0 and len(panel) <= MOST_COLUMNS for panel in panels)
