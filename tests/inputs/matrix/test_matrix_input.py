import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.problems import InputError

# By hand: λ² - 0.5 λ - 1.5 = 0 gives λ = 1.5, and R0 = 0.5 × 3 / (1 - 0.5) = 3.
BARE = "0,3\n0.5,0.5\n"
NAMED = ",young,adult\nyoung,0,3\nadult,0.5,0.5\n"
PARTS = "part,stage,a,b\nU,a,0,0\nU,b,0.5,0.5\nF,a,0,3\nF,b,0,0\n"


def run(folder, *texts, keys="", files=None):
    files = files or [f"m{number}.csv" for number in range(len(texts))]
    for name, text in zip(files, texts, strict=False):
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "study.toml").write_text(f"[matrix]\nfile = {json.dumps(files)}\n{keys}\n", encoding="utf-8")
    return fv.run(folder / "study.toml")


@pytest.mark.parametrize(
    ("text", "stages"),
    [
        (BARE, ("1", "2")),
        ("0   3\n0.5 0.5\n", ("1", "2")),
        ("0;3\n0,5;0,5\n", ("1", "2")),
        (NAMED, ("young", "adult")),
        (",young,adult\nadult,0.5,0.5\nyoung,0,3\n", ("young", "adult")),
        ("young,adult\n0,3\n0.5,0.5\n", ("young", "adult")),
        ("young,0,3\nadult,0.5,0.5\n", ("young", "adult")),
        ('"young" "adult"\n"young" 0 3\n"adult" 0.5 0.5\n', ("young", "adult")),
        ('"","V1","V2"\n"1",0,3\n"2",0.5,0.5\n', ("1", "2")),
        (",0,1\n0,0,3\n1,0.5,0.5\n", ("0", "1")),
        ("0,1\n0,3\n0.5,0.5\n", ("1", "2")),
        ("0,1+\n0,3\n0.5,0.5\n", ("0", "1+")),
        ("size,10,20\n10,0,3\n20,0.5,0.5\n", ("10", "20")),
        (",X1.leaf,in.flower\n1 leaf,0,3\nin flower,0.5,0.5\n", ("1 leaf", "in flower")),
    ],
)
def test_layouts(tmp_path, text, stages):
    model = run(tmp_path, text).models["all"]
    assert model.matrix.stages == stages
    assert model.matrix.projection.tolist() == [[0, 3], [0.5, 0.5]]
    assert model.growth_rate == pytest.approx(1.5)


def test_a_whole_matrix_gives_no_guessed_life_history(tmp_path):
    result = run(tmp_path, NAMED)
    analysis = result.models["all"].analysis
    assert analysis.elasticity.to_numpy() == pytest.approx(np.array([[0, 0.4], [0.4, 0.2]]))
    assert analysis.life_expectancy.isna().all()
    content = result.to_dict()["models"]["all"]
    for name in ("net_reproductive_rate", "generation_time", "life_expectancy", "fertility_elasticity"):
        assert content[name] is None
        assert "fertility_rows" in content[f"{name}_reason"]


@pytest.mark.parametrize(
    ("texts", "keys"),
    [
        ([NAMED], 'fertility_rows = "young"'),
        ([BARE], 'fertility_rows = 1\nstages = ["x", "y"]'),
        ([PARTS], ""),
        ([PARTS.replace("part", "kind")], 'columns = { part = "kind" }'),
        (["0,0\n0.5,0.5\n", "0,3\n0,0\n"], ""),
        ([",a,b\na,0,0\nb,0.5,0.5\n", ",b,a\nb,0,0\na,3,0\n"], ""),
    ],
)
def test_split(tmp_path, texts, keys):
    assert run(tmp_path, *texts, keys=keys).models["all"].analysis.net_reproductive_rate == pytest.approx(3)


def test_a_seed_bank_is_not_quietly_taken_for_offspring(tmp_path):
    text = "0.25,3\n0.5,0.5\n"
    assert "stasis_as_fertility" in [p.code for p in run(tmp_path, text, keys="fertility_rows = 1").problems]
    result = run(tmp_path, text, keys="fertility_rows = 1\nfertility_columns = 2")
    assert result.models["all"].analysis.net_reproductive_rate == pytest.approx(0.5 / 0.75 * 3 / 0.5)


