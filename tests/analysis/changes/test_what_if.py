import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldvital import InputError, MatrixModel, analyze
from fieldvital.analysis.changes.comparison import contributions
from fieldvital.analysis.changes.joint_perturbation import integrated_sensitivities, summed_elasticities
from fieldvital.analysis.changes.target import solve_rate
from fieldvital.analysis.changes.truncation import truncate_ages
from fieldvital.analysis.changes.what_if import Change, decline_curves, what_if
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.parameters import Parameters

ADULT = Arcs("survival", "adult", "adult")


def bird(p=0.8, p0=0.5, m=1.0, census="post"):
    """λ = p + p0 m."""

    def build(values):
        p, p0, m = values["p"], values["p0"], values["m"]
        first, births = (p0, [p0 * m, p * m]) if census == "post" else (p, [p0 * m, p0 * m])
        return MatrixModel(survival=[[0, 0], [first, p]], fertility=[births, [0, 0]], stages=["young", "adult"])

    return Parameters({"p": p, "p0": p0, "m": m}, np.zeros((3, 3)), build)


def matrix(parameters):
    return parameters.build(parameters.values)


def dominant(projection):
    return np.abs(np.linalg.eigvals(projection)).max()


@st.composite
def models(draw):
    size, random = draw(st.integers(2, 4)), np.random.default_rng(draw(st.integers(0, 10**6)))
    survival, fertility = random.uniform(0.02, 0.9 / size, (size, size)), random.uniform(0.1, 2, (size, size))
    fertility[draw(st.integers(1, 2)) :] = 0
    return MatrixModel(survival=survival, fertility=fertility)


@pytest.mark.parametrize("census", ["pre", "post"])
@pytest.mark.parametrize(("p", "nest", "printed"), [(0.575, 0.96029, 0.281), (0.422, 0.96686, 0.324)])
def test_first_year_survival_of_vireo_and_thrush(p, nest, printed, census):
    solution = solve_rate(bird(p, 0.5, 4 * nest**24, census), "p0")
    assert solution.value == pytest.approx(printed, abs=5e-4)
    assert not solution.note and not solution.reason


def test_targets_out_of_reach():
    assert "highest λ found is 1.8000, at a value of 1," in solve_rate(bird(), "p0", 2).reason
    below = solve_rate(bird(), "m", 0.7)
    assert math.isnan(below.value) and "lowest λ found is 0.8000" in below.reason
    assert solve_rate(bird(), "p0", 1.8).value == pytest.approx(1)
    assert "above 1" in solve_rate(bird(census="pre"), "p0", 2).note
    assert "1.8000" in solve_rate(bird(census="pre"), "p0", 2, between=(0, 1)).reason


def test_an_arc_that_is_zero_or_has_no_effect():
    model = MatrixModel(survival=[[0, 0], [0.5, 0]], fertility=[[0, 0], [0, 0]])
    assert solve_rate(model, Arcs("fertility", "2", "1")).value == pytest.approx(2)
    model = MatrixModel(survival=[[0, 0], [0.5, 0.5]], fertility=[[0.9, 0], [0, 0]])
    assert "stays at 0.9000" in solve_rate(model, Arcs("survival")).reason


def test_the_nearer_of_two_solutions():
    def build(values):
        return MatrixModel(survival=[[0.5]], fertility=[[values["x"] * (1.5 - values["x"])]])

    solution = solve_rate(Parameters({"x": 0.9}, np.zeros((1, 1)), build), "x")
    assert solution.value == pytest.approx(1) and "0.5 is another" in solution.note


@settings(max_examples=12)
@given(models(), st.floats(0.05, 1.1), st.sampled_from(["survival", "fertility"]))
def test_solving_undoes_a_change(model, factor, rate):
    target = dominant(model.projection + (factor - 1) * getattr(model, rate))
    assert solve_rate(model, Arcs(rate), target).factor == pytest.approx(factor, rel=1e-6)


def test_changes():
    changed = what_if(bird(), [Change("p", add=0.1), Change("m", value=2), Change("m", multiply=2)])
    assert dominant(changed.projection) == pytest.approx(0.9 + 0.5 * 4)
    assert what_if(bird(), Change(Arcs("survival"), add=0.1)).survival == pytest.approx(np.array([[0, 0], [0.6, 0.9]]))
    for change, words in [
        (Change(ADULT, multiply=1.5), '"adult" would be 1.2'),
        (Change("p00", add=0), 'mean "p0"'),
        (Change(Arcs("fission"), add=1), "no fission arcs"),
    ]:
        with pytest.raises(InputError, match=words):
            what_if(bird(), change)


