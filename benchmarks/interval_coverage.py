"""Bias, and coverage of the 95% intervals, over simulated studies: python benchmarks/interval_coverage.py [STUDIES]"""

import os
import sys
from multiprocessing import Pool

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # The studies run side by side instead.

import numpy as np
import pandas as pd

import fieldvital as fv
from fieldvital.simulation.individuals import simulate

# Years of study, short enough that a population of about 100 animals in all seldom dies out.
YEARS = {"primate": 20, "ungulate": 10, "songbird": 5}
SIZES = (100, 300, 1000)


def one_study(species: str, animals: int, seed: int) -> dict:
    study = simulate(species, animals=animals, years=YEARS[species], seed=seed, known_fathers=0.5)
    truth = study.truth
    models = fv.run(study.records).models
    bootstrap, delta = models["female"], fv.run(study.records.drop(columns="father_id"), replicates=0).models["female"]

    def covers(model, name, true):
        low, high = model.uncertainty.interval(name)
        return np.nan if np.isnan(low) else float(low <= true <= high)

    return {
        "error": bootstrap.growth_rate - truth.growth_rate,
        "bootstrap": covers(bootstrap, "growth_rate", truth.growth_rate),
        "delta": covers(delta, "growth_rate", truth.growth_rate),
        "R0": covers(bootstrap, "net_reproductive_rate", truth.net_reproductive_rate),
        "T": covers(bootstrap, "generation_time", truth.generation_time),
        "e0": covers(bootstrap, "life_expectancy_at_birth", truth.life_expectancy["female"]),
        "male": covers(models["male"], "growth_rate", truth.growth_rate),
    }


if __name__ == "__main__":
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print("| Species | Animals | Studies | Bias of λ | SD of λ | λ, bootstrap | λ, delta | R0 | T | e0 | Male λ |")
    print("|---" * 11 + "|")
    with Pool() as pool:
        for species in YEARS:
            for animals in SIZES:
                seeds = [(species, animals, seed) for seed in range(1, studies + 1)]
                runs = pd.DataFrame(pool.starmap(one_study, seeds))
                cells = [species, f"{animals:,}", str(runs.bootstrap.count())]
                cells += [f"{runs.error.mean():+.4f}", f"{runs.error.std():.3f}"]
                cells += [f"{runs[name].mean():.1%}" for name in ("bootstrap", "delta", "R0", "T", "e0", "male")]
                print(f"| {' | '.join(cells)} |", flush=True)