@pytest.mark.parametrize("text", ["0,3\n0.5,\n", ",3\n0.5,0.5\n", "0,NA\n0.5,0.5\n", ",a,b\na,0,\nb,0.5,\n"])
def test_an_empty_cell_is_no_data(tmp_path, text):
    model = run(tmp_path, text).models["all"]
    assert math.isnan(model.growth_rate)
    assert "no data for stage" in model.reason


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("0,x3\n0.5,0.5\n", "", 'line 1: "x3"'),
        ("0,3\n-0.5,0.5\n", "", 'line 2: "-0.5"'),
        ("0,3,1\n0.5,0.5,0\n", "", "2 rows and 3 columns"),
        (",a,b,c\na,0,3,1\nb,0.5,0.5,0\n", "", "2 rows and 3 columns"),
        (",a,b\na,0,3\nc,0.5,0.5\n", "", 'line 3: The row "c"'),
        (",a,b,very old adult\na,0,3,\nb,0.5,0.5,\nvery old adult,,,\n", "", "line 4: .* has no data"),
        (",a,a\na,0,3\na,0.5,0.5\n", "", "Two columns"),
        ("0,0.5\n3,0.5\n", "fertility_rows = 1", "sums above 1"),
        (NAMED, 'fertility_rows = "yong"', 'Did you mean "young"'),
        (NAMED, "[analysis]\nage_from_stage = true", "needs a split"),
        (PARTS, "fertility_rows = 1", "already split"),
        (PARTS.replace("F,", "births,"), "", 'line 4: The part "births"'),
        (PARTS, 'where = { part = "U" }', "needs both"),
    ],
)
def test_refusals_name_the_file(tmp_path, text, keys, words):
    with pytest.raises(InputError, match=words) as caught:
        run(tmp_path, text, keys=keys)
    assert "m0.csv" in str(caught.value)


def test_swapped_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="in that order"):
        run(tmp_path, "0,0.9\n0,0\n", "0,0\n0.5,0.5\n", files=["fertility.csv", "survival.csv"])


def test_groups_and_the_step(tmp_path):
    text = "site,stage,a,b\nhill,a,0,3\nhill,b,0.5,0.5\nfen,a,0,1\nfen,b,0.5,0.5\nbog,a,0,\nbog,b,0.5,0.5\n"
    result = run(tmp_path, text, keys='by = "site"\n[model]\nstep_years = 0.5')
    rates = [result.models[f"{site}/all"].growth_rate_per_year for site in ("hill", "fen", "bog")]
    assert rates == pytest.approx([2.25, 1, math.nan], nan_ok=True)
    assert (result.records.read, result.records.used) == (6, 6)


@settings(max_examples=15)
@given(st.lists(st.sampled_from(["1", "7", "age 2+", "-5 cm", "a, b", "é", "<5", ">5"]), min_size=1, unique=True))
def test_our_own_files_read_back(tmp_path_factory, stages):
    folder, size = tmp_path_factory.mktemp("back"), len(stages)
    parts = np.random.default_rng(size).random((3, size, size))
    parts[0] /= parts[0].sum(axis=0)
    texts = [pd.DataFrame(part).to_csv(header=False, index=False) for part in parts]
    run(folder, *texts, keys=f"stages = {json.dumps(stages)}").write(folder / "out", report=False)
    files = [f"out/all/{part}.csv" for part in ("survival", "fertility", "fission")]
    model = run(folder, files=files).models["all"].matrix
    assert model.stages == tuple(stages)
    assert np.stack([model.survival, model.fertility, model.fission]) == pytest.approx(parts, rel=1e-10)


def test_comadre_gives_popbio_and_rage_values_or_a_reason(tmp_path, shared):
    folder = shared / "field-data" / "matrices"
    expected = pd.read_csv(folder / "expected.csv", index_col="row")
    for entry in json.loads((folder / "comadre.json").read_text(encoding="utf-8")):
        parts = [np.array(entry[part], float) for part in ("matU", "matF", "matC")]
        texts = [pd.DataFrame(part).to_csv(header=False, index=False, na_rep="NA") for part in parts]
        if np.nansum(parts[0], axis=0).max() > 1.000001:
            with pytest.raises(InputError, match="sums above 1"):
                run(tmp_path, *texts)
            continue
        content = run(tmp_path, *texts, keys="[analysis]\nage_from_stage = true").to_dict()["models"]["all"]
        json.dumps(content, allow_nan=False)
        assert content["lambda"] is not None or "stage" in content["lambda_reason"]
        if entry["row"] in expected.index:
            known = expected.loc[entry["row"]]
            assert content["lambda"] == pytest.approx(known["lambda"], rel=1e-6)
            assert content["life_expectancy"] == pytest.approx(known.life_expectancy_stage_1, rel=1e-6)
