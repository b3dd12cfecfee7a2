"""The checks on a model, studies too small for one, and `fieldvital simulate`."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import fieldvital as fv
from fieldvital.cli import main
from fieldvital.estimate.individuals.calendar import yearly_variation
from fieldvital.simulation.individuals import simulate

COLUMNS = ["id", "sex", "birth_date", "exit_date", "fate", "mother_id"]


@pytest.fixture(scope="module")
def records():
    return simulate("primate", animals=400, seed=4).records


def codes(result):
    return {problem.code for problem in result.problems}


def test_a_newest_period_with_deaths_but_no_checks_is_left_out():
    rows = [(f"a{i}", "F", "2020-01-01", "2024-06-30", "alive", "") for i in range(8)]
    rows += [(f"d{day}", "F", "2020-01-01", f"2024-07-{day}", "dead", "") for day in (10, 20)]
    result = fv.run(pd.DataFrame(rows, columns=COLUMNS))
    table = result.models["female"].life_table
    assert "incomplete_period" in codes(result)
    assert (table.end_survivorship == 1).all()
    assert table.exposure_years.sum() == pytest.approx(10 * 1642 / 365.25)


def test_complete_checks_are_not_flagged(records):
    assert "incomplete_period" not in codes(fv.run(records, replicates=0))


def test_staggered_checks_that_lag_are_flagged_and_kept(records):
    alive = (records.fate == "alive") & (records.birth_date < "2019-01-01")
    lag = pd.to_timedelta(np.where(alive, 150 + np.arange(len(records)) % 60, 0), unit="D")
    result = fv.run(records.assign(exit_date=records.exit_date - lag), replicates=0)
    assert "incomplete_period" in codes(result)
    assert sum(model.life_table.deaths.sum() for model in result.models.values()) == (records.fate == "dead").sum()


@pytest.mark.parametrize(
    ("change", "sex", "reason"),
    [
        (lambda table: table.assign(fate="censored"), "female", "No death"),
        (lambda table: table[table.entry_date > table.birth_date], "female", "No birth"),
        (lambda table: table[table.sex == "F"], "male", "No male"),
        (lambda table: table[table.sex == "M"], "female", "No female"),
        (lambda table: table.head(3), "female", "No "),
    ],
)
def test_what_cannot_be_known_has_its_reason(records, tmp_path, change, sex, reason):
    result = fv.run(change(records), replicates=50)
    result.write(tmp_path)
    model = json.loads((tmp_path / "results.json").read_text())["models"][sex]
    assert (model["lambda"], model["verdict"]) == (None, "cannot tell")
    assert model["lambda_reason"].startswith(reason)
    assert list(tmp_path.glob("*/life_table.csv"))


def test_three_animals_give_no_interval_and_no_verdict(tmp_path):
    rows = [
        ("a", "F", "2000-01-01", "2007-03-01", "dead", ""),
        ("b", "F", "2003-05-01", "2010-01-01", "alive", "a"),
        ("c", "F", "2005-09-01", "2006-02-01", "dead", "a"),
    ]
    result = fv.run(pd.DataFrame(rows, columns=COLUMNS))
    result.write(tmp_path)
    female = result.to_dict()["models"]["female"]
    assert (female["lambda_interval"], female["verdict"]) == (None, "cannot tell")
    assert "2 births and 2 deaths" in female["lambda_interval_reason"]


def test_checks_on_a_simulated_study(records):
    records = records.assign(fate=records.fate.mask((records.fate == "dead") & (records.index % 2 == 0), "disappeared"))
    result = fv.run(records, replicates=0)
    years, rates = result.checks.years, result.checks.alternatives.set_index("value").female
    assert years.alive.iloc[-1] == (records.fate == "alive").sum()
    assert years.deaths.sum() == (records.fate != "alive").sum()
    assert years.exposure_years.sum() == pytest.approx((records.exit_date - records.entry_date).dt.days.sum() / 365.25)
    assert rates["exposure"] == rates["dead"] == pytest.approx(result.models["female"].growth_rate)
    as_censored = fv.run(records.replace("disappeared", "censored"), replicates=0).models["female"]
    assert rates["censored"] == pytest.approx(as_censored.growth_rate)


def test_a_stable_population_has_the_stable_structure():
    result = fv.run(simulate("primate", animals=30_000, known_fathers=0).records, replicates=0)
    structure = result.checks.age_structures["female"]
    assert structure.observed.to_numpy() == pytest.approx(structure.stable.to_numpy(), abs=0.002)


@pytest.mark.parametrize("true_sd", [0, 0.05])
def test_variation_between_years_is_told_from_chance(true_sd):
    random = np.random.default_rng(1)
    births, deaths = random.poisson(200 * random.normal(0.3, true_sd, 4000)), random.poisson(40, 4000)
    years = pd.DataFrame(
        {"births": births, "births_variance": births, "deaths": deaths, "exposure_years": 200.0, "whole": True}
    )
    variation = yearly_variation(years)
    assert variation.chance == pytest.approx(np.sqrt(100) / 200, rel=0.01)
    assert variation.between_years**2 == pytest.approx(true_sd**2, abs=3e-4)


def test_killer_whales_by_year(shared):
    years = fv.run(shared / "field-data" / "killer-whales" / "study.toml", replicates=0).checks.years
    assert (years.alive.iloc[0], years.alive.iloc[-1]) == (71, 76)


def test_simulate_writes_a_study_that_runs(tmp_path):
    arguments = ["simulate", "--out", str(tmp_path), "--life-history", "ungulate", "--animals", "3000", "--years", "10"]
    assert CliRunner().invoke(main, [*arguments, "--dispersal", "open", "--loss-rate", "0.02"]).exit_code == 0
    truth, result = json.loads((tmp_path / "truth.json").read_text()), fv.run(tmp_path / "study.toml", replicates=0)
    assert "Simulated" in result.name and result.study.dispersal.sex == "male"
    female = result.models["female"]
    assert female.growth_rate == pytest.approx(truth["lambda"], abs=3 * female.growth_rate_se)


def test_simulate_keeps_off_a_real_study_and_refuses_nonsense(tmp_path):
    assert CliRunner().invoke(main, ["simulate", "--out", str(tmp_path), "--animals", "-5"]).exit_code == 2
    (tmp_path / "animals.csv").write_text("real")
    assert CliRunner().invoke(main, ["simulate", "--out", str(tmp_path)]).exit_code == 2
    assert (tmp_path / "animals.csv").read_text() == "real"


@pytest.mark.parametrize("seed", range(6))
def test_the_kaplan_meier_check_equals_a_run_through_lifelines(tmp_path, seed):
    """Studies this small have gaps in the risk set, and the unsexed give weights that are not whole."""
    records = simulate("primate", animals=60, years=8, seed=seed).records
    records.assign(sex=records.sex.mask(records.index % 9 == 0, "U")).to_csv(tmp_path / "animals.csv", index=False)
    (tmp_path / "study.toml").write_text('[individuals]\nfile = "animals.csv"\n[model]\nestimator = "kaplan-meier"')
    result = fv.run(tmp_path / "study.toml", replicates=0)
    checked = result.checks.alternatives.set_index("value").female["kaplan-meier"]
    assert checked == pytest.approx(result.models["female"].growth_rate, abs=1e-9)
