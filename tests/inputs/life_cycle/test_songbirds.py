"""From captures and nests to λ, on the packaged simulated study."""

import numpy as np
import pytest

import fieldvital as fv
from fieldvital.simulation.birds import simulate_birds
from tests.project import ROOT

STUDY = ROOT / "config" / "simulated_songbirds.toml"
TRUE_GROWTH_RATE = 0.55 + 0.25 * 4 * 0.97**24


def run(folder, **design):
    (folder / "study.toml").write_text(
        STUDY.read_text(encoding="utf-8").replace("../sample_data/", ""), encoding="utf-8"
    )
    for name, table in vars(simulate_birds(**design)).items():
        table.to_csv(folder / f"simulated_songbird_{name}.csv", index=False)
    return fv.run(folder / "study.toml")


def test_the_packaged_study_names_what_limits_our_knowledge(tmp_path):
    result = fv.run(STUDY)
    result.write(tmp_path)
    model = result.models["all"]
    adult, young, daily = (
        result.estimates[name].value
        for name in ("captures.survival.adult", "captures.survival.first_year", "nests.daily_survival")
    )
    assert model.growth_rate == pytest.approx(adult + young * 4 * daily**24)
    largest = model.uncertainty.contributions.nlargest(1, "share").rate.item()
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    # By hand, its term is (1.82 × 0.025)², against 0.025² for adults and (11.6 × 0.0036)² for nests.
    assert largest.startswith("captures.survival.first_year")
    assert "comes from &#34;Apparent survival, first year" in page


def test_a_large_study_finds_the_truth(tmp_path):
    model = run(tmp_path, young=8000, adults=3000, nests=20_000).models["all"]
    assert model.growth_rate == pytest.approx(TRUE_GROWTH_RATE, abs=0.015)  # 3 standard errors


def test_the_interval_covers_the_truth(tmp_path):
    """At 95% coverage, more than 6 misses in 40 come 3 times in 1,000."""
    low, high = np.array([run(tmp_path, seed=seed).models["all"].growth_rate_interval for seed in range(40)]).T
    assert np.count_nonzero((low <= TRUE_GROWTH_RATE) & (high >= TRUE_GROWTH_RATE)) >= 34


def test_without_a_life_cycle_the_estimates_stand_alone(tmp_path):
    text = STUDY.read_text(encoding="utf-8").replace("..", STUDY.parents[1].as_posix()).partition("[life_cycle")[0]
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    result = fv.run(tmp_path / "study.toml")
    result.write(tmp_path / "out")
    content = result.to_dict()
    assert content["models"] == {} and 0 < content["estimates"]["nests.daily_survival"]["se"] < 0.01


def test_estimates_alone_can_be_updated(tmp_path):
    (tmp_path / "study.toml").write_text('[nests]\nfile = "nests.csv"')
    for nests in (100, 150):
        simulate_birds(nests=nests).nests.to_csv(tmp_path / "nests.csv", index=False)
        fv.update(tmp_path / "study.toml", tmp_path / "archive")
    assert len(fv.history(tmp_path / "archive")) == 2
    assert "100 then, 150 now" in (tmp_path / "archive" / "latest" / "report.html").read_text(encoding="utf-8")
