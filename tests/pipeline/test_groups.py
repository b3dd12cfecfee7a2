"""`by`: a group's numbers are those of the same study run on its rows alone."""

import json
import math
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.ingest.files import study_files
from fieldvital.pipeline.groups.splitting import MOST_GROUPS
from fieldvital.pipeline.job import open_job
from fieldvital.pipeline.running import check_job
from fieldvital.report import terminal
from fieldvital.report.groups import group_folders
from tests.project import ROOT

SAMPLES = ROOT / "sample_data"
ANIMALS = pd.read_csv(SAMPLES / "simulated_primates.csv", dtype=str, keep_default_na=False)
LONER = pd.DataFrame([{"id": "Z", "sex": "F", "birth_date": "2001-01-01", "entry_date": "2001-01-01", "site": "tiny"}])


def study(folder, *frames, keys='by = "site"', section="individuals"):
    pd.concat(frames).to_csv(folder / "table.csv", index=False)
    (folder / "study.toml").write_text(f'[{section}]\nfile = "table.csv"\n{keys}\n')
    return folder / "study.toml"


def cohort(site, births):
    """Half of 100 newborns breed once, so that R0 is births / 100."""
    counts = {"age": [0, 1, 2], "entered": [100, 50, 50], "deaths": [50, 0, 50], "births": [0, births, 0]}
    return pd.DataFrame({"site": site, **counts})


def life_tables(folder, *frames, keys=""):
    return study(folder, *frames, keys=f'by = "site"\nsex = "female"\n{keys}', section="life_table")


def codes(problems):
    return [problem.code for problem in problems]


