"""Real field files, against values that other tools gave."""

import pandas as pd
import pytest
from pytest import approx

import fieldvital as fv


def test_killer_whales(shared):
    result = fv.run(shared / "field-data" / "killer-whales" / "study.toml", replicates=0)
    assert result.records.read == 227
    assert result.models["female"].births == "flow"
    assert result.models["female"].growth_rate == approx(0.998, abs=0.005)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_macaque_exposure_and_deaths_equal_r_pyears(shared, sex):
    folder = shared / "field-data" / "macaques"
    expected = pd.read_csv(folder / "expected.csv").query("sex == @sex").set_index("age")
    table = fv.run(folder / "study.toml", replicates=0).models[sex].life_table.set_index("age")
    table, expected = table.align(expected, axis=0, fill_value=0)
    assert table.deaths.tolist() == expected.deaths.tolist()
    assert table.exposure_years.tolist() == approx(expected.exposure_years.tolist(), abs=1e-5)
