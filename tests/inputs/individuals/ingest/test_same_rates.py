"""However a table is saved and typed, the rates are those of the clean one."""

import csv
import datetime as dt
import gzip
import io
import json

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldvital as fv
from tests.project import ROOT

SAMPLE = ROOT / "sample_data/simulated_primates.csv"
CLEAN = pd.read_csv(SAMPLE, dtype=str, keep_default_na=False)
SYNONYMS = {"birth_date": ["DOB", "Date of birth"], "mother_id": ["dam", "mom"], "father_id": ["sire"]}
SEXES = [{}, {"F": "female", "M": "male"}]
FATES = [{}, {"dead": "died"}, {"dead": "d", "alive": "a", "censored": "c", "emigrated": "e"}]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%Y-%m-%d 09:30", "serial", "typed"]
CASES = st.sampled_from([str, str.upper, str.lower, str.title])


def rates(source, folder):
    fv.run(source, replicates=0).write(folder, report=False)
    return {str(path.relative_to(folder)): path.read_text() for path in folder.glob("*/*.csv")}


@pytest.fixture(scope="module")
def clean_rates(tmp_path_factory):
    found = rates(SAMPLE, tmp_path_factory.mktemp("clean"))
    assert len(found) >= 6
    return found


def typed_date(text, form):
    if not text:
        return None
    date = dt.date.fromisoformat(text)
    if form == "serial":
        return str((date - dt.date(1899, 12, 30)).days)
    return date if form == "typed" else date.strftime(form)


def typed(draw, frame, names):
    frame, case, space = frame.copy(), draw(CASES), draw(st.sampled_from(["", " ", "\u00a0"]))
    for column, words in (("sex", SEXES), ("fate", FATES)):
        frame[column] = space + frame[column].replace(draw(st.sampled_from(words))).map(case) + space
    form = draw(st.sampled_from(DATES))
    for column in frame.filter(like="date"):
        frame[column] = pd.Series([typed_date(text, form) for text in frame[column]], frame.index, object)
    frame["mother_id"] = frame["mother_id"].replace("", draw(st.sampled_from(["", "NA"])))
    gap = draw(st.sampled_from("_ ."))
    frame = frame[draw(st.permutations(list(frame)))]
    return frame.rename(columns=lambda name: case(names[name].replace("_", gap)) + space)


def saved(draw, frame):
    form = draw(st.sampled_from(["text", "xlsx", "parquet"]))
    if form == "parquet":
        return frame.to_parquet(index=False)
    above = draw(st.sampled_from([[], [["Simulated animals, all troops"], []]]))
    rows = [*above, list(frame), *frame.to_numpy().tolist(), []]
    if form == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Notes"])
        sheet = book.create_sheet("animals")
        for row in rows:
            sheet.append(row)
        book.save(content := io.BytesIO())
        return content.getvalue()
    text, delimiter = io.StringIO(), draw(st.sampled_from(",;\t"))
    ending = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text.write(draw(st.sampled_from(["", f"sep={delimiter}{ending}"])))
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@settings(max_examples=8)
@given(st.data())
def test_any_mix_of_forms_gives_identical_rates(clean_rates, tmp_path_factory, data):
    draw, folder = data.draw, tmp_path_factory.mktemp("forms")
    names = {name: draw(st.sampled_from([name, *SYNONYMS.get(name, [])])) for name in CLEAN}
    half = len(CLEAN) // 2
    parts = draw(st.sampled_from([{"a": CLEAN}, {"a": CLEAN[:half], "b": CLEAN[half:]}]))
    for name, part in parts.items():
        pack = draw(st.sampled_from([bytes, gzip.compress]))
        (folder / name).write_bytes(pack(saved(draw, typed(draw, part, names))))
    (folder / "study.toml").write_text(f"[individuals]\nfile = {json.dumps(list(parts))}\n")
    assert rates(folder / "study.toml", folder / "out") == clean_rates
