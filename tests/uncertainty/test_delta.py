import numpy as np
import pytest
from pytest import approx

import fieldvital as fv
from fieldvital.simulation.individuals import simulate


@pytest.mark.parametrize("census", ["post", "pre"])
def test_standard_error_by_hand(tmp_path, census):
    (tmp_path / "table.csv").write_text("age,entered,deaths,births\n0,100,50,50\n1,50,10,40\n")
    study = tmp_path / "study.toml"
    study.write_text(f'[life_table]\nfile="table.csv"\nsex="female"\n[model]\nbirths="pulse"\ncensus="{census}"')
    female = fv.run(study, replicates=0).models["female"]
    # 1 = s1 m1 / λ + s1 s2 m2 / (λ (λ - s2)). At m = 1 the slopes are 1, 1, s1² / λ and s1 s2 / λ.
    error = np.sqrt(0.5 * 0.5 / 100 + 0.8 * 0.2 / 50 + (0.25 / 1.3) ** 2 / 50 + (0.4 / 1.3) ** 2 / 40)
    assert female.growth_rate_se == approx(error, rel=1e-5)
    assert female.growth_rate_interval == approx(1.3 * np.exp(np.array([-1, 1]) * 1.959964 * error / 1.3), rel=1e-5)
    assert female.rates.P_se.iloc[-1] == approx(np.sqrt(0.8 * 0.2 / 50), rel=1e-5)


@pytest.mark.parametrize(("species", "years"), [("primate", 20), ("songbird", 8)])
def test_standard_error_matches_the_spread_of_repeated_studies(species, years):
    """The SD of 80 estimates is itself uncertain by 8%, so the limit is 2.5 times that."""
    studies = [simulate(species, animals=1500, years=years, seed=seed) for seed in range(80)]
    models = [fv.run(study.records, replicates=0).models["female"] for study in studies]
    estimates, errors = np.array([(model.growth_rate, model.growth_rate_se) for model in models]).T
    assert estimates.std(ddof=1) / errors.mean() == approx(1, abs=0.2)
    assert np.mean(abs(estimates - studies[0].truth.growth_rate) < 1.96 * errors) >= 0.88
