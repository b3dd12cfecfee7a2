"""Laws that hold for any model, and long Leslie matrices against closed forms."""

import dataclasses

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.matrix.model import MatrixModel

pytestmark = pytest.mark.filterwarnings("error")


@st.composite
def models(draw, rates=(0.05, 0.2, 0.5, 0.9, 1.0)):
    """Sparse models: many are reducible, periodic, immortal or without reproduction."""
    size = draw(st.integers(1, 6))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    survival, fertility, fission = (
        random.choice(rates, (size, size)) * (random.random((size, size)) < filled) for filled in (0.4, 0.25, 0.03)
    )
    survival /= np.maximum(survival.sum(axis=0), 1)
    return MatrixModel(survival=survival, fertility=3 * fertility, fission=fission)


def quantities(result):
    return {k: v for k, v in vars(result).items() if k not in ("model", "reasons", "notes")}


@given(models() | models(rates=(5e-324, 1e-200, 1e-17, 0.5, 1.0, 1e17, 1e200)))
def test_each_value_is_a_number_or_has_a_reason(model):
    result = analyze(model)
    for name, value in quantities(result).items():
        assert np.isfinite(np.asarray(value)).all() != (name in result.reasons)
        assert not (np.asarray(value) < 0).any()


@given(models())
def test_eigenvectors_and_elasticities(model):
    result = analyze(model)
    assert not any("orders of magnitude" in reason for reason in result.reasons.values())
    assume(not {"stable_distribution", "reproductive_value"} & set(result.reasons))
    w, v = result.stable_distribution.to_numpy(), result.reproductive_value.to_numpy()
    assert model.projection @ w == approx(result.growth_rate * w)
    assert v @ model.projection == approx(result.growth_rate * v)
    assert result.survival_elasticity + result.fertility_elasticity + result.fission_elasticity == approx(1)
    assert result.elasticity.sum(axis=0).tolist() == approx(result.elasticity.sum(axis=1).tolist())


@given(models())
def test_sensitivities_match_finite_differences(model):
    result = analyze(model)
    assume("sensitivity" not in result.reasons)
    size = len(model.stages)
    for to, origin in np.ndindex(size, size):
        nudged = model.projection.astype(complex)
        nudged[to, origin] += 1e-7j  # A step along the imaginary axis has a central difference's error.
        roots = np.linalg.eigvals(nudged)
        slope = roots[np.argmin(abs(roots - result.growth_rate))].imag / 1e-7
        assert result.sensitivity.iloc[to, origin] == approx(slope, rel=1e-5, abs=1e-6)


@given(models())
def test_dividing_fertility_by_r0_stops_growth(model):
    result = analyze(model)
    assume(0 < result.net_reproductive_rate < np.inf and not result.notes)
    stationary = dataclasses.replace(model, fertility=model.fertility / result.net_reproductive_rate)
    assert analyze(stationary).growth_rate == approx(1)


@given(models())
def test_order_of_stages_is_irrelevant(model):
    parts = {part: getattr(model, part)[::-1, ::-1] for part in ("survival", "fertility", "fission")}
    forward, backward = quantities(analyze(model)), quantities(analyze(MatrixModel(**parts)))
    for name in forward.keys() - {"reproductive_value"}:
        assert np.flip(np.asarray(backward[name])) == approx(np.asarray(forward[name]), nan_ok=True), name


AGES = np.arange(1500)


@pytest.mark.parametrize(
    ("survival", "schedule", "rate"),
    [
        (np.exp(-0.002 - 1e-4 * np.exp(AGES / 160)), (AGES > 200) & (AGES < 700), 1.001),
        (np.exp(-0.01 - 1e-3 * np.exp(AGES[:400] / 50)), AGES[:400] > 50, 0.98),
        (np.where(AGES[:300] < 150, 0.9, 0.99), AGES[:300] == 299, 1.02),
        (np.where(AGES[:300] < 150, 0.99, 0.3), AGES[:300] > 140, 0.9),
        (np.full(400, 0.1), AGES[:400] > 0, 1.5),
    ],
    ids=["weekly", "senescent", "semelparous", "collapsing", "underflowing"],
)
def test_long_leslie_matrix_against_euler_lotka(survival, schedule, rate):
    ages = np.arange(1, len(survival) + 1)
    alive = np.cumprod([1, *survival[:-1]])
    discounted = np.cumprod([1, *survival[:-1] / rate]) / rate
    births = schedule / (discounted @ schedule)
    result = analyze(MatrixModel(survival=np.diag(survival[:-1], -1), fertility=np.outer(ages == 1, births)))
    assert result.reasons == {}
    assert result.growth_rate == approx(rate, rel=1e-12)
    assert result.net_reproductive_rate == approx(alive @ births, rel=1e-9, abs=0)
    assert result.mean_parent_age == approx(ages @ (discounted * births), rel=1e-9)
    assert result.cohort_generation_time == approx(ages @ (alive * births) / (alive @ births), rel=1e-9)
    assert result.stable_distribution.to_numpy() == approx(discounted / discounted.sum(), rel=1e-8, abs=1e-270)
    assert result.fertility_elasticity == approx(1 / result.mean_parent_age, rel=1e-9)


@pytest.mark.parametrize(("schedule", "rate"), [(AGES[:300] == 299, 1.02), (AGES[:300] > 140, 0.7)])
def test_rates_beyond_precision_never_give_a_wrong_number(schedule, rate):
    # These need a fertility of 1e81, and an R0 of 1e-22.
    survival = np.where(AGES[:299] < 150, 0.99, 0.3)
    births = rate * schedule / (np.cumprod([1, *survival / rate]) @ schedule)
    result = analyze(MatrixModel(survival=np.diag(survival, -1), fertility=np.outer(AGES[:300] == 0, births)))
    assert result.growth_rate == approx(rate) or "orders of magnitude" in result.reasons["growth_rate"]
