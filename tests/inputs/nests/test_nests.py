import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldvital as fv
from fieldvital.estimate.marked.nests import daily_survival, success
from fieldvital.problems import InputError

HEADER = "found,last_alive,last_checked,fate"
TWO_NESTS = f"{HEADER}\n1,11,11,fledged\n1,5,9,Depredated\n"
# With daily visits the estimates are binomial: 9/10 and 19/20 in the marsh, 8/10 in the wood.
STAGES = f"""{HEADER},stage,group
1,10,11,failed,egg,marsh
1,20,21,failed,chick,marsh
1,5,6,failed,Egg,wood
1,5,6,failed,egg,wood
"""


@pytest.fixture
def run(tmp_path):
    def run(text, keys="", name="nests.csv"):
        (tmp_path / name).write_text(text)
        (tmp_path / "study.toml").write_text(f'[nests]\nfile = "{name}"\n{keys}')
        return fv.run(tmp_path / "study.toml", replicates=0)

    return run


def test_mallards_match_an_independent_fit(shared):
    estimates = fv.run(shared / "field-data/nests/study.toml").estimates
    daily, whole = estimates["nests.daily_survival"], estimates["nests.success"]
    assert (daily.value, daily.se) == pytest.approx((0.952829, 0.002593), abs=1e-6)
    assert (whole.value, whole.se) == pytest.approx((0.952829**35, 35 * 0.952829**34 * 0.002593), abs=1e-5)
    assert (whole.low, whole.high) == pytest.approx((daily.low**35, daily.high**35))


def test_killdeer_match_an_independent_fit(shared, run):
    result = run((shared / "field-data/nests/killdeer.inp").read_text(), name="killdeer.inp")
    assert result.estimates["nests.daily_survival"].value == pytest.approx(0.972267, abs=1e-6)


@pytest.mark.parametrize(
    "text, keys, name",
    [
        (TWO_NESTS, "", "a.csv"),
        (
            f"{HEADER}\n2020-02-25,2020-03-06,2020-03-06,hatched\n25 Dec 2020,29 Dec 2020,2 Jan 2021,failed\n",
            "",
            "a.csv",
        ),
        (f"{HEADER}\n2001,2011,2011,1\n2001,2005,2009,0\n", "fate = { succeeded = 1, failed = 0 }", "a.csv"),
        (f"{HEADER}\n1,11,15,unknown\n1,5,9,failed\n", "", "a.csv"),
        ("/* two */ 1 11 11 0 1;\n1 5 9 1 1;\n1 2 3 1 0;", "", "a.inp"),
    ],
)
def test_two_nests_by_hand(run, text, keys, name):
    estimates = run(text, keys, name).estimates
    assert estimates["nests.daily_survival"].value == pytest.approx((14 / 18) ** 0.25, abs=1e-7)
    assert estimates["nests.mayfield_daily_survival"].value == 1 - 1 / 16
    assert estimates["nests.mayfield_daily_survival"].se == pytest.approx(math.sqrt(15 / 16**3))


def test_groups_of_an_inp_file_take_their_names(run):
    text = "Nest survival group=1;\n1 10 11 1 3;\nNest survival group=2;\n1 5 6 1 1;\n"
    estimates = run(text, 'groups = ["a", "b"]', "a.inp").estimates
    values = [estimates[f"nests.daily_survival{level}"].value for level in ("", ".a", ".b")]
    assert values == pytest.approx([31 / 35, 0.9, 0.8])
    with pytest.raises(InputError, match="one name for each"):
        run(text, 'groups = ["a"]', "a.inp")


def test_success_multiplies_the_stages(run, tmp_path):
    result = run(STAGES, "period_days = { egg = 3, chick = 2 }")
    marsh = result.estimates["nests.success.marsh"]
    assert marsh.value == pytest.approx(0.9**3 * 0.95**2)
    assert marsh.se == pytest.approx(marsh.value * math.sqrt(9 * 0.1 / 9 + 4 * 0.05 / 19), rel=1e-5)
    assert result.estimates["nests.success"].value == pytest.approx(0.85**3 * 0.95**2)
    assert math.isnan(result.estimates["nests.success.wood"].value)
    result.write(tmp_path / "out")
    assert "Mayfield" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="chick, egg"):
        run(STAGES, "period_days = { egg = 3 }")


def test_success_and_daily_survival_covary_fully(run):
    covariance = run(STAGES, "period_days = 4").findings.estimates.covariance
    expected = 4 * 0.9**3 * 0.9 * 0.1 / 40
    assert covariance.loc["nests.success", "nests.daily_survival"] == pytest.approx(expected, rel=1e-5)
    assert covariance.loc["nests.daily_survival.marsh", "nests.daily_survival.wood"] == 0


@pytest.mark.parametrize("days", [10, 5000])
def test_no_failures_give_an_interval(run, days):
    whole = run(f"{HEADER}\n0,{days},{days},fledged\n", "period_days = 20").estimates["nests.success"]
    assert (whole.value, whole.high) == (1, 1) and math.isnan(whole.se)
    assert whole.low == pytest.approx(math.exp(-3.841459 / 2 * 20 / days), rel=1e-3)


@pytest.mark.parametrize(
    "row, code",
    [
        ("1,9,5,failed", "alive_after_last_check"),
        ("6,5,9,failed", "alive_before_found"),
        ("1,5,5,failed", "failed_while_alive"),
        ("1,5,9,1", "unknown_fate"),
        ("1,5,9,", "unknown_fate"),
        ("1,x,9,failed", "bad_date"),
        ("1,5,2020-05-09,failed", "bad_date"),
    ],
)
def test_a_bad_row_is_named_by_its_line(run, row, code):
    with pytest.raises(InputError) as raised:
        run(TWO_NESTS + row)
    assert [(p.code, p.line) for p in raised.value.problems if p.severity == "error"] == [(code, 4)]
    result = run(TWO_NESTS + row, 'on_invalid = "exclude"')
    assert (result.records.excluded, result.estimates["nests.mayfield_daily_survival"].value) == (1, 0.9375)


def test_intervals_cover_a_simulated_truth():
    random, found = np.random.default_rng(1), []
    for _ in range(300):
        gap = random.integers(2, 8, 120)
        watched = gap * random.integers(1, 6, 120)
        lived = random.geometric(0.04, 120) - 1
        alive = np.minimum(lived // gap * gap, watched)
        nests = pd.DataFrame({"days_alive": alive, "days_to_failure": gap * (lived < watched), "count": 1})
        found.append(success([daily_survival(nests)], [25])[0])
    assert 0.92 <= np.mean([each.low < 0.96**25 < each.high for each in found]) <= 0.98
    assert np.mean([each.value for each in found]) == pytest.approx(0.96**25, abs=0.01)


@given(st.integers(1, 100_000), st.integers(1, 5000), st.integers(1, 14))
def test_even_visits_have_a_closed_form(survived, failed, gap):
    nests = pd.DataFrame({"days_alive": [gap, 0], "days_to_failure": [0, gap], "count": [survived, failed]})
    assert daily_survival(nests).value == pytest.approx((survived / (survived + failed)) ** (1 / gap), abs=1e-6)


@pytest.mark.parametrize(
    "text, said",
    [(TWO_NESTS, False), (f"{HEADER}\n2020-05-01,2020-05-05,2020-05-09,failed\n", True)],
)
def test_the_methods_name_the_window_only_if_it_applied(run, tmp_path, text, said):
    run(text, "[study]\nend = 2020-06-01").write(tmp_path / "out")
    assert ("found up to 1 June 2020" in (tmp_path / "out/report.html").read_text(encoding="utf-8")) == said
