from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fieldvital.problems import InputError
from fieldvital.simulation.life_histories import LIFE_HISTORIES, BreedingSeason, LifeHistory, Siler
from fieldvital.simulation.truth import true_rates

PRIMATE = LIFE_HISTORIES["primate"]


def constant(hazard):
    return Siler(0, 1, hazard, 0, 1)


@pytest.mark.parametrize(
    ("name", "growth_rate", "births"),
    [
        ("primate", 1.04, "flow"),
        ("whale", 1.02, "flow"),
        ("rodent", 0.97, "flow"),
        ("ungulate", 1.10, "pulse"),
        ("songbird", 1.02, "pulse"),
    ],
)
def test_life_histories_are_as_described(name, growth_rate, births):
    truth = true_rates(LIFE_HISTORIES[name])
    assert truth.growth_rate == pytest.approx(growth_rate, abs=0.005)
    assert truth.births == births
    assert truth.life_expectancy["male"] < truth.life_expectancy["female"]


def test_flow_with_constant_rates_by_hand():
    # With hazard h and fertility m from age 1, Euler-Lotka is m exp(-(r + h)) / (r + h) = 1.
    # Take h = 0.4 and r = 0.1.
    m = 0.5 * np.exp(0.5)
    truth = true_rates(LifeHistory(constant(0.4), constant(0.5), (0,) + (m,) * 80, (0,) + (1,) * 80))
    assert truth.growth_rate == pytest.approx(np.exp(0.1), abs=1e-7)
    assert truth.net_reproductive_rate == pytest.approx(m * np.exp(-0.4) / 0.4)
    assert truth.generation_time == pytest.approx(np.log(m * np.exp(-0.4) / 0.4) / 0.1)
    assert truth.life_expectancy == pytest.approx({"female": 2.5, "male": 2})
    rates = truth.rates.set_index(["sex", "age"])
    assert rates.loc[("male", 3)].tolist() == pytest.approx([np.exp(-1.5), 0.6 * np.exp(0.6)])


def test_pulse_by_hand():
    # Survival 0.5 in the first year and 0.8 later, one daughter a year from age 1: λ = 0.8 + 0.5.
    mortality = Siler(40 * np.log(0.8 / 0.5), 40, -np.log(0.8), 0, 1)
    yearly = (0,) + (1,) * 100
    life = LifeHistory(mortality, mortality, yearly, yearly, BreedingSeason(1, 20), litter_size=2)
    assert true_rates(life).growth_rate == pytest.approx(1.3, abs=1e-7)
    assert true_rates(life).net_reproductive_rate == pytest.approx(0.5 / 0.2)


def test_generation_time_of_a_stationary_population():
    # Half live to breed, once, at age 2, and have two daughters.
    mortality = constant(np.log(2) / 2)
    truth = true_rates(LifeHistory(mortality, mortality, (0, 0, 2), (0, 1), BreedingSeason(100, 5), litter_size=4))
    assert (truth.growth_rate, truth.generation_time) == pytest.approx((1, 2), abs=1e-6)


@given(st.sampled_from(["primate", "whale", "rodent"]), st.floats(0.2, 5))
def test_root_satisfies_adaptive_quadrature(name, scale):
    life = LIFE_HISTORIES[name]
    life = replace(life, fertility=np.array(life.fertility) * scale)
    growth_rate = true_rates(life).growth_rate

    def discounted(age):
        return growth_rate**-age * life.female_mortality.survivorship(age)

    total = sum(m * quad(discounted, age, age + 1)[0] for age, m in enumerate(life.fertility))
    assert total == pytest.approx(1, abs=1e-8)


def test_cumulative_hazard_integrates_silers_hazard():
    expected = quad(lambda x: 0.4 * np.exp(-1.2 * x) + 0.03 + 0.003 * np.exp(0.2 * x), 0, 17)[0]
    assert Siler(0.4, 1.2, 0.03, 0.003, 0.2).cumulative_hazard(17) == pytest.approx(expected)


def test_changing_a_truth_leaves_the_next_one_alone():
    rates = true_rates(PRIMATE).rates
    rates.loc[0, "survivorship"] = 0
    assert true_rates(PRIMATE).rates.loc[0, "survivorship"] == 1


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Siler(-1, 1, 0.1, 0, 1), "0 or more"),
        (lambda: constant(0), "outlive"),
        (lambda: BreedingSeason(400, 5), "centre_day"),
        (lambda: BreedingSeason(100, 90), "spread_days"),
        (lambda: replace(PRIMATE, fertility=()), "fertility"),
        (lambda: replace(PRIMATE, mating_success=(0, np.nan)), "mating_success"),
        (lambda: replace(PRIMATE, fertility=(0, 0.6), season=BreedingSeason(1, 5)), "one litter"),
        (lambda: replace(PRIMATE, dispersing_sex="M"), "dispersing_sex"),
        (lambda: true_rates(replace(PRIMATE, fertility=(0, 1e-9))), "λ outside"),
    ],
)
def test_bad_life_histories_are_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()
