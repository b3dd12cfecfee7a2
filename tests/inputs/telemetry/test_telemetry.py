import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.estimate.marked import telemetry
from fieldvital.problems import InputError

HEADER = "id,start,end,fate"
# At the two deaths 2 and 3 animals are at risk.
STAGGERED = f"""{HEADER}
a,2021-01-01,2022-01-01,alive
b,2021-01-01,2021-03-01,dead
c,2021-04-01,2021-08-01,dead
d,2021-05-01,2021-09-01,censored
"""
SPELLS = st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6), st.booleans()), min_size=1, max_size=12)


@pytest.fixture
def run(tmp_path):
    def run(text, keys=""):
        (tmp_path / "collars.csv").write_text(text)
        (tmp_path / "study.toml").write_text(f'[telemetry]\nfile = "collars.csv"\n{keys}')
        return fv.run(tmp_path / "study.toml", replicates=0)

    return run


def test_caribou_and_their_years_sum_to_the_total(shared, run):
    result = run((shared / "field-data/caribou/collars.csv").read_text(), 'year_starts = "10-01"')
    assert result.estimates["telemetry.survival"].value == pytest.approx(0.82339, abs=5e-6)
    counts = result.tables["telemetry_survival"][["deaths", "exposure_days"]]
    assert list(counts.iloc[0]) == list(counts.iloc[1:].sum()) == [45, 84_583]


def test_staggered_entry_by_hand(run, tmp_path):
    result = run(STAGGERED)
    assert result.estimates["telemetry.survival"].value == pytest.approx(math.exp(-2 * 365.25 / (365 + 59 + 122 + 123)))
    curve = result.estimates["telemetry.kaplan_meier.2021"]
    assert (curve.value, curve.se) == pytest.approx((1 / 3, math.sqrt(1 / 2 + 1 / 6) / 3))
    result.write(tmp_path / "out")
    assert "Kaplan-Meier" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("death, year", [("2020-09-30", "2019"), ("2020-10-01", "2020"), ("2020-10-02", "2020")])
def test_a_death_falls_in_its_own_year(run, death, year):
    result = run(f"{HEADER}\na,2020-01-01,{death},dead\nb,2019-10-01,2021-10-01,alive\n", 'year_starts = "10-01"')
    deaths = result.tables["telemetry_survival"].set_index("year").deaths
    assert deaths.to_dict() == {"": 1, "2019": 0, "2020": 0, year: 1}
    assert result.estimates[f"telemetry.kaplan_meier.{year}"].value == pytest.approx(0.5)


def test_no_deaths_give_an_interval(run, tmp_path):
    result = run(f"{HEADER}\na,2016-01-01,2020-01-01,alive\n")
    for name in ("telemetry.survival", "telemetry.kaplan_meier"):
        found = result.estimates[name]
        assert (found.value, found.low, found.high) == pytest.approx((1, 0.025**0.25, 1))
        assert math.isnan(found.se) and found.flag
    result.write(tmp_path / "out")


def test_a_gap_in_the_risk_set_is_bridged_and_flagged(run):
    rows = ["01-01,2021-02-01,dead", "01-01,2021-03-01,alive", "11-01,2021-12-01,dead", "11-01,2022-01-01,alive"]
    found = run("start,end,fate\n" + "".join(f"2021-{row}\n" for row in rows)).estimates["telemetry.kaplan_meier"]
    assert found.value == pytest.approx(0.25 ** (365 / 120))
    assert "only 120 days" in found.flag


def test_a_lone_death_does_not_put_survival_at_zero(run):
    result = run(f"{HEADER}\na,2021-01-01,2021-01-05,dead\nb,2021-02-01,2021-12-01,alive\n")
    assert math.isnan(result.estimates["telemetry.kaplan_meier"].value)


def test_groups_and_the_window(run):
    text = f"{HEADER},sex\na,2010-01-01,2018-01-01,dead,F\nb,2016-01-01,2022-01-01,dead,M\nc,2016-01-01,,alive,f\n"
    result = run(text, 'columns = { group = "sex" }\n[study]\nstart = 2016-01-01\nend = 2020-01-01')
    assert result.estimates["telemetry.survival.F"].value == pytest.approx(math.exp(-365.25 / (731 + 1461)))
    assert result.estimates["telemetry.survival.M"].value == 1
    assert result.estimates["telemetry.survival.F.2018"].value == pytest.approx(math.exp(-365.25 / 365))