def test_a_group_equals_its_rows_run_alone_though_ids_repeat(tmp_path, monkeypatch):
    fewer = ANIMALS.iloc[: len(ANIMALS) // 2].assign(father_id="")
    reads, read_table = [], study_files.read_table
    monkeypatch.setattr(study_files, "read_table", lambda *a, **k: reads.append(a) or read_table(*a, **k))
    window = "\n[study]\nend = 2010-12-31"
    path = study(tmp_path, ANIMALS.assign(site="A"), fewer.assign(site="B"), LONER, keys='by = "site"' + window)
    result = fv.run(path, replicates=20)
    assert len(reads) == 1
    assert list(result.models) == [f"{site}/{sex}" for site in ("A", "B", "tiny") for sex in ("female", "male")]
    for site, rows in {"A": ANIMALS, "B": fewer}.items():
        alone, model = fv.run(study(tmp_path, rows, keys=window), replicates=20), result.models[f"{site}/female"]
        assert model.growth_rate == pytest.approx(alone.models["female"].growth_rate, rel=1e-12)
        assert model.growth_rate_interval == pytest.approx(alone.models["female"].growth_rate_interval)
        assert result.groups[site].records == alone.records
    assert result.models["tiny/female"].animals == 1
    assert math.isnan(result.models["tiny/female"].growth_rate)
    assert result.records.read == len(ANIMALS) + len(fewer) + 1
    assert "filtered" not in codes(result.problems)


def test_the_default_end_is_that_of_the_whole_file(tmp_path):
    result = fv.run(study(tmp_path, ANIMALS.assign(site="A"), LONER), replicates=0)
    last = pd.Timestamp(ANIMALS[["birth_date", "entry_date", "exit_date"]].max().max())
    lived = result.models["tiny/female"].life_table.exposure_years.sum()
    assert lived == pytest.approx((last - pd.Timestamp("2001-01-01")).days / 365.25, abs=0.01)


def test_spellings_merge_and_every_row_is_accounted_for(tmp_path):
    tables = cohort(["North", "NORTH", "north"], 100), cohort(["10", "10.0", "10"], 200), cohort("9", 50), cohort("", 1)
    path = life_tables(tmp_path, *tables, cohort("out", 1), keys='where = { site = ["north", 9, 10, ""] }')
    result = fv.run(path)
    assert list(result.groups) == ["9", "10", "North"]
    assert [m.analysis.net_reproductive_rate for m in result.models.values()] == pytest.approx([0.5, 2, 1])
    assert (result.records.read, result.records.used, result.records.filtered) == (15, 9, 3)
    assert [problem.line for problem in result.problems if problem.code == "no_group"] == [11, 12, 13]
    assert codes(result.problems).count("filtered") == 1


def test_row_errors_of_all_groups_stop_a_run_and_a_check(tmp_path):
    path = life_tables(tmp_path, cohort("a", -1), cohort("b", 100), cohort("c", "many"))
    for job in (fv.run, lambda path: check_job(open_job(path))):
        with pytest.raises(fv.InputError) as caught:
            job(path)
        assert {problem.line for problem in caught.value.problems if problem.severity == "error"} == {3, 9}


def test_groups_with_too_little_data_do_not_stop_the_rest(tmp_path):
    frames = ANIMALS.assign(site="A"), LONER.assign(site="bad", birth_date="never")
    early = LONER.assign(site="early", birth_date="1950-01-01", entry_date="", exit_date="1951-01-01", fate="dead")
    young = LONER.assign(site="young", sex="M", exit_date="2002-01-01", fate="dead")
    keys = 'by = "site"\non_invalid = "exclude"\n[study]\nstart = 1990\n[dispersal]\nsex = "male"\nage = 7'
    result = fv.run(study(tmp_path, *frames, early, young, keys=keys), replicates=0)
    assert result.models["A/male"].growth_rate > 0
    assert all(result.models[f"{site}/male"].reason for site in ("bad", "early", "young"))
    assert (result.groups["bad"].records.read, result.groups["bad"].records.used) == (1, 0)


def test_other_tables_are_split_if_they_have_the_column_and_else_count_once(tmp_path):
    frames = ANIMALS.assign(site="A"), ANIMALS.assign(site="B")
    path = study(tmp_path, *frames, keys='by = "site"\n[mating_success]\nfile = "mating.csv"')
    (tmp_path / "mating.csv").write_text("age,success\n8,1\n9,1\n")
    records, problems = check_job(open_job(path))
    assert records.used == records.read == 2 * len(ANIMALS) + 2
    assert "shared_table" in codes(problems)
    (tmp_path / "mating.csv").write_text("Site,age,success\na,8,1\nb,8,1\nb,9,1\nc,9,1\n")
    result = fv.run(path, replicates=0)
    assert [group.records.read - len(ANIMALS) for group in result.groups.values()] == [1, 2]
    assert result.records.excluded == 1


@pytest.mark.parametrize(
    ("sites", "by", "code"),
    [
        (["a"], "sight", "missing_column"),
        ([""], "site", "no_records"),
        (range(MOST_GROUPS + 1), "site", "too_many_groups"),
    ],
)
def test_a_column_that_cannot_group_is_refused(tmp_path, sites, by, code):
    with pytest.raises(fv.InputError) as caught:
        fv.run(study(tmp_path, *(LONER.assign(site=site) for site in sites), keys=f'by = "{by}"'))
    assert caught.value.problems[0].code == code


def test_a_database_export_of_several_studies_is_grouped_unasked():
    header = ["Study Id", "Animal Id", "Sex", "Birth Date", "Entry Date", "Depart Date", "Depart Type"]
    rows = [[name, "X", "F", "2000-01-01", "2000-01-01", "2005-01-01", "D"] for name in ("1", "2")]
    result = fv.run(pd.DataFrame(rows, columns=header), replicates=0)
    assert list(result.groups) == ["1", "2"]
    assert "default_groups" in codes(result.problems)


def test_a_group_has_its_own_settings_and_its_models_list_their_attributes(tmp_path):
    path = study(tmp_path, ANIMALS.assign(site="A"), LONER, keys='by = "site"')
    group = fv.run(path, replicates=0).groups["A"]
    assert group.study.individuals.where == {"site": ("A",)}
    assert {"name", "growth_rate", "uncertainty", "smoothing"} <= set(dir(group.models["female"]))


def test_files_and_terminal(tmp_path, capsys):
    out = tmp_path / "out"
    broken = cohort("b", -1).assign(deaths=-1)
    result = fv.run(life_tables(tmp_path, cohort("a", 200), broken, keys='on_invalid = "exclude"'))
    result.write(out)
    table, content = pd.read_csv(out / "groups.csv"), json.loads((out / "results.json").read_text())
    assert table.net_reproductive_rate[0] == pytest.approx(2)
    assert "invalid" in table.reason[1]
    assert content["models"]["a/female"]["group"] == "a"
    assert content["groups"]["b"]["records"] == {"read": 3, "used": 0, "excluded": 3}
    links = re.findall(r'href="(groups/[^"]+)"', (out / "report.html").read_text(encoding="utf-8"))
    assert links == ["groups/a/report.html", "groups/b/report.html"]
    assert all((out / link).is_file() for link in links)
    terminal.print_answer(result.findings)
    assert [line.split(":")[0] for line in capsys.readouterr().out.splitlines()[3:]] == ["a", "b"]
    fv.run(life_tables(tmp_path, cohort("c", 200))).write(out, report=False)
    assert [path.name for path in (out / "groups").iterdir()] == ["c"]


@given(st.sets(st.text() | st.sampled_from(["../x", "x", "X", "CON", "nul.txt", "", ".", "a" * 300, "a" * 301])))
def test_a_name_never_chooses_a_path(names):
    folders = [folder.lower() for folder in group_folders(names).values()]
    assert len(set(folders)) == len(names)
    assert all(re.fullmatch(r"groups/(?!(con|nul)$)[a-z0-9_][a-z0-9_-]{0,60}", folder) for folder in folders)
