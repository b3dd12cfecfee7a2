"""Write the simulated primates, songbirds and plants again: python pipelines/make_sample_data.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np

from fieldvital.simulation.birds import GROWTH_RATE as SONGBIRD_GROWTH_RATE
from fieldvital.simulation.birds import simulate_birds
from fieldvital.simulation.individuals import simulate
from fieldvital.simulation.plants import GROWTH_RATE as PLANT_GROWTH_RATE
from fieldvital.simulation.plants import simulate_plants

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "sample_data"
study = simulate("primate", animals=1200, years=35, seed=1, known_fathers=0.6, loss_rate=0.003, dispersal="open")
records = study.records

# As in the field: some infants die before they are sexed, and a few mothers are never identified.
random = np.random.default_rng(1)
died_early = (records.fate == "dead") & ((records.exit_date - records.birth_date).dt.days < 30)
records.loc[died_early & (random.random(len(records)) < 0.6), "sex"] = "U"
records.loc[random.random(len(records)) < 0.03, "mother_id"] = ""

records.to_csv(folder / "simulated_primates.csv", index=False, lineterminator="\n")
print(f"{len(records)} simulated animals; true growth rate {study.truth.growth_rate:.4f}")

for name, table in vars(simulate_birds(seed=1)).items():
    table.to_csv(folder / f"simulated_songbird_{name}.csv", index=False, lineterminator="\n")
print(f"Simulated songbirds; true growth rate {SONGBIRD_GROWTH_RATE:.4f}")

simulate_plants(seed=1, plants=120, years=7).to_csv(folder / "simulated_plants.csv", index=False, lineterminator="\n")
print(f"Simulated plants; true growth rate {PLANT_GROWTH_RATE:.4f}")
