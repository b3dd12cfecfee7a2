"""Coverage of λ's interval from simulated captures and nests: python benchmarks/songbird_coverage.py [STUDIES]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import fieldvital as fv
from fieldvital.simulation.birds import GROWTH_RATE, simulate_birds

SETTINGS = (Path(__file__).parents[1] / "config" / "simulated_songbirds.toml").read_text(encoding="utf-8")

with tempfile.TemporaryDirectory() as scratch:
    study = Path(scratch) / "study.toml"
    study.write_text(SETTINGS.replace("../sample_data/", ""), encoding="utf-8")
    found = []
    for seed in range(1, int(sys.argv[1]) + 1 if len(sys.argv) > 1 else 501):
        for name, table in vars(simulate_birds(seed=seed)).items():
            table.to_csv(study.with_name(f"simulated_songbird_{name}.csv"), index=False)
        model = fv.run(study).models["all"]
        found.append((model.growth_rate, *model.growth_rate_interval))

estimate, low, high = np.array(found).T
print(f"{len(found)} studies; true λ {GROWTH_RATE:.4f}")
print(f"bias {estimate.mean() - GROWTH_RATE:+.4f}; SD {estimate.std():.3f}")
print(f"coverage {np.mean((low <= GROWTH_RATE) & (high >= GROWTH_RATE)):.1%}")
