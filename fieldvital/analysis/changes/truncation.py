"""What is lost if life ends at a given age. McDonald and Caswell (1993), section 6.5."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.structure import loops
from fieldvital.analysis.changes.what_if import growth_or_reason
from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import SettingError, refusal

MOST_STEPS = 20_000
_COLUMNS = ["last_age_years", "lambda", "change", "net_reproductive_rate", "mean_parent_age_years", "reason"]


def truncate_ages(model: MatrixModel, ages: Iterable[float]) -> pd.DataFrame:
    """Return λ per step, its change, R0 and the mean age of parents if nobody breeds after each age, in years.

    K_a = (F + C) U^(a - 1) holds a newborn's offspring at the age of a steps, before or after breeding alike.
    With a last age of w whole steps, λ makes the dominant eigenvalue of Σ_{a ≤ w} K_a / λ^a equal to 1, and R0 is
    that of Σ_{a ≤ w} K_a. This is the λ of the model expanded by age and cut at w, so self-loops and open classes
    need no special care. A clone counts as a newborn. NaN if nobody breeds by that age.
    """
    ages = list(ages)
    if not all(0 < age / model.step_years <= MOST_STEPS for age in ages):
        message = f"A last age must be above 0 and at most {MOST_STEPS * model.step_years:g} years."
        raise refusal("bad_setting", message, error=SettingError)
    # The margin keeps 1 year at 12 steps when a month is written 0.08334.
    steps = [math.floor(age / model.step_years * (1 + 1e-5) + 1e-2) for age in ages]
    whole, reason = growth_or_reason(model)
    if reason:
        return pd.DataFrame([(age, *[math.nan] * 4, reason) for age in ages], columns=_COLUMNS)
    shapes, logs = _offspring_by_age(model, max(steps, default=0))
    rows = []
    for age, last in zip(ages, steps, strict=True):
        if not (cycles := loops(shapes[:last].sum(axis=0))):
            rows.append((age, math.nan, math.nan, 0.0, math.nan, "No life cycle is completed by this age."))
            continue
        cycle = np.any([loop.stages for loop in cycles], axis=0)
        rate, offspring, parent_age = _renewal(shapes[:last][:, cycle][:, :, cycle], logs[:last], whole)
        rows.append((age, rate, rate - whole, offspring, parent_age * model.step_years, ""))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _offspring_by_age(model: MatrixModel, steps: int) -> tuple[FloatArray, FloatArray]:
    """Return K_a among the newborn stages, as a matrix and the log of its scale: survivorship would underflow."""
    births = model.fertility + model.fission
    newborn = births.any(axis=1)
    alive, scale = np.eye(len(births))[:, newborn], 0.0
    shapes, logs = np.zeros((steps, newborn.sum(), newborn.sum())), np.full(steps, -np.inf)
    for step in range(steps):
        offspring = births[newborn] @ alive
        if (most := offspring.max()) > 0:
            shapes[step], logs[step] = offspring / most, scale + math.log(most)
        alive = model.survival @ alive
        if not (most := alive.max()) > 0:
            break
        alive, scale = alive / most, scale + math.log(most)
    return shapes, logs


def _renewal(shapes: FloatArray, logs: FloatArray, whole: float) -> tuple[float, float, float]:
    """Return λ, R0 and the mean age of parents in steps."""
    from scipy.optimize import brentq

    ages = np.arange(1, len(logs) + 1)
    logs = np.where(shapes.any(axis=(1, 2)), logs, -np.inf)

    def discounted(r: float) -> tuple[FloatArray, float]:
        weights = logs - r * ages
        return shapes * np.exp(weights - weights.max())[:, None, None], weights.max()

    def log_offspring(r: float) -> float:
        terms, scale = discounted(r)
        return scale + math.log(max(np.abs(np.linalg.eigvals(terms.sum(axis=0))).max(), 1e-300))

    # It falls by at least 1 for each unit of r, which brackets the root.
    r = math.log(whole)
    if (shortfall := log_offspring(r)) < -1e-13:
        r = brentq(log_offspring, r + shortfall - 1e-6, r, xtol=1e-14)
    terms = discounted(r)[0]
    values, vectors = np.linalg.eig(terms.sum(axis=0))
    births = terms.sum(axis=1) @ np.abs(vectors[:, values.real.argmax()])
    return math.exp(r), math.exp(log_offspring(0)), float(ages @ births / births.sum())
