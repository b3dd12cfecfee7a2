"""A simulated study as files: its records, a study file that runs them, and the truth."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fieldvital.problems import refusal
from fieldvital.report.outputs.results_json import as_text
from fieldvital.report.outputs.staging import staged
from fieldvital.report.outputs.tables import write_csv
from fieldvital.simulation.individuals import Simulation
from fieldvital.simulation.life_histories import LifeHistory

_MARK = "# Simulated by `fieldvital simulate`. No real animal is in these records."
_FILES_OF_A_STUDY = ("study.toml", "animals.csv", "results.json")


def write_simulation(study: Simulation, life: LifeHistory, design: Mapping[str, Any], folder: Path) -> None:
    """Write a simulated study, unless that would replace a real one.

    Parameters
    ----------
    study
        The records and the truth.
    life
        The life history from which they were drawn.
    design
        The options of `fieldvital simulate`.
    folder
        Where to write.
    """
    if _holds_real_study(folder):
        message = "This folder holds a study that is not simulated. Choose another --out."
        raise refusal("bad_output", message, str(folder))
    truth = study.truth
    summary = {
        "simulated": dict(design),
        "lambda": truth.growth_rate,
        "net_reproductive_rate": truth.net_reproductive_rate,
        "generation_time": truth.generation_time,
        "life_expectancy_at_birth": dict(truth.life_expectancy),
        "births": truth.births,
    }
    with staged(folder, ()) as staging:
        study.records.to_csv(staging / "animals.csv", index=False, lineterminator="\n")
        write_csv(truth.rates, staging / "true_rates.csv")
        (staging / "truth.json").write_text(as_text(summary), encoding="utf-8")
        (staging / "study.toml").write_text(_study_file(life, design), encoding="utf-8")


def _holds_real_study(folder: Path) -> bool:
    study_file = folder / "study.toml"
    if study_file.is_file() and study_file.read_bytes().startswith(_MARK.encode()):
        return False
    return any((folder / name).exists() for name in _FILES_OF_A_STUDY)


def _study_file(life: LifeHistory, design: Mapping[str, Any]) -> str:
    lines = [
        _MARK,
        "[study]",
        f'name = "Simulated {design["life_history"]} study"',
        "",
        "[individuals]",
        'file = "animals.csv"',
    ]
    if design["dispersal"] != "none":
        lines += ["", "[dispersal]", f'sex = "{life.dispersing_sex}"', f"age = {life.dispersal_age:g}"]
    return "\n".join(lines) + "\n"
