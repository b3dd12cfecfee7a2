"""Plain counts from simulated records are held against the truth, within four standard errors."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldvital.problems import InputError
from fieldvital.simulation.individuals import simulate
from fieldvital.simulation.life_histories import LIFE_HISTORIES, BreedingSeason

START, END = pd.Timestamp("1990-01-01"), pd.Timestamp("2019-12-31")
YEAR = pd.Timedelta(days=365.25)
LIVES = LIFE_HISTORIES | {"new year": replace(LIFE_HISTORIES["ungulate"], season=BreedingSeason(364, 12))}
SEXES = [("female", "F", "mother_id"), ("male", "M", "father_id")]


@cache
def study(name, **options):
    return simulate(LIVES[name], animals=60_000, **options)


def age_at(records, date):
    return ((date - records.birth_date) / YEAR).to_numpy()


def exposure(records, low, high):
    entry, last = age_at(records, records.entry_date), age_at(records, records.exit_date)
    return (last.clip(low, high) - entry.clip(low, high)).sum()


def parents(records, link):
    young = records[records[link] != ""]
    return young, records.set_index("id").loc[young[link]].set_axis(young.index)


@given(
    name=st.sampled_from(list(LIVES)),
    animals=st.integers(1, 400),
    years=st.integers(1, 30),
    seed=st.integers(0, 10**6),
    dispersal=st.sampled_from(["none", "hidden", "open"]),
    loss_rate=st.sampled_from([0, 0.1, 10]),
)
def test_records_are_consistent(name, **options):
    records = simulate(LIVES[name], **options).records
    end = pd.Timestamp(1989 + options["years"], 12, 31)
    assert records.id.is_unique and len(records) >= 4
    assert (records.birth_date <= records.entry_date).all() and (records.entry_date >= START).all()
    assert records.exit_date.between(records.entry_date, end).all()
    assert (records.exit_date[records.fate == "alive"] == end).all()
    assert ((records.mother_id != "") == (records.entry_date == records.birth_date)).all()
    for _, sex, link in SEXES:
        young, parent = parents(records, link)
        assert (parent.sex == sex).all()
        assert young.birth_date.between(parent.entry_date, parent.exit_date).all()


@pytest.mark.parametrize("name", LIVES)
def test_size_and_growth_match_the_truth(name):
    records, truth = study(name).records, study(name).truth
    # Short-lived populations drift, so they are judged more widely.
    drift = 4 if name in ("rodent", "songbird") else 1
    assert len(records) == pytest.approx(60_000, rel=0.06 * drift)
    first = (records.birth_date < START).sum()
    assert ((records.fate == "alive").sum() / first) ** (1 / 30) == pytest.approx(truth.growth_rate, abs=0.002 * drift)


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize(("sex", "code", "link"), SEXES)
def test_survivorship_and_birth_rates_match_the_truth(name, sex, code, link):
    records, truth = study(name).records, study(name).truth
    rates = truth.rates[truth.rates.sex == sex].set_index("age")
    own = records[records.sex == code]
    young, parent = parents(records, link)
    parent_age = age_at(parent, young.birth_date)
    entry, last, at_end = (age_at(own, date) for date in (own.entry_date, own.exit_date, END))
    for age, (survivorship, birth_rate) in rates.loc[1:25, ["survivorship", "birth_rate"]].iterrows():
        cohort = (entry == 0) & (at_end > age)
        survivors = survivorship * cohort.sum()
        assert abs((last[cohort] >= age).sum() - survivors) < 4 * survivors**0.5 + 2
        if truth.births == "flow":
            born, at_risk = (np.floor(parent_age) == age).sum(), exposure(own, age, age + 1)
        else:
            born, at_risk = (np.rint(parent_age) == age).sum(), ((entry <= age) & (last > age)).sum()
        expected = 2 * birth_rate * at_risk
        assert abs(born - expected) < 4 * ((LIVES[name].litter_size + 1) * expected) ** 0.5 + 4


def test_a_season_may_span_new_year():
    young, mother = parents(study("new year").records, "mother_id")
    assert set(young.birth_date.dt.month) == {11, 12, 1}
    season = (young.birth_date + pd.Timedelta(days=180)).dt.year
    assert not pd.concat([young.mother_id, season], axis=1).duplicated().any()
    assert 1.8 < age_at(mother, young.birth_date).min() < 2


def test_a_primates_births_are_spaced():
    young, _ = parents(study("primate").records, "mother_id")
    assert young.groupby("mother_id").birth_date.diff().min() > YEAR / 2


def test_loss_and_unknown_fathers():
    records = study("primate", loss_rate=0.05, known_fathers=0.4).records
    assert len(records) == pytest.approx(60_000, rel=0.03)
    assert (records.fate == "censored").sum() / exposure(records, 0, 99) == pytest.approx(0.05, rel=0.03)
    assert (records.father_id != "").sum() / (records.mother_id != "").sum() == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize(("name", "sex", "age"), [("primate", "M", 7), ("songbird", "F", 1)])
def test_hidden_dispersal_changes_only_fates(name, sex, age):
    closed, hidden = study(name).records, study(name, dispersal="hidden").records
    old = (closed.sex == sex) & (age_at(closed, closed.exit_date) > age) & (closed.fate == "dead")
    pd.testing.assert_frame_equal(hidden, closed.assign(fate=closed.fate.mask(old, "disappeared")))


@pytest.mark.parametrize(
    ("name", "code", "immigration"), [("primate", "M", 1), ("primate", "M", 0.5), ("songbird", "F", 1)]
)
def test_immigrants_arrive_at_a_share_of_the_balancing_rate(name, code, immigration):
    life, simulation = LIVES[name], study(name, dispersal="open", immigration=immigration)
    records, age = simulation.records, life.dispersal_age
    arrivals = records[(records.entry_date > START) & (records.mother_id == "")]
    assert set(arrivals.sex) == {code} and age_at(arrivals, arrivals.entry_date).min() > age - 0.01
    # In a closed population, the sexes' exposures are as their discounted years of life.
    x = np.arange(age + 0.005, 60, 0.01)
    lived = {c: simulation.truth.growth_rate**-x @ life.mortality[s].survivorship(x) for s, c, _ in SEXES}
    other = "F" if code == "M" else "M"
    closed = exposure(records[records.sex == other], age, 99) * lived[code] / lived[other]
    assert len(arrivals) == pytest.approx(immigration * life.emigration_rate * closed, rel=0.08)
    balance = exposure(records[records.sex == code], age, 99) / closed
    assert balance == pytest.approx(1, abs=0.06) if immigration == 1 else balance < 0.85


def test_the_seed_decides_the_study():
    assert simulate(seed=5).records.equals(simulate(seed=5).records)
    assert not simulate(seed=5).records.equals(simulate(seed=6).records)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"life_history": "primat"}, 'Did you mean "primate"'),
        ({"animals": 0}, "animals"),
        ({"animals": "many"}, "animals"),
        ({"years": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"start_year": 90}, "start_year"),
        ({"known_fathers": 40}, "known_fathers"),
        ({"loss_rate": np.nan}, "loss_rate"),
        ({"immigration": -1}, "immigration"),
        ({"dispersal": True}, "none, hidden, open"),
        ({"life_history": "ungulate", "years": 250}, "fewer years"),
    ],
)
def test_bad_arguments_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate(**options)
