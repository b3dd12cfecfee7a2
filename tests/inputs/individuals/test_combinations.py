"""Tables and settings used together, on a simulated population whose rates are known by construction.

Every animal is born on 1 June and dies on 1 September, aged 4. Of each cohort's 12 females and 12 males, the
four-year-olds pair off and have a daughter and a son each on that birthday. So both sexes replace themselves exactly.
"""

import pandas as pd
import pytest

import fieldvital as fv

PAIRS = 12


@pytest.fixture(scope="module")
def animals():
    rows = [
        {
            "id": f"{sex}{year}-{pair}",
            "sex": sex,
            "birth_date": f"{year}-06-01",
            "entry_date": max(f"{year}-06-01", "2000-01-01"),
            "exit_date": min(f"{year + 4}-09-01", "2019-12-31"),
            "fate": "dead" if year + 4 < 2020 else "alive",
            "mother_id": f"F{year - 4}-{pair}" if year >= 2000 else "",
            "father_id": f"M{year - 4}-{pair}" if year >= 2000 else "",
        }
        for year in range(1996, 2020)
        for pair in range(PAIRS)
        for sex in "FM"
    ]
    return pd.DataFrame(rows)


@pytest.fixture
def run(tmp_path):
    def run(individuals, settings="", as_of=None, **tables):
        text = ""
        for name, table in {**tables, "individuals": individuals}.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
            text += f'[{name}]\nfile = "{name}.csv"\n'
        (tmp_path / "study.toml").write_text(text + settings)
        return fv.run(tmp_path / "study.toml", replicates=0, as_of=as_of)

    return run


def births_of(animals):
    return animals[animals.mother_id != ""][["mother_id", "birth_date", "sex"]]


def matings_of(animals):
    young = animals[animals.father_id != ""]
    return pd.DataFrame({"id": young.father_id, "date": young.birth_date.str[:4] + "-02-01"})


def windows_of(animals, start="2000-01-01"):
    females = animals[animals.sex == "F"]
    return pd.DataFrame({"id": females.id, "start_date": start, "stop_date": "2019-12-31"})


def codes(result):
    return {problem.code for problem in result.problems if problem.severity == "warning"}


def assert_replacement(result):
    """At the fourth birthday each animal has one young of its own sex."""
    for model in result.models.values():
        assert model.life_table.birth_rate[3] == pytest.approx(1)


def test_sons_born_outside_the_windows_still_have_fathers(animals, run):
    births = births_of(animals).query("birth_date > '2010'")
    result = run(animals, births=births, fertility_windows=windows_of(animals, "2010-01-01"))
    assert_replacement(result)
    assert "births_missing" not in codes(result)


def test_mothers_unknown_before_the_windows_add_nothing_inside_them(animals, run):
    unlinked = animals.assign(mother_id=animals.mother_id.where(animals.birth_date > "2010", ""))
    assert_replacement(run(unlinked, fertility_windows=windows_of(animals, "2010-01-01")))


def test_young_of_unwatched_females_are_not_given_to_the_watched(animals, run):
    unlinked = animals.assign(mother_id=animals.mother_id.where(animals.id.str.contains("-[0-5]$"), ""))
    assert_replacement(run(unlinked, fertility_windows=windows_of(animals[animals.id.str.contains("-[0-5]$")])))


def test_mothers_unknown_at_random_are_still_shared_out_in_windows(animals, run):
    unlinked = animals.assign(mother_id=animals.mother_id.mask(animals.id.str.contains("-[0-2]$"), ""))
    assert_replacement(run(unlinked, fertility_windows=windows_of(animals, "2010-01-01")))


def test_a_table_of_births_that_begins_late_is_flagged(animals, run):
    assert "births_missing" in codes(run(animals, births=births_of(animals).query("birth_date > '2010'")))
    assert "births_missing" not in codes(run(animals, births=births_of(animals)))


def test_as_of_accepts_matings_and_windows_of_animals_yet_to_be_born(animals, run):
    windows = windows_of(animals).assign(start_date=animals.entry_date)
    result = run(animals, as_of="2010-12-31", mating_success=matings_of(animals), fertility_windows=windows)
    assert_replacement(result)
    assert "unknown_id" not in codes(result)


def test_as_of_accepts_mating_success_at_an_age_not_yet_reached(animals, run):
    success = pd.DataFrame({"age": [3, 9], "success": [5, 1]})
    assert "no_males_at_age" in codes(run(animals, as_of="2010-12-31", mating_success=success))


def test_each_period_has_its_own_matings(animals, run):
    matings = matings_of(animals)
    younger = "M" + (matings.date.str[:4].astype(int) - 3).astype(str) + "-0"
    matings["id"] = matings.id.where(matings.date < "2010", younger)
    rates = run(animals, "[periods]\nyears = 10", mating_success=matings).tables["period_rates"]
    breeding = rates[(rates.model == "male") & (rates.births > 0)]
    assert breeding[["start", "age"]].to_numpy().tolist() == [["2000-01-01", 3], ["2010-01-01", 2]]


def from_elsewhere(animals, chosen):
    return animals.assign(place=chosen.map({True: "away", False: "here"}), entry_date=animals.entry_date.mask(chosen))


def test_a_table_of_births_shows_when_an_arrival_was_here(animals, run):
    table = from_elsewhere(animals, animals.id == "F2005-0").drop(columns=["mother_id", "father_id"])
    result = run(table, 'born_here = { place = "here" }', births=births_of(animals))
    assert result.models["female"].animals == 24 * PAIRS


@pytest.mark.parametrize("dated_matings", [False, True])
def test_sons_of_males_left_out_are_not_given_to_the_rest(animals, run, dated_matings):
    table = from_elsewhere(animals, animals.id.str.match("M199"))
    tables = {"mating_success": matings_of(animals)} if dated_matings else {}
    table = table.drop(columns="father_id") if dated_matings else table
    result = run(table, 'born_here = { place = "here" }\nborn_elsewhere = "exclude"', **tables)
    assert_replacement(result)


def test_mating_classes_wider_than_the_step_are_flagged(animals, run):
    assert "mating_classes" in codes(
        run(animals, mating_success=pd.DataFrame({"age": [0, 2, 4], "success": [0, 3, 1]}))
    )


def test_exit_ages_in_whole_years_are_flagged(animals, run):
    table = animals.assign(exit_date="", exit_age=animals.fate.map({"dead": 4}))
    assert "whole_ages" in codes(run(table))


def test_as_of_before_the_start_is_refused(animals, run):
    with pytest.raises(fv.InputError, match="before the study's start"):
        run(animals, "[study]\nstart = 2005-01-01", as_of="2004-01-01")


def test_a_regression_with_no_slope_gives_no_matrix(animals, run):
    """No female dies, so their survivorship is level and says nothing of the males'."""
    table = animals.assign(fate=animals.fate.mask(animals.sex == "F", "censored"))
    result = run(table, '[dispersal]\nsex = "male"\nage = 2\nmethod = "regression"')
    assert "regression fails" in result.models["male"].reason


def test_a_period_may_lack_the_oldest_age_of_mating_success(animals, run):
    table = animals.copy()
    table.loc[table.id == "M2005-0", "exit_date"] = "2018-09-01"
    success = pd.DataFrame({"age": [3, 12], "success": [50, 1]})
    rates = run(table, "[periods]\nyears = 10", mating_success=success).tables["period_rates"]
    assert rates.query("model == 'male' and start == '2000-01-01' and age == 3").births.item() == 10 * PAIRS
