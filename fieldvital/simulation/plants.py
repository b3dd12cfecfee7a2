"""A simulated stage census of a clonal plant, with a known true λ."""

import numpy as np
import pandas as pd

from fieldvital.arrays import IntArray

STAGES = np.array(["seedling", "rosette", "flowering", "dormant", "dead"])
SEEDLING = 0
ROSETTE = 1
DEAD = len(STAGES) - 1
# The yearly chance of going from the column's stage to the row's. The rest die.
MOVES = np.array(
    [
        [0.0, 0.0, 0.0, 0.0],
        [0.4, 0.5, 0.2, 0.4],
        [0.0, 0.2, 0.55, 0.2],
        [0.0, 0.1, 0.1, 0.2],
    ]
)
# The mean young in a year, by the parent's stage. A ramet is a clonal offshoot, and starts as a rosette.
SEEDLINGS = np.array([0, 0, 1.2, 0])
RAMETS = np.array([0, 0.05, 0.15, 0])
# The year of the first census, and the share of its plants that is in each stage.
FIRST_YEAR = 2015
FIRST_SHARES = [0.25, 0.4, 0.25, 0.1]


def _growth_rate() -> float:
    """Return λ, the dominant eigenvalue of the moves and the young together."""
    matrix = MOVES.copy()
    matrix[SEEDLING] += SEEDLINGS
    matrix[ROSETTE] += RAMETS
    eigenvalues = np.linalg.eigvals(matrix)
    return float(np.abs(eigenvalues).max())


GROWTH_RATE = _growth_rate()


def simulate_plants(seed: int, plants: int = 100, years: int = 5) -> pd.DataFrame:
    """Simulate a yearly census of tagged plants.

    Parameters
    ----------
    seed
        The seed of every random draw.
    plants
        The number of plants at the first census.
    years
        The number of censuses.

    Returns
    -------
    censuses
        A row for each plant at each census, up to that at which it is found dead. The columns are `tag`, `year`,
        `stage`, and the plant's `seedlings` and `ramets`. Those counts are Poisson, and stand with the census
        before the young's first. So the last census has none.
    """
    random = np.random.default_rng(seed)
    stage = random.choice(len(FIRST_SHARES), plants, p=FIRST_SHARES)
    tag = np.arange(plants)
    tags_used = plants
    last_year = FIRST_YEAR + years - 1
    censuses = []
    for year in range(FIRST_YEAR, last_year + 1):
        alive = stage != DEAD
        # A dead plant is drawn for as if in the last living stage, and its young are then set to 0.
        parent_stage = np.minimum(stage, DEAD - 1)
        seedlings = random.poisson(SEEDLINGS[parent_stage]) * alive
        ramets = random.poisson(RAMETS[parent_stage]) * alive
        census = pd.DataFrame({"tag": tag, "year": year, "stage": STAGES[stage]})
        if year == last_year:
            censuses.append(census.assign(seedlings="", ramets=""))
            break
        censuses.append(census.assign(seedlings=seedlings, ramets=ramets))

        next_stage = _next_stages(stage[alive], random)
        newborn_stage = np.repeat([SEEDLING, ROSETTE], [seedlings.sum(), ramets.sum()])
        new_tags = tags_used + np.arange(len(newborn_stage))
        tags_used += len(new_tags)
        stage = np.concatenate([next_stage, newborn_stage])
        tag = np.concatenate([tag[alive], new_tags])
    return pd.concat(censuses)


def _next_stages(stage: IntArray, random: np.random.Generator) -> IntArray:
    """Draw each living plant's stage a year later. A draw above the chances of all the living stages is a death."""
    cumulative_chance = MOVES.cumsum(axis=0)[:, stage]
    drawn = random.random(len(stage))
    return np.sum(drawn > cumulative_chance, axis=0)
