"""Paternity, mating success and the dispersal correction, through the whole run."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.estimate.ages.age_distribution import join, regression, stable_age, trapezoid_curve
from fieldvital.estimate.ages.rates import AgeCounts, AgeRates
from fieldvital.estimate.ages.survival import trapezoid
from fieldvital.matrix.leslie import flow_survival
from fieldvital.simulation.individuals import simulate
from tests.project import ROOT

MALES_LEAVE = '[dispersal]\nsex = "male"\nage = 7\n'
MATING = '[mating_success]\nfile = "mating.csv"\n'


@pytest.fixture
def run(tmp_path):
    def run(records, settings="", mating=None):
        records.to_csv(tmp_path / "animals.csv", index=False)
        if mating:
            (tmp_path / "mating.csv").write_text(mating)
        (tmp_path / "study.toml").write_text(f'[individuals]\nfile = "animals.csv"\n{settings}')
        return fv.run(tmp_path / "study.toml", replicates=0)

    return run


@pytest.fixture(scope="module")
def small():
    return simulate("primate", animals=1500, known_fathers=0.5, seed=3).records


def messages(result, code):
    return [problem.message for problem in result.problems if problem.code == code]


def survival_error(model, truth, start, stop):
    true = truth.rates[truth.rates.sex == model.name].survivorship.to_numpy()
    found = model.life_table.survivorship
    return found[stop] / found[start] - true[stop] / true[start]


def sons_born(records):
    return ((records.sex == "M") & (records.entry_date == records.birth_date)).sum()


def test_baboon_males_of_alberts_and_altmann():
    males = fv.run(ROOT / "config" / "baboon_males.toml").models["male"]
    assert males.growth_rate == pytest.approx(1.0361, abs=5e-5)
    assert males.analysis.fertility_elasticity == pytest.approx(0.093, abs=5e-4)
    # Table 4.3: P_6 is the last from hazards, P_7 the first from the age distribution.
    assert males.rates.P[4:8].tolist() == pytest.approx([0.9588, 0.9427, 0.9390, 0.9416], abs=1e-4)
    assert np.isnan(males.growth_rate_se)
    assert np.isnan(males.life_table.deaths[7:]).all()


def test_the_shared_baboon_study_file(shared):
    males = fv.run(shared / "published" / "baboon_males.toml").models["male"]
    assert males.growth_rate == pytest.approx(1.0361, abs=5e-5)


@pytest.mark.parametrize("dispersal", ["hidden", "open"])
def test_the_correction_recovers_simulated_males(run, dispersal):
    study = simulate("primate", animals=100_000, known_fathers=0.4, dispersal=dispersal)
    records = study.records
    if dispersal == "hidden":
        assert not (
            (records.fate == "dead") & (records.sex == "M") & (records.exit_date - records.birth_date > "2560D")
        ).any()
    result = run(records, MALES_LEAVE)
    males = result.models["male"]
    assert males.growth_rate == pytest.approx(study.truth.growth_rate, abs=0.004)
    assert survival_error(males, study.truth, 6, 16) == pytest.approx(0, abs=0.03)
    assert "female λ" in males.dependence
    assert bool(messages(result, "migration_imbalance")) == (dispersal == "hidden")
    table = males.life_table.loc[16]
    assert table.survivorship_if_censored > table.survivorship
    assert dispersal == "hidden" or table.survivorship > 2 * table.survivorship_if_dead


@pytest.mark.parametrize(("species", "sex", "age", "stop"), [("ungulate", "male", 2, 8), ("songbird", "female", 1, 3)])
def test_either_sex_may_disperse_in_a_pulse(run, species, sex, age, stop):
    study = simulate(species, animals=100_000, years=10, known_fathers=0.4, dispersal="open")
    model = run(study.records, f'[dispersal]\nsex = "{sex}"\nage = {age}').models[sex]
    assert model.births == "pulse"
    assert model.growth_rate == pytest.approx(study.truth.growth_rate, abs=3 * model.growth_rate_se)
    assert model.growth_rate_se < 0.01
    assert survival_error(model, study.truth, 1, stop) == pytest.approx(0, abs=0.03)


def test_regression_runs_end_to_end_and_reaches_zero(run):
    study = simulate("primate", animals=30_000, dispersal="open")
    males = run(study.records, MALES_LEAVE + 'method = "regression"').models["male"]
    assert males.growth_rate == pytest.approx(study.truth.growth_rate, abs=0.01)
    assert males.life_table.survivorship.iloc[-1] < 0.01


def counts_of(exposure):
    exposure = np.array(exposure, dtype=float)
    return AgeCounts(exposure[:, None], 0 * exposure[:, None], 0 * exposure[:, None], 0 * exposure, exposure)


def test_regression_by_hand():
    # The residents lie on l = 0.1 + 0.8 a: a = 1, 0.5, 0.25 and l = 0.9, 0.5, 0.3.
    curve = regression(counts_of([200, 120, 40, 10, 5]), counts_of([80, 40, 20]), np.array([0.9, 5 / 9, 0.6]), 1)
    # a = 1, 0.6, 0.2 are on the line; 0.05 and 0.025 are below its intercept, and fall as the counts do.
    assert curve.at_end == pytest.approx([0.9, 0.58, 0.26, 0.26 / 4, 0.26 / 8])


def test_stable_age_by_hand():
    lived = stable_age(counts_of([100, 40, 15, 9, 1]), np.array(2.0), 1, "flow").lived
    # Exposure × 2^i is 100, 80, 60, 72, 16. The rise is pooled: (15 + 9) / (1/4 + 1/8) = 64.
    assert lived / lived[0] == pytest.approx([1, 0.8, 0.64, 0.64, 0.16])


@given(st.lists(st.tuples(st.floats(0.1, 1), st.floats(0.1, 1)), min_size=3, max_size=12), st.data())
def test_each_p_comes_wholly_from_one_curve(pairs, data):
    hazards, other = (trapezoid(np.array(chances), np.zeros(len(pairs))) for chances in zip(*pairs, strict=True))
    reach = data.draw(st.integers(1, len(pairs) - 1))
    joined = join(hazards, trapezoid_curve(np.cumprod(other.survival)), reach, "flow")
    found, young, old = (flow_survival(AgeRates(s.survival, s.lived, s.lived, False)) for s in (joined, hazards, other))
    assert found == pytest.approx(np.r_[young[: reach - 1], old[reach - 1 :]])


def test_the_sons_shared_out_are_the_sons_born(run, small):
    assert run(small).models["male"].life_table.births.sum() == pytest.approx(sons_born(small))


def test_mating_success_by_age_class(run, small):
    table = run(small.drop(columns="father_id"), MATING, "age,share\n8,0.6\n9,0.2\n12,0.2\n").models["male"].life_table
    assert (table.births[[8, 9, 12]] / sons_born(small)).tolist() == pytest.approx([0.6, 0.2, 0.2])
    assert table.birth_rate[8] == pytest.approx(0.6 * sons_born(small) / table.exposure_years[8])


def test_mating_success_by_dated_observation(run, small):
    natal = small[(small.sex == "M") & (small.entry_date == small.birth_date)]
    male = natal[natal.exit_date - natal.birth_date > "4500D"].iloc[0]
    days = [male.birth_date + dt.timedelta(days=round(age * 365.25)) for age in (8.5, 8.7, 11.2)]
    rows = "".join(f"{male.id},{day:%Y-%m-%d},{hours}\n" for day, hours in zip(days, (1, 2, 1), strict=True))
    result = run(small, MATING, "id,date,consort_hours\n" + rows)
    assert (result.models["male"].life_table.births[[8, 11]] / sons_born(small)).tolist() == pytest.approx([0.75, 0.25])
    assert result.records.read == len(small) + 3


@pytest.mark.parametrize(
    ("mating", "code"),
    [
        ("age,share\n8,1\n9,-0.2\n", "negative_number"),
        ("age,share\n8,1\n70,0.2\n", "no_males_at_age"),
        ("age,share\n8,1\n8.5,0.2\n", "uneven_age"),
        ("age,share\n8,1\n9,\n", "bad_number"),
        ("id,date\nA0001,2000-01-01\nnobody,2000-01-01\n", "unknown_id"),
    ],
)
def test_bad_mating_success_names_its_line(run, small, mating, code):
    with pytest.raises(fv.InputError) as refused:
        run(small, MATING, mating)
    assert (code, "mating.csv", 3) in [(p.code, p.file, p.line) for p in refused.value.problems]


def test_too_few_paternities_give_a_life_table_and_no_matrix(run, small):
    few = small.assign(father_id=small.father_id.where((small.father_id != "").cumsum() <= 5, ""))
    males = run(few, MALES_LEAVE).models["male"]
    assert males.matrix is None
    assert "Paternities are missing: 5 of" in males.reason
    assert males.life_table.births.isna().all()
    assert males.life_table.survivorship.notna().all()


def test_without_a_resident_matrix_older_survival_is_no_data(run, small):
    males = run(small.drop(columns="mother_id"), MALES_LEAVE).models["male"]
    assert "needs the female λ" in males.reason
    assert males.life_table.survivorship.notna().tolist()[:9] == [True] * 8 + [False]


def test_a_dispersal_age_past_the_data_is_refused(run, small):
    with pytest.raises(fv.InputError, match="past the data"):
        run(small, '[dispersal]\nsex = "male"\nage = 60')


def test_a_rise_in_disappearances_shows_the_lines_to_add(run, small):
    (message,) = messages(run(simulate("primate", animals=600, dispersal="open").records), "dispersal_suspected")
    assert message.endswith(MALES_LEAVE.strip())
    # Where both sexes' deaths are all seen as disappearances, the rise in old age is no dispersal.
    assert not messages(run(small.replace({"fate": {"dead": "disappeared"}})), "dispersal_suspected")


@pytest.mark.parametrize(("immigration", "warned"), [(0, True), (1, False), (0.4, True), (2.5, True)])
def test_migration_out_of_balance(run, immigration, warned):
    records = simulate("primate", animals=4000, dispersal="open", immigration=immigration).records
    # With a hazard of 0.2 for leaving and about 0.08 for dying, 7 in 10 who vanish have left.
    left = (records.fate == "disappeared") & (np.arange(len(records)) % 10 < 7)
    records = records.assign(fate=records.fate.mask(left, "emigrated").replace("disappeared", "dead"))
    assert bool(messages(run(records, MALES_LEAVE), "migration_imbalance")) == warned


@pytest.mark.parametrize("folder", ["killer-whales", "macaques"])
def test_real_files_without_paternities(shared, folder):
    males = fv.run(shared / "field-data" / folder / "study.toml", replicates=0).models["male"]
    assert males.matrix is None
    assert "Paternities are missing" in males.reason
    assert isinstance(males.life_table, pd.DataFrame) and males.life_table.deaths.sum() > 50


def test_the_report_shows_both_sexes_and_the_correction(tmp_path):
    fv.run(ROOT / "config" / "simulated_primates.toml", replicates=0).write(tmp_path)
    assert (tmp_path / "male" / "matrix.csv").is_file() and (tmp_path / "female" / "matrix.csv").is_file()
    assert "Disappearances as censored" in (tmp_path / "figures" / "dispersal.svg").read_text(encoding="utf-8")
    assert "proves nothing" in (tmp_path / "report.html").read_text(encoding="utf-8")
