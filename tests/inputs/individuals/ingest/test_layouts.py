"""Other shapes of the same simulated records must give the same rates."""

import numpy as np
import pandas as pd
import pytest

import fieldvital as fv
from fieldvital.estimate.individuals.histories import DEAD
from fieldvital.pipeline.fitting import read_study
from fieldvital.pipeline.job import open_job
from fieldvital.simulation.individuals import simulate

LEMURS = """[individuals]
file = "{file}"
columns = {{ id = "DLC_ID", exit_age = "AgeLastVerified_y" }}
days_per_year = 365
born_here = {{ Birth_Institution = ["DUKE PRIM", "Duke Lemur Center"] }}
on_invalid = "exclude"
"""


@pytest.fixture(scope="module")
def records():
    return simulate("primate", animals=500, dispersal="hidden", seed=5).records


@pytest.fixture(scope="module")
def clean(records):
    return fv.run(records, replicates=0).models


@pytest.fixture
def run(tmp_path):
    def run(settings="", **tables):
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        sections = [f'[{name}]\nfile = "{name}.csv"\n' + settings * (name == "individuals") for name in tables]
        (tmp_path / "study.toml").write_text("\n".join(sections))
        return fv.run(tmp_path / "study.toml", replicates=0)

    return run


def same_rates(result, expected):
    return all(
        result.models[sex].growth_rate == pytest.approx(expected[sex].growth_rate, abs=1e-12) for sex in expected
    )


def biography(records, days=0):
    def written(dates):
        return dates.dt.strftime("%d-%b-%Y")

    margin = pd.to_timedelta(np.where(records.entry_date > records.birth_date, days, 0), unit="D")
    return pd.DataFrame(
        {
            "Study Id": "1",
            "Animal Id": records.id,
            "Animal Name": "",
            "Birth Date": written(records.birth_date),
            "Min Birth Date": written(records.birth_date - margin),
            "Max Birth Date": written(records.birth_date + margin),
            "Birth Group": "A",
            "First Born": "N",
            "Mom Id": records.mother_id,
            "Sex": records.sex,
            "Entry Date": written(records.entry_date),
            "Entry Type": np.where(records.entry_date > records.birth_date, "O", "B"),
            "Depart Date": written(records.exit_date),
            "Depart Type": records.fate.map({"dead": "D", "alive": "O", "disappeared": "P"}),
            "Depart Date Error": 0,
        }
    )


def test_synonyms_and_letters_are_read_and_listed(records, clean):
    names = {"id": "Animal ID", "birth_date": "DOB", "mother_id": " Dam", "father_id": "SIRE", "fate": "Status"}
    result = fv.run(
        records.replace({"dead": "D", "alive": "a", "disappeared": "Missing"}).rename(columns=names), replicates=0
    )
    assert same_rates(result, clean)
    notes = " ".join(problem.message for problem in result.problems)
    assert '"DOB" was read as birth_date' in notes and '"d" as dead' in notes


@pytest.mark.parametrize("space", [" ", "."])
def test_primate_database_biography(records, clean, tmp_path, space):
    table = biography(records).rename(columns=lambda name: name.replace(" ", space))
    header, body = table.to_csv(index=False, quoting=1).split("\n", 1)
    (tmp_path / "export.csv").write_text(
        f'"Export of René\'s study"\n{header}\n"Dates are local"\n{body}', encoding="latin-1"
    )
    assert same_rates(fv.run(tmp_path / "export.csv", replicates=0), {"female": clean["female"]})


def test_basta_columns_without_a_sex(records):
    names = ["Birth Date", "Min Birth Date", "Max Birth Date", "Entry Date", "Depart Date", "Depart Type"]
    table = biography(records)[names].replace({"O": "C", "P": "D"}).assign(ID=records.id)
    models = fv.run(table.rename(columns=lambda name: name.replace(" ", ".")), replicates=0).models
    assert list(models) == ["all"] and "no sex column" in models["all"].reason
    assert models["all"].life_table.deaths.sum() == (records.fate != "alive").sum()


