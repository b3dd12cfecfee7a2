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


def write_simulation(study: Simulation, life: LifeHistory, design: Mapping[str, Any], folder: Path) -> None:
    settings, truth = folder / "study.toml", study.truth
    ours = settings.is_file() and settings.read_bytes().startswith(_MARK.encode())
    if not ours and any((folder / name).exists() for name in ("study.toml", "animals.csv", "results.json")):
        raise refusal(
            "bad_output", "This folder holds a study that is not simulated. Choose another --out.", str(folder)
        )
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
        (staging / "study.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
