"""A simulated stage census of a clonal plant, with a known true λ."""

import numpy as np
import pandas as pd

STAGES = np.array(["seedling", "rosette", "flowering", "dormant", "dead"])
DEAD = len(STAGES) - 1
# Yearly chances, from the column's stage to the row's. The rest die.
MOVES = np.array([[0, 0, 0, 0], [0.4, 0.5, 0.2, 0.4], [0, 0.2, 0.55, 0.2], [0, 0.1, 0.1, 0.2]])
# Mean young a year, by the parent's stage. A ramet is a clonal offshoot, and starts as a rosette.
SEEDLINGS, RAMETS = np.array([0, 0, 1.2, 0]), np.array([0, 0.05, 0.15, 0])
GROWTH_RATE = float(np.abs(np.linalg.eigvals(MOVES + np.array([SEEDLINGS, RAMETS, [0] * 4, [0] * 4]))).max())
FIRST_YEAR, FIRST_SHARES = 2015, [0.25, 0.4, 0.25, 0.1]


def simulate_plants(seed: int, plants: int = 100, years: int = 5) -> pd.DataFrame:
    """Return a row for each plant at each of `years` censuses, starting with `plants` of them.

    The young are Poisson, and stand with the census before their first. So the last census has no counts.
    """
    random, censuses = np.random.default_rng(seed), []
    stage, tag = random.choice(DEAD, plants, p=FIRST_SHARES), np.arange(plants)
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        alive, live = stage < DEAD, stage.clip(max=DEAD - 1)
        young = {"seedlings": random.poisson(SEEDLINGS[live]) * alive, "ramets": random.poisson(RAMETS[live]) * alive}
        census = pd.DataFrame({"tag": tag, "year": year, "stage": STAGES[stage], **young})
        censuses.append(census if year < FIRST_YEAR + years - 1 else census.assign(seedlings="", ramets=""))
        moved = (random.random(alive.sum()) > MOVES.cumsum(axis=0)[:, stage[alive]]).sum(axis=0)
        born = np.repeat([0, 1], [each.sum() for each in young.values()])
        stage, tag = np.r_[moved, born], np.r_[tag[alive], plants + np.arange(len(born))]
        plants += len(born)
    return pd.concat(censuses)