def test_a_range_of_birth_dates_widens_the_interval_only(records, clean):
    short = records[records.entry_date < "1996"].assign(
        fate=lambda r: r.fate.mask(r.exit_date > "1996", "alive"), exit_date=lambda r: r.exit_date.clip(upper="1996")
    )
    exact, vague = (fv.run(biography(short, days), replicates=0).models["female"] for days in (0, 1500))
    assert vague.growth_rate == exact.growth_rate
    assert vague.growth_rate_se > 1.001 * exact.growth_rate_se
    assert np.ptp(vague.growth_rate_interval) > np.ptp(exact.growth_rate_interval)


def test_fertility_windows_limit_births_and_their_exposure(run):
    animals = pd.DataFrame(
        [
            ("m", "F", "2000-01-01", "2010-01-01", "dead", ""),
            ("idle", "F", "2000-01-01", "2010-01-01", "alive", ""),
            ("in", "F", "2005-03-01", "2010-01-01", "alive", "m"),
            ("out", "F", "2007-03-01", "2010-01-01", "alive", "m"),
        ],
        columns=["id", "sex", "birth_date", "exit_date", "fate", "mother_id"],
    )
    windows = pd.DataFrame(
        {"Animal Id": "m", "Start Date": ["01-Feb-2005", "01-Apr-2005"], "Stop Date": ["01-May-2005", "03-Aug-2005"]}
    )
    table = run(individuals=animals, fertility_windows=windows).models["female"].life_table
    assert (table.births.sum(), table.birth_denominator.sum()) == pytest.approx((1, 183 / 365.25))
    assert table.birth_rate[5] == pytest.approx(365.25 / 183)
    assert table.exposure_years[5] == pytest.approx(2)


@pytest.mark.parametrize("species", ["primate", "ungulate"])
def test_births_missed_outside_the_windows_do_not_lower_lambda(run, species):
    study = simulate(species, animals=60_000, years=20, known_fathers=0)
    records = study.records
    females = records.id[records.sex == "F"]
    windows = pd.DataFrame({"id": females, "start_date": "2003-01-01", "stop_date": "2009-12-31"})
    unlinked = records.assign(mother_id=records.mother_id.mask(records.birth_date < "2003", "not seen"))
    female = run(individuals=unlinked, fertility_windows=windows).models["female"]
    assert female.growth_rate == pytest.approx(study.truth.growth_rate, abs=0.005)


@pytest.mark.parametrize("shape", ["each young", "litters"])
def test_a_separate_births_table(records, clean, run, shape):
    young = records[records.mother_id != ""]
    births = young[["mother_id", "birth_date", "sex"]]
    if shape == "litters":
        births = pd.crosstab([young.mother_id, young.birth_date], young.sex).reset_index()
        births = births.rename(columns={"F": "daughters", "M": "sons", "mother_id": "dam"})
    result = run(individuals=records.drop(columns="mother_id"), births=births)
    assert same_rates(result, clean)
    assert result.records.read == result.records.used == len(records) + len(births)


def test_unsexed_litters_are_half_daughters_and_links_do_not_count_twice(records, run):
    births = records[records.mother_id != ""][["mother_id", "birth_date"]].assign(number=3)
    assert run(individuals=records, births=births).models["female"].life_table.births.sum() == pytest.approx(
        1.5 * len(births)
    )


@pytest.mark.parametrize(("cells", "code"), [("-1", "bad_number"), ("1.5", "bad_number"), ("", "missing_count")])
def test_a_bad_litter_names_its_line(records, run, cells, code):
    births = pd.DataFrame({"mother": "A001", "date": ["1991-01-01", "1992-01-01"], "number": ["1", cells]})
    with pytest.raises(fv.InputError) as refused:
        run(individuals=records, births=births)
    assert (refused.value.problems[0].code, refused.value.problems[0].line) == (code, 3)


def test_ages_in_place_of_dates(records, clean, run):
    ages = {f"{end}_age": (records[f"{end}_date"] - records.birth_date).dt.days / 365 for end in ("entry", "exit")}
    table = records.assign(**ages).drop(columns=["birth_date", "exit_date"])
    assert same_rates(run("days_per_year = 365", individuals=table), clean)


