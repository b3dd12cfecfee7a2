"""Whether marked animals are alike in their fates, as the Cormack-Jolly-Seber model assumes."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.marked.captures.releases import MArray

TESTS = ("3.SR", "3.Sm", "2.CT", "2.CL")


def goodness_of_fit(releases: MArray) -> pd.DataFrame:
    """Return TEST 2 and TEST 3 (Burnham et al. 1987) and their total, with c-hat = chi-square / df.

    They test the model in which both rates vary by time within each group. Releases in the first year are left out,
    since they are expected to differ. With no table full enough to test, df is 0 and the rest is NaN.
    """
    tables = np.concatenate([_tables(releases, group) for group in range(len(releases.groups))])
    statistic, counted = _chi_square(tables)
    sums, df = (np.r_[each.sum(axis=0), each.sum()] for each in (statistic, counted))
    sums = np.where(df > 0, sums, np.nan)
    columns = {"chi_square": sums, "df": df.astype(int), "p": chdtrc(df, sums), "c_hat": ratio(sums, df)}
    return pd.DataFrame({"test": [*TESTS, "total"], **columns})


def _tables(releases: MArray, group: int) -> FloatArray:
    """Return a 2 by 2 table for each occasion and test."""
    size = len(releases.occasions)
    rows = (releases.group == group) & (releases.first_year[np.arange(len(releases.group)), releases.occasion] == 0)
    everyone, new = np.zeros((2, size, size))
    everyone[releases.occasion[rows]] = np.c_[releases.recaptured, releases.never][rows]
    new[releases.occasion[rows]] = releases.newly_marked[rows]
    tables = np.zeros((size, len(TESTS), 2, 2))
    for i in range(1, size - 1):
        by_marking = np.array([new[i], everyone[i] - new[i]])
        by_capture = np.array([everyone[:i].sum(axis=0), everyone[i]])
        tables[i] = [
            np.c_[by_marking[:, :-1].sum(axis=1), by_marking[:, -1]],
            _soonest_or_later(by_marking[:, i:-1]),
            _soonest_or_later(by_capture[:, i:-1]),
            _soonest_or_later(by_capture[:, i + 1 : -1]),
        ]
    return tables


def _soonest_or_later(counts: FloatArray) -> FloatArray:
    return np.c_[counts[:, :1].sum(axis=1), counts[:, 1:].sum(axis=1)]


def _chi_square(tables: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return Pearson's statistic times (N - 1) / N, whose mean is 1 in a table of any size, and which tables count.

    One with an expected count below 1 does not: a single animal could make it significant.
    """
    total = tables.sum(axis=(-2, -1))
    margins = tables.sum(axis=-1, keepdims=True) * tables.sum(axis=-2, keepdims=True)
    expected = ratio(margins, total[..., None, None], 0)
    counted = expected.min(axis=(-2, -1)) >= 1
    pearson = ratio((tables - expected) ** 2, expected, 0).sum(axis=(-2, -1))
    return pearson * ratio(total - 1, total, 0) * counted, counted.astype(float)
