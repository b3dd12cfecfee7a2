import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.analysis.asymptotic.euler_lotka import summarise
from fieldvital.estimate.individuals import ledger
from fieldvital.inputs.individuals import fit as individuals
from fieldvital.inputs.individuals.estimators import estimators, growth_rate
from fieldvital.matrix.leslie import Leslie, Timing, leslie_model
from fieldvital.pipeline.fitting import read_study
from fieldvital.pipeline.job import open_job
from fieldvital.simulation.individuals import simulate
from fieldvital.uncertainty.bootstrap import Bootstrap
from fieldvital.uncertainty.intervals import Uncertainty, by_bootstrap, decline_p_value, percentiles
from tests.project import ROOT

DEMO = ROOT / "config" / "simulated_primates.toml"


@pytest.mark.parametrize(("species", "years"), [("primate", 20), ("ungulate", 10), ("songbird", 5)])
def test_the_interval_covers_the_truth(species, years):
    """At 95% coverage, more than 7 misses in 50 come 3 times in 1,000. An interval a third too narrow gives 10."""
    studies = [simulate(species, animals=150, years=years, seed=seed, known_fathers=0) for seed in range(50)]
    models = [fv.run(study.records, replicates=100).models["female"] for study in studies]
    low, high = np.array([model.growth_rate_interval for model in models]).T
    truth = studies[0].truth.growth_rate
    assert np.count_nonzero((low <= truth) & (truth <= high)) >= 43
    # Nor is it needlessly wide.
    assert np.median(high - low) < 1.3 * 2 * 1.96 * np.std([model.growth_rate for model in models])


def test_a_replicate_is_the_estimate_on_the_animals_drawn():
    """Doubling every weight is doubling every animal, and weight 0 leaves an animal and its births out."""
    records = simulate("primate", animals=600, seed=2).records
    job = open_job(records)
    settings = job.study.settings_of(job.study.model_kind)
    counts, timing, _ = individuals.count(read_study(job).records["individuals"], settings)
    natal = records.entry_date == records.birth_date
    left_out = records.id[
        natal & (records.sex == "F") & (records.exit_date - records.birth_date).dt.days.between(30, 700)
    ]
    weights = np.stack([np.full(counts.ledger.units, 2.0), ~counts.histories.ids.isin(left_out).to_numpy(bool)])
    found = growth_rate(estimators(counts, timing, "exposure", None)["female"], timing, counts.ledger.totals(weights))
    # Their own births stay with their mothers, so in the table they are born and never watched.
    unwatched = records.id.isin(left_out)
    cut = records.assign(
        exit_date=records.exit_date.mask(unwatched, records.birth_date), fate=records.fate.mask(unwatched, "censored")
    )
    expected = [fv.run(table, replicates=0).models["female"].growth_rate for table in (records, cut)]
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_repeated_run_gives_the_same_files(tmp_path):
    files = []
    for name in ("first", "second"):
        fv.run(DEMO, replicates=100).write(tmp_path / name)
        files.append({p.relative_to(tmp_path / name): p.read_bytes() for p in (tmp_path / name).rglob("*.*")})
    assert files[0] == files[1]
    for model in json.loads(files[0][Path("results.json")])["models"].values():
        assert (model["interval_method"], model["bootstrap"]["replicates"]) == ("bootstrap", 100)
        for name in ("lambda", "net_reproductive_rate", "generation_time", "life_expectancy", "fertility_elasticity"):
            assert model[f"{name}_interval"][0] < model[name] < model[f"{name}_interval"][1]
    assert fv.run(DEMO, replicates=100, seed=2).to_dict() != json.loads(files[0][Path("results.json")])


