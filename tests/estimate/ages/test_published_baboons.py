"""Tables 4.1 and 4.2 of Alberts and Altmann, "Matrix models for primate life history analysis"."""

import pytest
from pytest import approx

import fieldvital as fv
from tests.project import ROOT

PROJECT = ROOT
MONKEYS = """age,entered,deaths,births
0,1000,200,0
1,800,300,0
2,500,100,0
3,400,80,260
4,320,60,230
5,260,110,110
6,150,100,40
7,50,50,0
"""


def female_of(study):
    return fv.run(study, replicates=0).models["female"]


def pulse_model(folder, table, census, estimator="alberts-altmann"):
    (folder / "table.csv").write_text(table)
    model = f'births = "pulse"\ncensus = "{census}"\nestimator = "{estimator}"'
    (folder / "study.toml").write_text(f'[life_table]\nfile = "table.csv"\nsex = "female"\n[model]\n{model}')
    return female_of(folder / "study.toml")


@pytest.fixture(params=["project", "shared"])
def baboons(request):
    if request.param == "project":
        return female_of(PROJECT / "config" / "baboon_females.toml")
    return female_of(request.getfixturevalue("shared") / "published" / "baboon_females.toml")


def test_birth_flow_growth_rate(baboons):
    assert baboons.growth_rate == approx(1.0396, abs=5e-5)
    assert baboons.rates.F_elasticity.sum() == approx(0.097, abs=5e-4)


def test_birth_flow_entries(baboons):
    rates, row = baboons.rates.set_index("class"), baboons.life_table.iloc[18]
    assert (row.hazard, row.end_survivorship, row.birth_rate) == approx((0.4464, 0.0726, 0.30), abs=5e-5)
    assert rates.P[[1, 19, 26, 27]].tolist() == approx([0.7938, 0.6278, 0.5, 0], abs=5e-5)
    assert rates.F[[4, 5, 6, 19]].tolist() == approx([0, 0.1284, 0.2727, 0.2440], abs=5e-5)


@pytest.mark.parametrize("census", ["post", "pre"])
def test_birth_pulse(tmp_path, census):
    female = pulse_model(tmp_path, (PROJECT / "sample_data" / "baboon_females.csv").read_text(), census)
    assert female.growth_rate == approx(1.0338, abs=5e-5)
    if census == "post":
        rates = female.rates.set_index("class")
        assert rates.P[[1, 6, 19]].tolist() == approx([0.7357, 0.9377, 0.5536], abs=5e-5)
        assert rates.F[[5, 6, 19]].tolist() == approx([0.0081, 0.2865, 0.1661], abs=5e-5)


@pytest.mark.parametrize("estimator", ["alberts-altmann", "exposure", "kaplan-meier"])
@pytest.mark.parametrize("census", ["post", "pre"])
def test_seasonal_monkeys(tmp_path, census, estimator):
    assert pulse_model(tmp_path, MONKEYS, census, estimator).growth_rate == approx(0.9134, abs=5e-5)
