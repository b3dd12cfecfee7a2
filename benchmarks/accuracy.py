"""Errors against the truth on large simulated studies: python benchmarks/accuracy.py"""

import tempfile
from pathlib import Path

import numpy as np

import fieldvital as fv
from fieldvital.simulation.individuals import simulate
from fieldvital.simulation.life_histories import LIFE_HISTORIES

SEEDS = range(1, 5)


def estimators() -> None:
    names = ("exposure", "kaplan-meier", "alberts-altmann")
    print(f"| Life history | True λ | {' | '.join(names)} |\n|---|---|---|---|---|")
    for species in LIFE_HISTORIES:
        studies = [simulate(species, animals=200_000, seed=seed) for seed in SEEDS]
        errors = [
            np.mean(
                [run(s, f'[model]\nestimator = "{name}"')["female"].growth_rate - s.truth.growth_rate for s in studies]
            )
            for name in names
        ]
        cells = " | ".join("fails" if np.isnan(error) else f"{error:+.4f}" for error in errors)
        print(f"| {species} | {studies[0].truth.growth_rate:.4f} | {cells} |")


def dispersal() -> None:
    print("| Males | stable-age λ | its survival | regression λ | its survival |\n|---|---|---|---|---|")
    cases = {"nobody moves": ("hidden", 1)} | {
        f"immigration at {n:g} of balance": ("open", n) for n in (1, 0, 0.5, 1.5)
    }
    for words, (kind, immigration) in cases.items():
        study = simulate("primate", animals=200_000, known_fathers=0.4, dispersal=kind, immigration=immigration)
        true = study.truth.rates.query("sex == 'male'").survivorship.to_numpy()
        cells = []
        for method in ("stable-age", "regression"):
            males = run(study, f'[dispersal]\nsex = "male"\nage = 7\nmethod = "{method}"')["male"]
            found = males.life_table.survivorship
            cells += [
                f"{males.growth_rate - study.truth.growth_rate:+.4f}",
                f"{found[16] / found[6] - true[16] / true[6]:+.3f}",
            ]
        print(f"| {words} | {' | '.join(cells)} |")
    print(f"True male survival from age 6 to 16: {true[16] / true[6]:.3f}")


def run(study, settings: str):
    with tempfile.TemporaryDirectory() as scratch:
        study.records.to_csv(Path(scratch) / "simulated.csv", index=False)
        (Path(scratch) / "study.toml").write_text(f'[individuals]\nfile = "simulated.csv"\n{settings}')
        return fv.run(Path(scratch) / "study.toml", replicates=0).models


if __name__ == "__main__":
    estimators()
    dispersal()