def test_the_two_methods_agree_and_contributions_sum_to_the_variance():
    delta, bootstrap = (fv.run(DEMO, replicates=n).models for n in (0, 1000))
    for sex in ("female", "male"):
        assert delta[sex].uncertainty.method == "delta"
        assert delta[sex].growth_rate_se == pytest.approx(bootstrap[sex].growth_rate_se, rel=0.15)
        parts = delta[sex].uncertainty.contributions
        assert parts.contribution.sum() == pytest.approx(delta[sex].growth_rate_se ** 2)
        assert parts.share[parts.age.notna()].sum() > 0.9  # The classes' own rates leave little unexplained.
        rates = bootstrap[sex].rates
        assert (rates.P_low < rates.P_high).all() and (rates.F_low <= rates.F + 1e-12).all()


def test_resampling_groups_estimates_the_same_variance(monkeypatch):
    records = simulate("primate", animals=12_000, known_fathers=0).records
    grouped = fv.run(records, replicates=1000).models["female"].growth_rate_se
    monkeypatch.setattr(ledger, "MOST_UNITS", len(records))
    # Each SE has a Monte Carlo error of 2.2%, and the grouping adds about as much.
    assert grouped == pytest.approx(fv.run(records, replicates=1000).models["female"].growth_rate_se, rel=0.1)


def test_failed_replicates_are_counted():
    draws = {"growth_rate": np.r_[np.linspace(0.9, 1.1, 90), np.zeros(4), np.full(6, np.nan)]}
    found, (problem,) = by_bootstrap(Uncertainty(method="delta"), 1.0, draws, Bootstrap(100), "female")
    assert (found.method, found.failed, problem.severity) == ("bootstrap", 10, "warning")
    assert found.standard_error == pytest.approx(np.linspace(0.9, 1.1, 90).std(ddof=1))
    found, _ = by_bootstrap(Uncertainty(method="delta"), 1.0, {"growth_rate": np.zeros(100)}, Bootstrap(100), "female")
    assert found.method == "delta"


def test_percentiles_by_hand():
    spread = percentiles(np.c_[np.arange(201.0), np.r_[np.arange(191.0), np.full(10, np.inf)]])
    assert (spread.low.tolist(), spread.high.tolist()) == ([5, 5], [195, np.inf])


def test_one_sided_test():
    assert decline_p_value(1 - 1.644854 * 0.02, 0.02) == pytest.approx(0.05, abs=1e-6)


@given(st.lists(st.tuples(st.floats(0.05, 0.95), st.floats(0.01, 3)), min_size=2, max_size=15), st.booleans())
def test_batched_summaries_equal_the_matrix_analysis(pairs, is_open):
    survival, fertility = np.array(pairs).T
    survival[-1] *= is_open
    entries = Leslie(survival, fertility)
    analysis, found = fv.analyze(leslie_model(entries, Timing("flow"), is_open)), summarise(entries)
    for name in ("growth_rate", "net_reproductive_rate", "generation_time", "mean_parent_age", "fertility_elasticity"):
        assert found[name] == pytest.approx(getattr(analysis, name), rel=1e-5)
    assert found["life_expectancy"] == pytest.approx(analysis.life_expectancy.iloc[0])
    assert found["reproductive_value"] == pytest.approx(analysis.reproductive_value.to_numpy(), rel=1e-5)
    assert found["P_elasticity"] == pytest.approx(analysis.elasticity.to_numpy()[1:].sum(axis=0), abs=1e-6)


def test_the_delta_method_sees_mothers_who_breed_well_at_every_age():
    """Give the births to a sixth of the females: the two methods must still agree."""
    records = simulate("primate", animals=800, known_fathers=0).records
    favoured = records[(records.sex == "F") & (records.index % 6 == 0)]
    for row, young in records[records.mother_id != ""].iterrows():
        able = favoured[(young.birth_date - favoured.birth_date > "1800D") & (favoured.exit_date > young.birth_date)]
        if len(able):
            records.loc[row, "mother_id"] = able.id.iloc[row % len(able)]
    delta, bootstrap = (fv.run(records, replicates=n).models["female"] for n in (0, 500))
    assert delta.uncertainty.contributions.share.iloc[-1] > 0.3
    assert delta.growth_rate_se == pytest.approx(bootstrap.growth_rate_se, rel=0.2)
