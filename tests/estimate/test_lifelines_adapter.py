"""Kaplan-Meier curves against hand calculation, and the runs that need not load lifelines."""

import subprocess
import sys

import numpy as np
import pytest

from fieldvital.estimate.lifelines_adapter import distinct_spells, kaplan_meier_steps
from fieldvital.simulation.individuals import simulate


def chances_below_one(rows):
    """Return the chance of surviving each age at death, from rows of (entry, exit, died, weight)."""
    entry, exit_age, died, weight = np.array(rows, dtype=float).T
    ages, chances = kaplan_meier_steps(distinct_spells(entry, exit_age, died == 1, weight))
    return {age: chance for age, chance in zip(ages, chances, strict=True) if chance < 1 - 1e-12}


def test_an_animal_is_not_at_risk_at_its_age_of_entry():
    rows = [(0, 10, True, 1), (0, 30, False, 1), (10, 20, True, 1), (10, 30, False, 1)]
    assert chances_below_one(rows) == pytest.approx({10: 1 / 2, 20: 2 / 3})


def test_weights_need_not_be_whole():
    rows = [(0, 10, True, 0.5), (0, 30, False, 2), (0, 5, True, 0)]
    assert chances_below_one(rows) == pytest.approx({10: 2 / 2.5})


def test_chances_are_known_after_a_gap_before_which_all_died():
    rows = [(0, 10, True, 1), (20, 30, True, 1), (20, 40, False, 3)]
    assert chances_below_one(rows) == pytest.approx({10: 0, 30: 3 / 4})


def test_an_animal_that_dies_on_entry_is_at_risk():
    rows = [(0, 30, False, 3), (10, 10, True, 1)]
    assert chances_below_one(rows) == pytest.approx({10: 3 / 4})


def test_a_run_without_a_report_does_not_load_lifelines(tmp_path):
    table = tmp_path / "animals.csv"
    simulate(animals=300).records.to_csv(table, index=False)
    script = "import sys, fieldvital; fieldvital.run(sys.argv[1], replicates=0); sys.exit('lifelines' in sys.modules)"
    subprocess.run([sys.executable, "-c", script, table], check=True)