def test_an_age_holds_when_its_date_is_a_year_alone():
    table = pd.DataFrame(
        {"id": list("abcdef"), "sex": "F", "entry_date": "2000", "entry_age": 5, "exit_age": 8, "fate": "dead"}
    )
    table.loc[6] = ["late", "F", "2020", 0, 0, "alive"]
    exposure = fv.run(table).models["female"].life_table.exposure_years
    assert exposure[:8].tolist() == pytest.approx([0] * 5 + [6] * 3, abs=0.02)


@pytest.mark.parametrize(("choice", "days", "used"), [("first-event", 1460, 3), ("exclude", 0, 2)])
def test_animals_born_elsewhere_add_no_infant_exposure(run, choice, days, used):
    animals = pd.DataFrame(
        [
            ("wild", "F", "1990-01-01", "2004-01-01", "", "away"),
            ("barren", "F", "1990-01-01", "2004-01-01", "", "away"),
            ("first", "M", "2000-01-01", "2000-01-01", "wild", "here"),
            ("second", "F", "2002-06-01", "2002-06-01", "wild", "here"),
        ],
        columns=["id", "sex", "birth_date", "death_date", "mother_id", "place"],
    )
    result = run(f'born_here = {{ place = "here" }}\nborn_elsewhere = "{choice}"', individuals=animals)
    table = result.models["female"].life_table
    assert (table.exposure_years.sum() * 365.25, table.exposure_years[:9].sum()) == pytest.approx((days, 0))
    assert (result.records.used, table.births.sum()) == (used, choice == "first-event")


def test_the_whole_file_settles_dates_and_the_end_for_chosen_rows(run):
    animals = pd.DataFrame(
        {"id": ["a", "b"], "sex": "F", "birth_date": ["01/02/2020", "25/04/2021"], "site": ["x", "y"]}
    )
    table = run('where = { site = "x" }', individuals=animals).models["female"].life_table
    assert table.exposure_years.sum() * 365.25 == pytest.approx(449)  # 1 February 2020 to 25 April 2021


def test_ring_tailed_lemurs_of_2019(shared, tmp_path):
    file = (shared / "field-data" / "lemurs" / "animals_2019.csv").as_posix()
    (tmp_path / "study.toml").write_text(LEMURS.format(file=file) + 'where = { Taxon = "LCAT" }')
    reading = read_study(open_job(tmp_path / "study.toml"))
    records, count = reading.records["individuals"], reading.count
    entered, left = records.histories.ages()
    natal = entered == 0
    assert (count.read - count.filtered, natal.sum()) == (337, 304)
    assert np.count_nonzero(natal & (left < 30) & (records.histories.spells.fate == DEAD)) == 60
    assert entered[~natal].min() > 365
    # One colony has one growth rate. A third of sires are coded MULT, and their sons must stay with the males.
    models = fv.run(tmp_path / "study.toml", replicates=0).models
    assert models["male"].growth_rate == pytest.approx(models["female"].growth_rate, abs=0.025)


@pytest.mark.parametrize("year", [2014, 2019])
def test_lemur_exports_by_taxon(shared, tmp_path, year):
    file = (shared / "field-data" / "lemurs" / f"animals_{year}.csv").as_posix()
    (tmp_path / "study.toml").write_text(LEMURS.format(file=file) + 'by = "Taxon"')
    result = fv.run(tmp_path / "study.toml", replicates=0)
    assert len(result.groups) == 27 and result.models["LCAT/male"].matrix is not None


def test_the_macaque_workbook_gives_a_male_model(shared, tmp_path):
    folder = shared / "field-data" / "macaques"
    settings = (folder / "study.toml").read_text().replace("pedigree.csv", (folder / "pedigree.xlsx").as_posix())
    (tmp_path / "study.toml").write_text(settings.replace("end = 2021-03-31", ""))
    models = fv.run(tmp_path / "study.toml", replicates=0).models
    assert models["male"].growth_rate == pytest.approx(models["female"].growth_rate, abs=0.03)
