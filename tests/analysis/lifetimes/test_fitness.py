import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldvital.analysis.lifetimes.fitness import individual_fitness
from fieldvital.problems import InputError


def test_lives_by_hand():
    lives = [[2, 2], [0, 0, 16], [0, 0], [], [1], [2, np.nan]]
    assert individual_fitness(lives) == pytest.approx([(1 + 5**0.5) / 2, 2, 0, 0, 0.5, np.nan], nan_ok=True)
    assert individual_fitness([0, 4], share=1) == pytest.approx(2)
    assert individual_fitness(pd.DataFrame([[0, 8]], index=["a"]))["a"] == pytest.approx(2)


@given(st.lists(st.integers(0, 12), min_size=1, max_size=25))
def test_equals_the_eigenvalue_of_the_animals_own_matrix(births):
    matrix = np.eye(len(births), k=-1)
    matrix[0] = np.array(births) / 2
    assert individual_fitness(births) == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max())


@pytest.mark.parametrize("births", [3, [-1], ["many"], [np.inf], [[[1]]]])
def test_refusals(births):
    with pytest.raises(InputError, match="Give births"):
        individual_fitness(births)
