import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.matrix.birds import bird_cycle
from fieldvital.problems import InputError

SIMPLE = {"first_year_survival": 0.5, "adult_survival": 0.8, "fecundity": 1}


def analysis(rates, **options):
    return analyze(bird_cycle(rates, **options).model(rates))


@pytest.mark.parametrize("census", ["pre", "post", 0.3])
def test_fertility_holds_survival_and_breeding_is_on_time(census):
    assert analysis(SIMPLE, census=census).growth_rate == pytest.approx(1.3)


def test_entries_at_mid_year_by_hand():
    model = analysis({"first_year_survival": 0.25, "adult_survival": 0.64, "fecundity": 2}, census=0.5).model
    assert model.stages == ("first year", "adult")
    np.testing.assert_allclose(model.projection, [[0.5, 0.8], [0.4, 0.64]])


def test_three_stages_solve_the_quadratic():
    found = analysis(SIMPLE | {"subadult_survival": 0.6}, first_breeding_age=2)
    assert found.model.stages == ("first year", "second year", "adult")
    assert found.growth_rate == pytest.approx((0.8 + (0.64 + 4 * 0.3) ** 0.5) / 2)


def test_senescence_solves_the_chapters_equation_14():
    rate, w = analysis(SIMPLE, last_breeding_age=5).growth_rate, 6
    assert rate - 0.8 == pytest.approx(0.5 * (1 - (0.8 / rate) ** (w - 1)))


@settings(max_examples=60, deadline=None)
@given(
    st.lists(st.floats(0.1, 0.9), min_size=5, max_size=5),
    st.integers(1, 4),
    st.none() | st.integers(3, 7),
    st.sampled_from([0, 1]) | st.floats(0, 1),
)
def test_every_model_solves_the_euler_lotka_equation(chances, first, span, census):
    p0, p1, p, b1, b2 = chances
    last = span and first + span
    starts = {age: b for age, b in [(1, b1), (2, b2)] if age >= first}
    rates = {"first_year_survival": p0, "subadult_survival": p1, "adult_survival": p, "fecundity": 3}
    rates |= {"first_fecundity": 2} | {f"breeding_at_{age}": b for age, b in starts.items()}
    rate = analysis(rates, first_breeding_age=first, last_breeding_age=last, census=census).growth_rate
    waiting, breeders, total = p0 / rate, 0, 0
    for age in range(1, (last or first + 3) + 1):
        novices = waiting * (starts.get(age, 1) if age >= first else 0)
        total += 2 * novices + 3 * breeders
        waiting, breeders = (waiting - novices) * p1 / rate, (breeders + novices) * p / rate
    assert total + (0 if last else 3 * breeders / (1 - p / rate)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("daily", "adult", "fecundity", "first_year"), [(0.96029, 0.575, 1.513, 0.281), (0.96686, 0.422, 1.782, 0.324)]
)
def test_published_vireo_and_thrush(daily, adult, fecundity, first_year):
    rates = {
        "clutch": 4,
        "broods": 2,
        "sex_ratio": 0.5,
        "daily_nest_survival": daily,
        "nest_days": 24,
        "adult_survival": adult,
    }
    low, high = (rates | {"first_year_survival": first_year + change} for change in (-0.0005, 0.0005))
    assert bird_cycle(low).formula_values(low)["fecundity"] == pytest.approx(fecundity, abs=5e-4)
    assert analysis(low).growth_rate < 1 < analysis(high).growth_rate


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"first_year_survival": 1.2}, {"census": 0.5}, '"first_year_survival" is 1.2'),
        ({"first_fecundty": 1}, {}, 'Did you mean "first_fecundity"'),
        ({"clutch": 4}, {}, 'does not use "clutch"'),
        ({"breeding_at_2": 0.5}, {}, 'does not use "breeding_at_2"'),
        ({"fecundity": -1}, {}, '"fecundity" is -1'),
        ({}, {"first_breeding_age": 2}, "needs subadult_survival"),
        ({}, {"first_breeding_age": 3, "last_breeding_age": 2}, "before the first"),
        ({}, {"census": 6}, "fraction of a year"),
    ],
)
def test_bad_rates_are_named(change, options, words):
    with pytest.raises(InputError, match=words):
        analysis(SIMPLE | change, **options)
