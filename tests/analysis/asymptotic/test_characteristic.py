import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fieldvital as fv
from fieldvital.analysis.asymptotic.characteristic import characteristic_equation
from tests.project import ROOT


def test_loops_by_hand():
    # A self-loop of 0.8, a loop of 0.5 × 2 in two steps, a self-loop of 0.1, and the two self-loops' product.
    model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.8]], fertility=[[0.1, 2], [0, 0]])
    assert str(characteristic_equation(model)) == "1 = 0.9 λ^-1 + 0.92 λ^-2"


@given(st.integers(1, 6).flatmap(lambda n: arrays(float, (n, n), elements=st.sampled_from([0, 0, 0.1, 0.7, 2.5]))))
def test_coefficients_are_those_of_numpy(fertility):
    model = fv.MatrixModel(survival=np.zeros_like(fertility), fertility=fertility)
    assert characteristic_equation(model).coefficients == pytest.approx(-np.poly(fertility)[1:], abs=1e-8)


def test_the_study_file_asks_for_the_graph(tmp_path):
    study = (ROOT / "config" / "baboon_females.toml").read_text(encoding="utf-8").replace("..", ROOT.as_posix())
    (tmp_path / "study.toml").write_text(study + "[analysis]\nlife_cycle_graph = true", encoding="utf-8")
    result = fv.run(tmp_path / "study.toml")
    result.write(tmp_path)
    terms = np.array(result.to_dict()["models"]["female"]["analyses"]["characteristic_equation"]["coefficients"])
    assert terms[:4].tolist() == [0] * 4
    assert terms @ 1.0396 ** -np.arange(1, len(terms) + 1) == pytest.approx(1, abs=1e-3)
    assert (tmp_path / "figures" / "life_cycle_female.svg").is_file()
