"""Stage transitions and young per individual, with their sampling variances.

Matrices are stacked as survival, fertility and fission, with columns "from" and rows "to".
"""

from functools import cached_property
from typing import Any

import numpy as np

from fieldvital.arrays import FloatArray, ratio, sum_by
from fieldvital.estimate.stages.transitions import DEAD, FERTILITY, Transitions

SOURCES = ("fates", "young", "fate-young covariance")


class StageRates:
    """The estimator: each entry is a total over the individuals in a stage, divided by their number."""

    def __init__(self, transitions: Transitions) -> None:
        self.transitions, self.size = transitions, len(transitions.stages)
        self.known = transitions.fate >= DEAD

    @cached_property
    def totals(self) -> FloatArray:
        """Survivors and young for each entry."""
        return self._sums(np.ones((1, self.transitions.individuals)))[0][0]

    @cached_property
    def observed(self) -> FloatArray:
        """The denominator of each entry: fates known, or parents whose young were counted."""
        counts = np.zeros((3, self.size, self.size))
        counts[0] = self._by_stage(self.known)
        for kind, young in self.transitions.young.items():
            counts[kind] = self._by_stage(~np.isnan(young))
        return counts

    @cached_property
    def parts(self) -> FloatArray:
        """u_ij = n_ij / n_j, and young per parent, over one step. NaN for a stage with no data."""
        return self.weighted(np.ones((1, self.transitions.individuals)))[0]

    def weighted(self, weights: FloatArray) -> FloatArray:
        """Return the matrices for each row of weights, one weight an individual."""
        totals, counts = self._sums(weights)
        parts = np.zeros_like(totals)
        parts[:, 0] = ratio(totals[:, 0], counts[:, :1])
        for position, (part, stage) in enumerate(self.transitions.young, 1):
            parts[:, part, stage] = ratio(totals[:, part, stage], counts[:, position])
        return parts

    def redrawn(self, weights: FloatArray, random: np.random.Generator) -> FloatArray:
        """As `weighted`, but each interval's total of shared recruits is also drawn again, as Poisson."""
        parts = self.weighted(weights)
        for stage, credited in self._shared.items():
            recruits = credited.sum(axis=1)
            change = ratio(random.poisson(recruits, (len(weights), len(recruits))), recruits, empty=1)
            parts[:, FERTILITY, stage] *= ratio(change @ credited, credited.sum(axis=0), empty=1)
        return parts

    @cached_property
    def variances(self) -> FloatArray:
        """Each entry's sampling variance: u (1 - u) / n for a fate, and s² / n between parents for young."""
        variances = np.where(np.isnan(self.parts), np.nan, 0.0)
        variances[0] = ratio(self.parts[0] * (1 - self.parts[0]), self.observed[0])
        for kind, deviations in self._deviations.items():
            variances[kind] += self._by_stage(deviations**2) + self._lone_parents[kind]
        for stage, credited in self._shared.items():
            variances[FERTILITY, stage] += (self._recruit_effects(stage, credited) ** 2).sum(axis=0)
        return variances

    def variance_terms(self, slopes: FloatArray) -> FloatArray:
        """Return the parts of s' Σ s, a row for each of SOURCES and a column for each stage.

        `slopes` are a statistic's derivatives by each entry. Fates out of a stage are multinomial,
        Σ = (diag u - u u') / n, and covary with the young of the same individuals. Transitions are independent.
        """
        origin, fate = self.transitions.origin, self.transitions.fate
        gain = np.where(fate >= 0, slopes[0][fate.clip(0), origin], 0) - (slopes[0] * self.parts[0]).sum(axis=0)[origin]
        fates = np.where(self.known, ratio(gain, self.observed[0, 0][origin]), 0)
        young = sum((slopes[kind][origin] * each for kind, each in self._deviations.items()), np.zeros(len(origin)))
        terms = np.stack([self._by_stage(each) for each in (fates**2, young**2, 2 * fates * young)])
        terms[1] += (slopes**2 * self._lone_parents).sum(axis=(0, 1))
        for stage, credited in self._shared.items():
            # Stages that share one total rise and fall together.
            effects = slopes[FERTILITY, stage] * self._recruit_effects(stage, credited)
            terms[1] += effects.sum(axis=1) @ effects
        return terms

    def _by_stage(self, amounts: np.ndarray) -> FloatArray:
        return sum_by(self.transitions.origin, amounts, self.size)

    @cached_property
    def _deviations(self) -> dict[tuple[int, int], FloatArray]:
        """Each parent's young less its stage's mean, scaled so that the squares sum to s² / n."""
        origin, deviations = self.transitions.origin, {}
        for kind, young in self.transitions.young.items():
            scale = np.sqrt(self.observed[kind] * np.maximum(self.observed[kind] - 1, 0))
            deviations[kind] = np.nan_to_num(ratio(young - self.parts[kind][origin], scale[origin]))
        return deviations

    @cached_property
    def _lone_parents(self) -> FloatArray:
        """One parent shows no variation, so its count is taken as Poisson."""
        lone = np.where(self.observed == 1, self.totals, 0)
        lone[: 1 + self.transitions.shared] = 0
        return lone

    @cached_property
    def _shared(self) -> dict[int, FloatArray]:
        """For each newborn stage, the shared recruits by interval and parent's stage."""
        each = self.transitions
        place, shape = each.interval * self.size + each.origin, (len(each.intervals), self.size)
        return {
            stage: sum_by(place, np.nan_to_num(young), shape[0] * shape[1]).reshape(shape)
            for (part, stage), young in each.young.items()
            if each.shared and part == FERTILITY
        }

    def _recruit_effects(self, stage: int, credited: FloatArray) -> FloatArray:
        """Return how far one Poisson SD in each interval's recruits moves each stage's fertility."""
        return ratio(credited, np.sqrt(credited.sum(axis=1, keepdims=True)) * self.observed[FERTILITY, stage], empty=0)

    def _sums(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        sums, entries = (self._tally @ weights.T).T, 3 * self.size**2
        return sums[:, :entries].reshape(-1, 3, self.size, self.size), sums[:, entries:].reshape(
            len(sums), -1, self.size
        )

    @cached_property
    def _tally(self) -> Any:
        """What each individual adds to each entry's total, and then to each denominator."""
        from scipy.sparse import csr_array

        each, size = self.transitions, self.size
        rows, amounts = [each.fate.clip(0), np.full(len(each.fate), 3 * size)], [each.fate >= 0, self.known]
        for position, ((part, stage), young) in enumerate(each.young.items(), 1):
            rows += [np.full(len(young), part * size + stage), np.full(len(young), 3 * size + position)]
            amounts += [np.nan_to_num(young), ~np.isnan(young)]
        places = (np.concatenate([row * size + each.origin for row in rows]), np.tile(each.individual, len(rows)))
        shape = ((3 * size + 1 + len(each.young)) * size, each.individuals)
        return csr_array((np.concatenate(amounts).astype(float), places), shape)