@pytest.mark.parametrize(
    "row, code",
    [
        ("e,2021-05-01,2021-04-01,dead", "end_before_start"),
        ("e,2021-05-01,2021-06-01,1", "unknown_fate"),
        ("e,2021-05-01,2021-06-01,missing", "unknown_fate"),
        ("e,2021-05,2021-06-01,dead", "bad_date"),
        ("e,2021-05-01,,dead", "bad_date"),
        ("e,2021-05-01,,alive", "no_end"),
        ("a,2021-05-01,2021-06-01,alive", "overlapping_spells"),
        ("b,2021-05-01,2021-06-01,alive", "after_death"),
    ],
)
def test_a_bad_row_is_named_by_its_line(run, row, code):
    with pytest.raises(InputError) as raised:
        run(STAGGERED + row)
    assert [(p.code, p.line) for p in raised.value.problems if p.severity == "error"] == [(code, 6)]


@given(SPELLS)
def test_the_curve_is_the_product_over_deaths(rows):
    spells = pd.DataFrame([(a, a + length, died) for a, length, died in rows], columns=["start", "end", "died"])
    deaths = spells[spells.died].groupby("end").size()
    at_risk = [((spells.start < day) & (day <= spells.end)).sum() for day in deaths.index]
    assert list(telemetry.kaplan_meier_curve(spells).survival) == pytest.approx(list((1 - deaths / at_risk).cumprod()))


def test_intervals_cover_a_simulated_truth():
    random, found = np.random.default_rng(1), []
    for _ in range(150):
        start, life = random.integers(0, 730, 150), np.ceil(random.exponential(-365.25 / math.log(0.7), 150))
        spells = pd.DataFrame({"start": start, "end": np.minimum(start + life, 1095), "died": start + life <= 1095})
        parts = telemetry.split_by_year(spells, 1, 1)
        rate = telemetry.exposure_survival(parts.died.sum(), (parts.end - parts.start).sum())
        both = rate, telemetry.kaplan_meier_survival(parts, telemetry.kaplan_meier_curve(parts), rate)
        found.append([(each.value, each.low < 0.7 < each.high) for each in both])
    values, coverage = np.mean(found, axis=0).T
    assert values == pytest.approx([0.7, 0.7], abs=0.01)
    assert coverage == pytest.approx([0.95, 0.95], abs=0.04)


# The partial likelihood of these is worked by hand in tests/estimate/marked/test_group_comparison.py. The two deaths
# fall in different years, which must not part an animal from those that were tracked with it.
TWO_GROUPS = (
    "start,end,fate,group\n2020-12-01,2020-12-11,dead,F\n2020-12-01,2021-01-30,dead,M\n"
    + 4 * "2020-12-21,2021-03-01,alive,F\n"
)


def report_of(result, folder):
    result.write(folder / "out")
    return (folder / "out/report.html").read_text(encoding="utf-8")


def test_groups_are_tested_for_a_difference(run, tmp_path):
    result = run(TWO_GROUPS)
    assert "χ² = 0.21 on 1 degree of freedom, p = 0.65, from 2 deaths" in report_of(result, tmp_path)
    [test] = pd.read_csv(tmp_path / "out/telemetry_group_test.csv").itertuples()
    assert (test.groups, test.deaths, test.df) == (2, 2, 1)
    assert test.chi_square == pytest.approx(2 * math.log(10 / 9), abs=1e-6)


def test_a_death_after_the_window_is_no_death_in_the_test(run, tmp_path):
    result = run(TWO_GROUPS, "[study]\nend = 2021-01-15")
    assert result.tables["telemetry_group_test"][["chi_square", "p_value"]].isna().all(axis=None)
    assert "could not be tested for a difference in survival. At least one group has no deaths." in report_of(
        result, tmp_path
    )


@pytest.mark.parametrize("start", ["2019-06-01", "2019-12-31", "2020-01-01"])
def test_deaths_on_the_first_day_of_the_study_are_compared_with_all_who_were_tracked(run, start):
    """R's coxph, in survival 3.5.3, gives 4.35273 for these spells."""
    ends = 4 * ["2020-01-01,dead,A"] + ["2020-03-01,dead,A", "2020-04-01,dead,B"]
    ends += 5 * ["2020-12-01,censored,A"] + 9 * ["2020-12-01,censored,B"]
    text = "start,end,fate,group\n" + "".join(f"2019-06-01,{end}\n" for end in ends)
    test = run(text, f"[study]\nstart = {start}").tables["telemetry_group_test"]
    assert test.chi_square.item() == pytest.approx(4.35273, abs=1e-4)


def test_without_groups_there_is_no_test(run):
    assert "telemetry_group_test" not in run(STAGGERED).tables
