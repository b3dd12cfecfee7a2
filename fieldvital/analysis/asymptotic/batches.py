"""The headline numbers of many stage matrices at once, for their intervals."""

import numpy as np

from fieldvital.arrays import FloatArray


def summarise(parts: FloatArray) -> dict[str, FloatArray]:
    """Return `analyze`'s λ, R0, generation time and life expectancy for a batch of matrices, NaN with no data."""
    lacking = np.isnan(parts).any(axis=(1, 2, 3))
    survival, fertility, fission = np.moveaxis(np.nan_to_num(parts), 1, 0)
    reach = _reach(survival + fertility + fission)
    loop = reach & reach.swapaxes(1, 2)
    # As in `find_growth`, a loop of stages counts only if reproduction closes it.
    cycle = loop & (loop @ (loop & (fertility + fission > 0)).any(axis=2, keepdims=True))
    growth = _radius(cycle * (survival + fertility + fission))
    visits, endless = _visits(cycle * (survival + fission))
    offspring = np.where(endless, np.inf, _radius(cycle * fertility @ visits))
    lived, immortal = _visits(survival * _reach(survival)[:, None, :, 0])
    with np.errstate(divide="ignore", invalid="ignore"):
        sound = np.isfinite(np.log(offspring)) & (np.abs(growth - 1) > 1e-6)
        generation = np.where(sound, np.log(offspring) / np.log(growth), np.nan)
    found = {
        "growth_rate": growth,
        "net_reproductive_rate": np.where(offspring > 0, offspring, np.nan),
        "generation_time": generation,
        "life_expectancy": np.where(immortal, np.inf, lived[:, :, 0].sum(axis=1)),
    }
    return {name: np.where(lacking, np.nan, values) for name, values in found.items()}


def _reach(matrices: FloatArray) -> np.ndarray:
    """Return whether each row's stage can be reached from each column's."""
    size = matrices.shape[-1]
    reach = ((matrices > 0) | np.eye(size, dtype=bool)).astype(float)
    for _ in range(size.bit_length()):
        reach = np.minimum(reach @ reach, 1)
    return reach > 0


def _radius(matrices: FloatArray) -> FloatArray:
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)


def _visits(moves: FloatArray) -> tuple[FloatArray, np.ndarray]:
    """Return (I - moves)^-1, and for which matrices it is unbounded."""
    endless = _radius(moves) > 1 - 1e-12
    return np.linalg.inv(np.eye(moves.shape[-1]) - moves * ~endless[:, None, None]).astype(float), endless
