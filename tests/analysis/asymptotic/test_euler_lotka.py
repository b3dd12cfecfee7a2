import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fieldvital.analysis.asymptotic.euler_lotka import growth_rate
from fieldvital.matrix.leslie import Leslie

survivals = st.just(0.0) | st.floats(0.01, 1)
fertilities = st.just(0.0) | st.floats(0.001, 1000)


def root(survival, fertility):
    return growth_rate(Leslie(np.array(survival, dtype=float), np.array(fertility, dtype=float)))


@given(st.lists(st.tuples(st.floats(0.05, 1), fertilities), max_size=30), st.tuples(survivals, st.floats(0.001, 1000)))
def test_equals_the_dominant_eigenvalue(classes, last):
    survival, fertility = np.array([*classes, last]).T
    matrix = np.diag(survival[:-1], k=-1)
    matrix[-1, -1] = survival[-1]
    matrix[0] += fertility
    assert root(survival, fertility) == approx(np.linalg.eigvals(matrix).real.max(), rel=1e-7)


@pytest.mark.parametrize(
    ("survival", "fertility", "expected"),
    [
        ([0.5, 0.8], [0.5, 0.8], 1.3),
        ([0.5, 0.5, 0], [0, 0, 32], 2),  # Periodic.
        ([0.5, 0.5, 0.99], [0, 0.5, 0], 0.5),  # The loop is post-reproductive.
        ([0, 0.99], [0.3, 5], 0.3),  # Nobody reaches the loop.
        ([0.5, 1], [0, 1e-9], 1 + 5e-10),
        ([0.5, 0.9], [0, 0], 0),
        ([np.nan, 0.9], [0, 1], np.nan),
    ],
)
def test_by_hand(survival, fertility, expected):
    assert root(survival, fertility) == approx(expected, abs=1e-11, nan_ok=True)


def test_replicates_do_not_affect_each_other():
    roots = root([[0.5, 0.8], [np.nan, 0.8], [0.5, 0.8], [0.5, 0]], [[0.5, 0.8], [1, 1], [0, 0], [0, 8]])
    assert roots == approx([1.3, np.nan, 0, 2], nan_ok=True)
