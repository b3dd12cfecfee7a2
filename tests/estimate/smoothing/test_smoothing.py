"""Parametric survival against simulated lives whose mortality is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fieldvital as fv
from fieldvital.simulation.individuals import simulate

AGES = np.linspace(0, 60, 60_001)
TRUTHS = {
    "gompertz": ({"a": 0.03, "b": 0.15}, 0.03 / 0.15 * np.expm1(0.15 * AGES)),
    "weibull": ({"scale": 6, "shape": 0.8}, (AGES / 6) ** 0.8),
    "siler": (
        {"a1": 0.6, "b1": 1.5, "c": 0.04, "a2": 0.004, "b2": 0.25},
        -0.6 / 1.5 * np.expm1(-1.5 * AGES) + 0.04 * AGES + 0.004 / 0.25 * np.expm1(0.25 * AGES),
    ),
}


@pytest.fixture
def female(tmp_path):
    def female(table, smoothing, replicates=0):
        table.to_csv(tmp_path / "table.csv", index=False)
        section = "" if smoothing is None else f"[smoothing]\n{smoothing}"
        (tmp_path / "study.toml").write_text(f'[individuals]\nfile = "table.csv"\n{section}')
        result = fv.run(tmp_path / "study.toml", replicates=replicates)
        return result.models["female"], {problem.code for problem in result.problems}

    return female


def lives(entry, death, watched=8):
    """Females seen from `entry` for some years, if they lived so long. Ages are in years."""
    born = np.datetime64("1950-01-01")
    table = pd.DataFrame(
        {
            "id": [f"f{i}" for i in range(len(entry))],
            "sex": "F",
            "birth_date": born,
            "entry_date": born + np.rint(entry * 365.25).astype(int),
            "exit_date": born + np.rint(np.minimum(death, entry + watched) * 365.25).astype(int),
            "fate": np.where(death < entry + watched, "dead", "censored"),
        }
    )
    return table[death >= entry]


def drawn(name, size):
    rng = np.random.default_rng(1)
    death = np.interp(rng.exponential(size=size), TRUTHS[name][1], AGES, right=np.inf)
    return rng.uniform(-10, 18, size).clip(0), death


@pytest.mark.parametrize("name", TRUTHS)
def test_a_known_curve_is_recovered_under_late_entry_and_wins(female, name):
    model, _ = female(lives(*drawn(name, 60_000)), 'use = "best"')
    row = model.smoothing.table.set_index("curve").loc[name]
    found = {key: float(value) for key, value in (part.split(" = ") for part in row.parameters.split(", "))}
    assert row.delta_aic == 0
    assert found == approx(TRUTHS[name][0], rel=0.2 if name == "siler" else 0.04)
    truth = np.exp(-np.interp(model.life_table.age, AGES, TRUTHS[name][1]))
    assert model.life_table.smoothed_survivorship.to_numpy() == approx(truth, abs=0.01)


def test_deaths_on_the_day_of_birth(female):
    entry, death = drawn("gompertz", 20_000)
    death[::5] = 0
    model, _ = female(lives(entry, death), 'curves = ["siler"]\nuse = "siler"')
    assert model.life_table.smoothed_survivorship[5] == approx(0.8 * np.exp(-TRUTHS["gompertz"][1][5000]), abs=0.02)


def test_a_fit_that_cannot_converge_says_so(female):
    model, codes = female(lives(np.zeros(30), 5 + np.arange(30) % 2 * 0.1), 'use = "gompertz"')
    table = model.smoothing.table
    assert not table.converged.any()
    assert table[["log_likelihood", "aic", "delta_aic"]].isna().all(axis=None)
    assert model.smoothing.estimator is None
    assert {"smoothing_not_converged", "smoothing_not_used"} <= codes


def test_growth_rate_and_lifespan_by_siler_are_near_the_truth(female):
    study = simulate("primate", animals=40_000, years=20, known_fathers=0)
    model, codes = female(study.records, 'curves = ["siler"]\nuse = "siler"')
    assert model.growth_rate == approx(study.truth.growth_rate, abs=0.003)
    assert model.life_expectancy_at_birth == approx(study.truth.life_expectancy["female"], rel=0.03)
    assert "smoothing_fits_poorly" not in codes


def test_a_curve_that_misses_the_infant_deaths_is_flagged(female):
    records = simulate("primate", animals=5000, years=20).records
    assert "smoothing_fits_poorly" in female(records, 'curves = ["gompertz"]\nuse = "best"')[1]


def test_bootstrap_and_delta_method_agree_through_the_curve(female):
    records, siler = simulate("primate", animals=1500, years=20).records, 'curves = ["siler"]\nuse = "siler"'
    plain, delta, bootstrap = (female(records, *how)[0] for how in ((None, 0), (siler, 0), (siler, 200)))
    assert delta.growth_rate_se == approx(plain.growth_rate_se, rel=0.2)
    assert bootstrap.uncertainty.method != "delta"
    assert bootstrap.growth_rate_se == approx(delta.growth_rate_se, rel=0.2)
