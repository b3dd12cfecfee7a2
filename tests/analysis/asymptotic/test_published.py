"""Against Cochran and Ellner (1992), McDonald and Caswell (1993), and popbio and Rage on COMADRE."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import InputError

pytestmark = pytest.mark.filterwarnings("error")


def generations(result):
    return result.generation_time, result.mean_parent_age, result.cohort_generation_time


def published(shared, name):
    return analyze(MatrixModel(**json.loads((shared / "published/stage_matrices.json").read_text())[name]))


@pytest.fixture(scope="module")
def comadre(shared):
    entries = json.loads((shared / "field-data/matrices/comadre.json").read_text(encoding="utf-8"))
    return {e["row"]: {"survival": e["matU"], "fertility": e["matF"], "fission": e["matC"]} for e in entries}


@pytest.mark.parametrize(
    ("survival", "births", "offspring", "times"),
    [
        # The paper prints Ā as 2.280; its own inputs give 2.278.
        ([[0, 0, 0], [0, 0.3, 0], [0.4, 0.5, 0]], [0.9, 0.6, 0], 0.7886, (2.254, 2.278, 2.233)),
        ([[0, 0.1667, 0], [0.72, 0, 0], [0, 0.8, 0]], [2.75, 0, 0], 1.800, (3.224, 3.182, 3.273)),
    ],
)
def test_cochran_ellner_table_a1(survival, births, offspring, times):
    result = analyze(MatrixModel(survival=survival, fertility=np.outer(births, [0, 0, 1])))
    assert result.net_reproductive_rate == approx(offspring, abs=5e-5, rel=1e-4)
    assert generations(result) == approx(times, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "rate", "offspring", "times"),
    [
        ("palm_high", 1.007, 3.87, (197.6, 152.6, 275.2)),
        ("palm_medium", 1.010, 5.28, (169.2, 122.8, 261.8)),
        ("palm_low", 1.018, 14.61, (153.6, 105.1, 275.5)),
    ],
)
def test_cochran_ellner_palm(shared, name, rate, offspring, times):
    result = published(shared, name)
    assert result.growth_rate == approx(rate, abs=5e-4)
    assert result.net_reproductive_rate == approx(offspring, abs=5e-3)
    assert generations(result) == approx(times, abs=0.05)


def test_cochran_ellner_ladys_slipper(shared):
    # Only flowering plants breed, so Ā and μ1 are their mean age and their age of residence in table 6.
    assert generations(published(shared, "ladys_slipper"))[1:] == approx((14.803, 39.302), abs=5e-4)


def test_mcdonald_caswell_scrub_jay(shared):
    result = published(shared, "scrub_jay")
    assert result.growth_rate == approx(0.9979, abs=5e-5)
    assert result.elasticity.loc["6", "6"] == approx(0.558, abs=5e-4)


def test_popbio_and_rage(shared, comadre):
    expected = pd.read_csv(shared / "field-data/matrices/expected.csv", index_col="row")
    assert len(expected) == 98
    for row, values in expected.iterrows():
        result = analyze(MatrixModel(**comadre[row]))
        found = {
            "lambda": result.growth_rate,
            "net_reproductive_rate": result.net_reproductive_rate,
            "life_expectancy_stage_1": result.life_expectancy.iloc[0],
            "lifespan_variance_stage_1": result.lifespan_variance.iloc[0],
            "fertility_elasticity": result.fertility_elasticity,
            "stable_share_stage_1": result.stable_distribution.iloc[0],
            "reproductive_value_last_stage": result.reproductive_value.iloc[-1],
        }
        assert found == approx(values.to_dict(), rel=1e-6), row


def test_every_comadre_matrix_gives_a_result_or_a_reason(comadre):
    assert len(comadre) == 150
    for row, parts in comadre.items():
        entries = np.array(list(parts.values()), float)
        if np.isnan(entries).any() or entries[0].sum(axis=0).max() > 1 + 1e-12:
            with pytest.raises(InputError, match=r'(no data for|Survival out of) stages? "'):
                MatrixModel(**parts)
            continue
        result = analyze(MatrixModel(**parts))
        assert not any("orders of magnitude" in reason for reason in result.reasons.values()), row
        if "growth_rate" not in result.reasons:
            assert np.abs(np.linalg.eigvals(entries.sum(axis=0)) - result.growth_rate).min() < 1e-9, row
