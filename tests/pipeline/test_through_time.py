"""Estimates as of a date and by period, what changed between two exports, and alerts."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.analysis.changes.comparison import contributions, contributions_by_age
from fieldvital.archive.comparing import compare
from fieldvital.cli import main
from fieldvital.estimate.ages.rates import AgeRates
from fieldvital.matrix.leslie import Timing, leslie_entries, leslie_model
from fieldvital.pipeline.alerts import fired
from fieldvital.pipeline.job import open_job
from fieldvital.simulation.individuals import simulate
from fieldvital.uncertainty.intervals import homogeneity_p_value


@pytest.fixture(scope="module")
def records():
    return simulate("primate", animals=700, seed=6).records


@pytest.fixture
def study(tmp_path):
    def study(table, settings="", name="study"):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        (tmp_path / f"{name}.toml").write_text(f'[individuals]\nfile = "{name}.csv"\n{settings}')
        return tmp_path / f"{name}.toml"

    return study


def cut(records, date):
    known = records[records.entry_date <= date]
    return known.assign(
        fate=known.fate.mask(known.exit_date > date, "alive"), exit_date=known.exit_date.clip(upper=date)
    )


def changes_between(before, after, **stored):
    stored = fv.run(before, replicates=0).to_dict() | stored
    return compare(open_job(before), stored, open_job(after), fv.run(after, replicates=0).findings)


@pytest.mark.parametrize("species", ["primate", "ungulate"])
def test_as_of_equals_a_file_cut_by_hand(species):
    records = simulate(species, animals=700, years=15, dispersal="open").records
    as_of, by_hand = (
        fv.run(records, as_of="2000-06-05", replicates=100),
        fv.run(cut(records, "2000-06-05"), replicates=100),
    )
    assert as_of.to_dict()["models"] == by_hand.to_dict()["models"]
    assert as_of.records.used == by_hand.records.used < as_of.records.read


def test_as_of_after_the_last_record_adds_no_time(records):
    undated = records.assign(exit_date=records.exit_date.mask(records.fate == "alive"))
    late, plain = (fv.run(undated, replicates=0, as_of=date).models["female"] for date in ("2050-01-01", None))
    assert late.growth_rate == plain.growth_rate


def test_a_year_that_starts_in_october(study):
    rows = [
        ("a", "2019-10-01", "2020-10-02", "dead"),
        ("b", "2019-10-01", "2020-10-01", "dead"),
        ("c", "2019-10-01", "2021-03-01", "alive"),
    ]
    table = pd.DataFrame(rows, columns=["id", "birth_date", "exit_date", "fate"]).assign(sex="F")
    periods = (
        fv.run(study(table, '[periods]\nyears = 1\nyear_starts = "10-01"')).tables["periods"].query("model == 'female'")
    )
    assert periods[["start", "end", "deaths"]].values.tolist() == [
        ["2019-10-01", "2020-09-30", 0],
        ["2020-10-01", "2021-03-01", 2],
    ]
    assert (periods.exposure_years * 365.25).tolist() == pytest.approx([3 * 366, 1 + 0 + 151])


def test_periods_sum_to_the_total(records, study, tmp_path):
    result = fv.run(study(records, "[periods]\nyears = 7"), replicates=0)
    periods, columns = result.tables["periods"], ["exposure_years", "deaths", "births"]
    total = result.models["female"].life_table[columns].sum()
    assert periods[periods.model == "female"][columns].sum().tolist() == pytest.approx(total.tolist())
    result.write(tmp_path / "out")
    assert (tmp_path / "out" / "figures" / "periods.svg").is_file() and (tmp_path / "out" / "periods.csv").is_file()


def test_a_moving_window_finds_a_change(study):
    simulated = simulate("primate", animals=20_000, years=20, known_fathers=0)
    records = simulated.records
    halved = records[(records.birth_date < "2005") | (records.index % 2 == 0) | (records.mother_id == "")]
    periods = fv.run(study(halved, "[periods]\nyears = 5\nevery = 1"), replicates=0).tables["periods"]
    females = periods[periods.model == "female"]
    assert len(females) == 16
    assert females["lambda"].iloc[5] == pytest.approx(simulated.truth.growth_rate, abs=0.01)
    # Half the births in a generation of 11.3 years cost a factor of about 2 ** (1 / 11.3).
    assert females["lambda"].iloc[-1] == pytest.approx(simulated.truth.growth_rate / 2 ** (1 / 11.3), abs=0.01)


def test_homogeneity_by_hand():
    # Logs 0 and 0.196 sqrt(2), each with error 0.1, differ by 1.96 standard errors.
    estimates = np.exp([0, 0.1959964 * np.sqrt(2)])
    assert homogeneity_p_value(estimates, 0.1 * estimates) == pytest.approx(0.05, abs=1e-6)


def test_what_changed_in_the_records(records, study):
    before = cut(records, "2015-01-01")
    after, dead = (
        records.copy(),
        before[(before.fate == "dead") & ~before.id.isin([*records.mother_id, *records.father_id])],
    )
    after.loc[dead.index[0], "exit_date"] += pd.Timedelta(days=3)
    changes = changes_between(study(before.drop(dead.index[1:3]), name="old"), study(after.drop(dead.index[3])))
    deaths = (records.fate == "dead") & (records.exit_date > "2015-01-01")
    expected = {"new birth": len(records) - len(before), "added": 2, "removed": 1, "new death": deaths.sum() + 2}
    assert changes.animals == expected | {"new exit": 0, "corrected": 1}
    assert changes.records.query("change == 'corrected'")[["id", "field"]].values.tolist() == [
        [dead.id.iloc[0], "exit_date"]
    ]


def test_the_change_in_lambda_is_split_and_sums(records, study):
    before, settings = cut(records, "2015-01-01"), '[model]\nestimator = "alberts-altmann"'
    old, new = study(before, name="old"), study(records, settings)
    rates = [
        fv.run(path, replicates=0).models["female"].growth_rate for path in (old, study(before, settings, "mid"), new)
    ]
    changes = changes_between(old, new, models={"female": {"lambda": rates[0] - 0.01}})
    female = changes.growth.set_index("model").loc["female"]
    assert [female.version, female.settings, female.data] == pytest.approx([0.01, *np.diff(rates)])
    assert changes.contributions.query("model == 'female'").contribution.sum() == pytest.approx(female.data, abs=1e-10)
    assert changes.settings == ("model.estimator",)


def test_a_later_end_is_no_change_of_settings_for_the_old_records(records, study):
    def undated(table):
        return table.assign(exit_date=table.exit_date.mask(table.fate == "alive"))

    old = study(undated(cut(records, "2015-01-01")), "[study]\nend = 2015-01-01", "old")
    assert (changes_between(old, study(undated(records), "[study]\nend = 2019-12-31")).growth.settings == 0).all()


def test_infant_deaths_are_put_down_to_infant_survival(records, study):
    infants = (records.fate == "alive") & (records.birth_date > "2019-03-01")
    changes = changes_between(
        study(records, name="old"), study(records.assign(fate=records.fate.mask(infants, "dead")))
    )
    moved = changes.contributions.query("model == 'female' and abs(contribution) > 1e-9")
    assert moved[["rate", "age"]].values.tolist() == [["survival", 0]] and moved.contribution.item() < 0


LIVES = st.tuples(st.lists(st.tuples(st.floats(0.1, 0.95), st.floats(0.05, 1)), min_size=2, max_size=8), st.booleans())


@given(LIVES, LIVES, st.sampled_from([Timing("flow"), Timing("pulse"), Timing("pulse", "pre")]))
def test_contributions_sum_whatever_the_classes(first, second, timing):
    lives, rates = [], []
    for pairs, is_open in (first, second):
        survival, births = np.array(pairs).T
        lives.append(AgeRates(survival, (1 + survival) / 2, births, is_open))
        rates.append(fv.analyze(leslie_model(leslie_entries(lives[-1], timing), timing, is_open)).growth_rate)
    assert contributions_by_age(*lives, timing).contribution.sum() == pytest.approx(rates[1] - rates[0], abs=1e-8)


def test_contributions_of_matrix_entries_by_hand():
    before, after = (fv.MatrixModel(survival=[[p]], fertility=[[f]]) for p, f in ((0.5, 0.4), (0.7, 0.3)))
    assert contributions(before, after).contribution.tolist() == pytest.approx([0.2, -0.1])


@pytest.mark.parametrize(
    ("rule", "status"), [("declining = true", 3), ("lambda_below = 0.5", 0), ("lambda_below = 1", 3)]
)
def test_an_alert_gives_status_three_and_a_line(records, study, tmp_path, rule, status):
    few_births = records[(records.index % 4 == 0) | (records.mother_id == "")]
    arguments = [
        "run",
        str(study(few_births, f"[alerts]\n{rule}")),
        "--out",
        str(tmp_path / "out"),
        "--json",
        "--no-report",
    ]
    done = CliRunner().invoke(main, [*arguments, "--replicates", "0"])
    assert (done.exit_code, "alert: female" in done.stderr) == (status, status == 3)
    assert bool(json.loads(done.stdout)["alerts"]) == (status == 3)


def test_alerts_on_a_change(records, study):
    result = fv.run(study(records, "[alerts]\nlambda_change = 0.02"), replicates=0)
    now = result.models["female"].growth_rate

    def alerts(model, earlier):
        return fired(result.study.alerts, result.findings, {"models": {model: {"lambda": earlier}}})

    assert [len(alerts("female", now + step)) for step in (-0.03, 0.01, 0.03)] == [1, 0, 1]
    assert "no longer" in alerts("north/female", 1.0)[0]
