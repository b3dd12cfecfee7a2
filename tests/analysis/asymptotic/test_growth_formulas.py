"""λ, R0 and generation time for a batch, against values worked by hand."""

import numpy as np
from pytest import approx

from fieldvital.analysis.asymptotic.batches import summarise
from fieldvital.analysis.asymptotic.growth_formulas import dominant_eigenvalue, generation_time, net_reproductive_rate

# With maturation s, adult survival p and fertility m, λ² = p λ + s m and R0 = s m / (1 - p).
SURVIVAL = np.array([[[0, 0], [0.5, 0.5]], [[0, 0], [0.25, 0]]])
FERTILITY = np.array([[[0, 3.0], [0, 0]], [[0, 1], [0, 0]]])


def test_a_batch_by_hand():
    growth_rate = dominant_eigenvalue(SURVIVAL + FERTILITY)
    reproductive_rate = net_reproductive_rate(SURVIVAL, FERTILITY)
    assert growth_rate == approx([1.5, 0.5])
    assert reproductive_rate == approx([3, 0.25])
    assert generation_time(reproductive_rate, growth_rate) == approx([2.709511, 2])


def test_a_matrix_with_no_answer_leaves_the_rest_of_its_batch_alone():
    parts = np.zeros((4, 3, 2, 2))
    parts[:, 0] = SURVIVAL[0]
    parts[:, 1] = FERTILITY[0]
    parts[1, 0, 1, 1] = 1  # Adults never die, so λ² = λ + 1.5.
    parts[2, 1] = 0
    parts[3, 0, 1, 0] = np.nan
    found = summarise(parts)
    assert found["growth_rate"] == approx([1.5, (1 + 7**0.5) / 2, 0, np.nan], nan_ok=True)
    assert found["net_reproductive_rate"] == approx([3, np.inf, np.nan, np.nan], nan_ok=True)
    assert found["generation_time"] == approx([2.709511, np.nan, np.nan, np.nan], nan_ok=True)
    assert found["life_expectancy"] == approx([2, np.inf, 2, np.nan], nan_ok=True)