def test_declines():
    table = decline_curves(bird(), {"p": "p", "m": "m", "all": Arcs()}, [0.2, 1])
    assert table["lambda"].tolist() == pytest.approx([1.14, 0.5, 1.2, math.nan, 1.04, math.nan], nan_ok=True)
    assert ((table.reason != "") == table["lambda"].isna()).all()


def test_the_boreal_owls_adult_loop():
    # Hayward and McDonald.
    fertility = [[0.23 * 1.16 * 0.15, 0.46 * 1.16 * 0.588, 0.46 * 1.16], [0] * 3, [0] * 3]
    owl = MatrixModel(survival=[[0, 0, 0], [0.23 * 0.85, 0, 0], [0.23 * 0.15, 0.46, 0.46]], fertility=fertility)
    table = summed_elasticities(owl, {"loop": Arcs("survival", "3"), "twice": [Arcs(), Arcs("fertility")]})
    assert table.elasticity.tolist() == pytest.approx([0.435, 1], abs=5e-4)
    assert table.arcs.tolist() == [1, 7]


def test_integrated_sensitivities_by_hand():
    # SDs are 0.08 and 0.2, so dm/dp = -0.5 * 0.2 / 0.08 and dp/dm = -0.5 * 0.08 / 0.2.
    table = integrated_sensitivities(bird(), {"p": "p", "m": "m"}, [0.1, 0.2], [[1, -0.5], [-0.5, 1]])
    assert table.sensitivity.tolist() == pytest.approx([1, 0.5])
    assert table.integrated_sensitivity.tolist() == pytest.approx([1 - 0.5 * 1.25, 0.5 - 0.2])


@given(models())
def test_integrated_elasticity_is_the_slope_along_a_trade_off(model):
    rates = {"survival": Arcs("survival"), "fertility": Arcs("fertility")}
    table = integrated_sensitivities(model, rates, [0.1, 0.3], [[1, -1], [-1, 1]])
    up, down = (dominant(model.projection + h * (model.survival - 3 * model.fertility)) for h in (1e-5, -1e-5))
    assert table.integrated_elasticity[0] == pytest.approx(math.log(up / down) / 2e-5, abs=1e-6)


@pytest.mark.parametrize("correlations", [[[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], [[1]], np.ones((3, 3)) * 2])
def test_impossible_correlations(correlations):
    with pytest.raises(InputError, match="correlations"):
        integrated_sensitivities(bird(), {name: name for name in ("p", "p0", "m")}, [0.1] * 3, correlations)


@pytest.mark.parametrize("census", ["pre", "post"])
def test_truncation_solves_the_passerine_equation(census):
    table = truncate_ages(matrix(bird(0.575, 0.281, 1.52, census)), [6, 1, 0.5, 5000])
    rate = table["lambda"][0]
    assert rate - 0.575 == pytest.approx(0.281 * 1.52 * (1 - (0.575 / rate) ** 6))
    assert table["lambda"][1:].tolist() == pytest.approx([0.42712, math.nan, 1.00212], nan_ok=True)


@given(models(), st.integers(1, 6))
def test_truncation_equals_expansion_by_age(model, last):
    first = np.outer(np.arange(last) == 0, np.ones(last))
    expanded = MatrixModel(
        survival=np.kron(np.eye(last, k=-1), model.survival), fertility=np.kron(first, model.fertility)
    )
    row, truth = truncate_ages(model, [last]).iloc[0], analyze(expanded)
    assert row["lambda"] == pytest.approx(dominant(expanded.projection))
    assert row.net_reproductive_rate == pytest.approx(truth.net_reproductive_rate)
    assert row.mean_parent_age_years == pytest.approx(truth.mean_parent_age)


def test_contributions_are_small_when_fission_replaces_rare_births():
    survival = [[0, 0], [0.5, 0.9]]
    before = MatrixModel(survival=survival, fertility=[[0, 0.01], [0, 0]])
    after = MatrixModel(survival=survival, fertility=np.zeros((2, 2)), fission=[[0, 0.01], [0, 0]])
    assert contributions(before, after).contribution.tolist() == pytest.approx([-0.0055, 0.0055], abs=1e-4)
