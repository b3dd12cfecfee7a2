"""λ from simulated studies, with no settings given, against the Euler-Lotka root."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fieldvital as fv
from fieldvital.simulation.individuals import simulate


def female_of(records):
    return fv.run(records, replicates=0).models["female"]


@pytest.mark.parametrize(
    ("species", "animals", "years", "limit"),
    [
        ("primate", 200_000, 15, 0.002),
        ("whale", 50_000, 30, 0.002),
        ("ungulate", 450_000, 10, 0.002),
        ("rodent", 500_000, 6, 0.008),
        ("songbird", 500_000, 6, 0.008),
    ],
)
def test_growth_rate_is_near_the_truth(species, animals, years, limit):
    study = simulate(species, animals=animals, years=years, known_fathers=0)
    female = female_of(study.records)
    assert female.births == study.truth.births
    assert female.growth_rate_se < limit / 3
    assert female.growth_rate == approx(study.truth.growth_rate, abs=limit)


@pytest.fixture(scope="module")
def primates():
    return simulate("primate", animals=40_000, years=30, known_fathers=0).records


@pytest.fixture(scope="module")
def complete(primates):
    return female_of(primates)


def chosen(records, share):
    return np.random.default_rng(1).random(len(records)) < share


def in_years(records):
    return records.assign(**{name: records[name].dt.year for name in ("birth_date", "entry_date", "exit_date")})


def test_unsexed_early_deaths(primates, complete):
    early = (primates.fate == "dead") & ((primates.exit_date - primates.birth_date).dt.days < 365)
    records = primates.assign(sex=primates.sex.mask(early & chosen(primates, 0.7), ""))
    assert female_of(records).growth_rate == approx(complete.growth_rate, abs=0.003)


def test_unknown_mothers(primates, complete):
    records = primates.assign(mother_id=primates.mother_id.mask(chosen(primates, 0.25), ""))
    assert female_of(records).growth_rate == approx(complete.growth_rate, abs=0.002)


def test_years_alone(primates, complete):
    female = female_of(in_years(primates))
    assert female.births == "flow"
    assert female.growth_rate == approx(complete.growth_rate, abs=0.004)


@pytest.mark.parametrize("recorded", [pd.DataFrame.copy, in_years])
def test_the_order_of_rows_changes_nothing(primates, recorded):
    records = recorded(primates)
    ordered, shuffled = female_of(records), female_of(records.sample(frac=1, random_state=1))
    assert (shuffled.growth_rate, shuffled.growth_rate_se) == (ordered.growth_rate, ordered.growth_rate_se)


def litters_in_a_season(width, founders=50_000, years=7):
    """Simulate apart from `simulate`: hazard 1.2 in the first year, then 0.6; twin daughters in 80% of seasons.

    Births are even over `width` years. Return the records and the true λ.
    """
    rng = np.random.default_rng(1)
    birth, death, mother, season = np.empty(0), np.empty(0), np.empty(0, dtype=int), 0.5 - width / 2
    for year in range(years):
        date = year + season + width * rng.random(len(birth) or founders)
        breeds = np.flatnonzero((death > date) & (rng.random(len(date)) < 0.8)).repeat(2) if year else None
        born = date[breeds] if year else date
        hazard = rng.exponential(size=len(born))
        age = np.where(hazard < 1.2, hazard / 1.2, 1 + (hazard - 1.2) / 0.6)
        birth, death = np.r_[birth, born], np.r_[death, born + age]
        mother = np.r_[mother, breeds if year else np.full(founders, -1)]
    start = np.datetime64("2001-01-01")
    records = pd.DataFrame(
        {
            "id": np.arange(len(birth)).astype(str),
            "sex": "F",
            "birth_date": start + np.rint(birth * 365.25).astype(int),
            "exit_date": start + np.rint(death.clip(max=years) * 365.25).astype(int),
            "fate": np.where(death < years, "dead", "alive"),
            "mother_id": np.where(mother < 0, "outside", mother.astype(str)),
        }
    )
    # The root of Euler-Lotka, with a mother's place in the season as her type. Time is counted in seasons.
    place, seasons = (np.arange(25) + 0.5) / 25 * width, np.arange(1, 60)
    ages = seasons + (place[:, None] - place)[..., None]
    young = 1.6 / 25 * np.exp(-1.2 * ages.clip(max=1) - 0.6 * (ages - 1).clip(0))
    trials = np.linspace(0.95, 1.15, 21)
    renewal = [np.linalg.eigvals(young @ trial**-seasons).real.max() for trial in trials]
    return records, np.interp(-1, np.negative(renewal), trials)


@pytest.mark.parametrize("width", [0, 0.4, 0.6])
def test_short_lives_with_narrow_and_wide_seasons(width):
    records, truth = litters_in_a_season(width)
    assert female_of(records).growth_rate == approx(truth, abs=0.008)


def test_founders_of_one_season_are_not_each_others_young():
    records, _ = litters_in_a_season(0.4, founders=2000)
    unnamed = records.replace({"mother_id": {"outside": ""}})
    assert female_of(unnamed).growth_rate == approx(female_of(records).growth_rate)
