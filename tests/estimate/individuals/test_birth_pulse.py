"""First-year survival 0.5, adult survival 0.8 and one daughter a year from age 1 give λ = 1.3."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

JUNE, NEW_YEAR = 151, 0


def cohorts(peak=JUNE, spread=0, size=250, years=(0, 1), pulses=3):
    """Cohorts that follow those rates exactly. Deaths fall between seasons, and daughters leave at birth."""
    alive = [size] + [round(size * 0.5 * 0.8**age) for age in range(pulses)]

    def day(year, place):
        return peak + 365 * year + (year > 3) + (place % 3 - 1) * spread

    rows = []
    for year in years:
        for i in range(size):
            name, born, lived = f"f{year}-{i}", day(year, i), sum(i < count for count in alive[1:])
            if lived < pulses:
                rows.append((name, born, born, born + 365 * lived + 180, "dead", "outside"))
            else:
                rows.append((name, born, born, day(year + pulses, 2) + 5, "censored", "outside"))
            for age in range(1, lived + 1):
                birth = day(year + age, i + age)
                rows.append((f"{name}-{age}", birth, birth, birth, "censored", name))
    return rows


@pytest.mark.parametrize("estimator", ["exposure", "kaplan-meier"])
@pytest.mark.parametrize(("census", "fertility"), [("post", [0.5, 0.8, 0.8]), ("pre", [0.5, 0.5, 0.5])])
def test_entries_by_hand(run, animals, estimator, census, fertility):
    female = run(animals(cohorts()), estimator=estimator, census=census, births="pulse").models["female"]
    assert female.rates.P.tolist() == approx([0.5 if census == "post" else 0.8, 0.8, 0.8])
    assert female.rates.F.tolist() == approx(fertility)
    assert female.growth_rate == approx(1.3)


@pytest.mark.parametrize("census", ["post", "pre"])
def test_chapter_by_hand(run, animals, census):
    table = animals(cohorts(NEW_YEAR, years=[0]))
    result = run(table, "end = 2004-01-01", estimator="alberts-altmann", census=census, births="pulse")
    death = 180 / 365.25, 545 / 365.25 - 1, 910 / 365.25 - 2
    hazard = np.array([125, 25, 20]) / (
        np.array([125, 100, 80 * (1095 / 365.25 - 2)]) + np.multiply([125, 25, 20], death)
    )
    assert result.models["female"].growth_rate == approx(np.roots([-1, *np.cumprod(1 - hazard)]).real.max())


@pytest.mark.parametrize("census", ["post", "pre"])
@pytest.mark.parametrize("step", [0.5, 1, 2])
def test_counted_cohort(run, census, step):
    table = pd.DataFrame({"age": [0, step], "entered": [100, 50], "deaths": [50, 10], "births": [50, 40]})
    female = run(table, births="pulse", census=census, step_years=step).models["female"]
    assert female.growth_rate == approx(1.3)
    assert female.growth_rate_per_year == approx(1.3 ** (1 / step))


@pytest.mark.parametrize("peak", [JUNE, NEW_YEAR, 360])
def test_a_birth_belongs_to_the_nearest_birthday(run, animals, peak):
    female = run(animals(cohorts(peak, spread=15))).models["female"]
    assert female.births == "pulse"
    assert female.life_table.births[:3].tolist() == [250, 200, 160]
    assert female.growth_rate == approx(1.3)


@pytest.mark.parametrize(
    ("window", "births"),
    [
        ("start = 2002-06-05", [125, 200, 160]),
        ("end = 2005-06-05", [250, 200, 80]),
        ("end = 2005-05-25", [250, 200, 80]),
    ],
)
def test_a_season_cut_by_the_window_counts_nowhere(run, animals, window, births):
    result = run(animals(cohorts(spread=15)), window)
    female = result.models["female"]
    assert female.life_table.births[:3].tolist() == births
    assert female.life_table.birth_denominator[:3].tolist() == births
    assert female.growth_rate == approx(1.3)
    assert "partial_season" in {problem.code for problem in result.problems}


@pytest.mark.parametrize("size", [250, 2500])
def test_one_nominal_birth_date_a_year_is_a_season(run, animals, size):
    female = run(animals(cohorts(size=size, years=[0]))).models["female"]
    assert female.births == "pulse"
    assert female.growth_rate == approx(1.3)


def test_flow_on_seasonal_births_is_warned_of(run, animals):
    problems = run(animals(cohorts(spread=15)), births="flow").problems
    assert [problem.severity for problem in problems if problem.code == "birth_pattern"] == ["warning"]


@pytest.mark.parametrize("census", ["post", "pre"])
def test_mothers_that_die_on_breeding(run, animals, census):
    """Half live to breed, bear two daughters on their first birthday and die that day: λ is 1."""
    rows = []
    for year in range(3):
        born = JUNE + 365 * year
        for i in range(40):
            leaves = (born, "censored") if year == 2 else (born + (365 if i < 20 else 180), "dead")
            rows.append((f"{year}-{i}", born, born, *leaves, f"{year - 1}-{i % 20}"))
    assert run(animals(rows), births="pulse", census=census).models["female"].growth_rate == approx(1)


def test_half_year_steps_in_a_yearly_season_are_warned_of(run, animals):
    """Classes then alternate between breeding and not, so one class cannot stand for all later ages."""
    for step, warned in ((0.5, True), (1, False)):
        problems = run(animals(cohorts(spread=15)), step_years=step).problems
        assert any(p.code == "step_within_season" and p.severity == "warning" for p in problems) == warned
