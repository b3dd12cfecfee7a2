"""The type of a refusal, by which a caller tells a wrong setting from rates that do not suit one model."""

import math

import pytest

import fieldvital as fv
from fieldvital.problems import InputError, SettingError, SurvivalAboveOneError, UnknownNameError

BIRD = {"first_year_survival": 0.5, "adult_survival": 0.8, "fecundity": 1.0}
ARCS = [fv.Arc("adult", "adult", "survival", "p"), fv.Arc("adult", "adult", "fertility", "m")]


def one_stage(survival, fertility, **keys):
    return fv.MatrixModel(survival=[[survival]], fertility=[[fertility]], **keys)


def written(**values):
    return fv.LifeCycle(stages=["adult"], arcs=ARCS).model(values)


def bird(**changes):
    return fv.bird_cycle(BIRD).model(BIRD | changes)


@pytest.mark.parametrize(
    ("attempt", "error_type", "codes"),
    [
        (lambda: one_stage(1.1, 1), SurvivalAboveOneError, ["survival_above_one"]),
        (lambda: one_stage(1.1, math.nan), InputError, ["no_data", "survival_above_one"]),
        (lambda: one_stage(1.1, 1, step_years=0), InputError, ["survival_above_one", "step_years"]),
        (lambda: written(p=1.1, m=1), SurvivalAboveOneError, ["survival_above_one"]),
        (lambda: written(p=1.1, m=-1), InputError, ["negative_rate", "survival_above_one"]),
        (lambda: written(p=0.5), SettingError, ["unknown_parameter"]),
        (lambda: bird(adult_survival=1.1), SurvivalAboveOneError, ["survival_above_one"]),
        (lambda: bird(adult_survival=1.1, fecundity=-1), InputError, ["survival_above_one", "negative_rate"]),
        (lambda: fv.bird_cycle(BIRD, census="spring"), SettingError, ["bad_setting"]),
        (lambda: fv.bird_cycle(BIRD, first_breeding_age=2), SettingError, ["unknown_parameter"]),
        (lambda: fv.Arcs(origin="seed").mask(one_stage(0.5, 1)), UnknownNameError, ["unknown_stage"]),
        (lambda: fv.LifeCycle(stages=["seed"], arcs=ARCS[:1]), UnknownNameError, ["unknown_stage"]),
    ],
)
def test_each_refusal_has_its_type(attempt, error_type, codes):
    with pytest.raises(InputError) as raised:
        attempt()
    assert raised.type is error_type
    assert [problem.code for problem in raised.value.problems] == codes
