"""The sampling variance of the births in each age class, from the differences between mothers."""

import numpy as np

from fieldvital.arrays import FloatArray, ratio, sum_by
from fieldvital.estimate.ages.thin import Ending, pool_classes
from fieldvital.estimate.individuals.births.fertility import Breeding

# The differences among fewer mothers than this say little.
FEWEST_FOR_VARIATION = 5


def variance_between_mothers(
    breeding: Breeding, young_weight: FloatArray, animal_weight: FloatArray, classes: int, ending: Ending
) -> FloatArray:
    """Return the variance of each class's count of births, in births squared.

    Parameters
    ----------
    breeding
        The mothers' spans and their births.
    young_weight
        How much each birth counts: 1 for a daughter, 0 for a son, and the female share for an unsexed young.
    animal_weight
        How much each animal counts, likewise.
    classes
        The number of age classes before pooling.
    ending
        How the oldest classes are pooled.

    Notes
    -----
    The variance is n / (n - 1) Σ (b - m e)², summed over the females. Here b is a female's births in the class,
    e is her part of its denominator, n = Σ e, and m = Σ b / n is the birth rate. It is computed as
    Σ b² - 2 m Σ b e + m² Σ e², in which only Σ e² needs the females who did not breed. In an open class, each age
    of a female is a term of its own. Σ e² is taken over spans of observation, so it falls short, and the variance with
    it, where a female has several spans within one class.

    Where n is under 5 the count is taken as Poisson, with variance Σ b, so the result is never undefined.
    """
    # One number stands for each pair of a mother and a class in which she gave birth.
    pair = breeding.parent * classes + breeding.age_class
    pairs, pair_of_birth = np.unique(pair[breeding.counted], return_inverse=True)
    mother, age_class = np.divmod(pairs, classes)
    b = sum_by(pair_of_birth, young_weight[breeding.counted], len(pairs))
    e = breeding.denominator_of(mother, age_class) * animal_weight[mother]

    def over_mothers(terms: FloatArray) -> FloatArray:
        return pool_classes(sum_by(age_class, terms, classes), ending)

    def over_spans(power: int) -> FloatArray:
        sums = _sum_of_span_powers(breeding, animal_weight, classes, power)
        return pool_classes(sums, ending)

    sum_b = over_mothers(b)
    sum_bb = over_mothers(b**2)
    sum_be = over_mothers(b * e)
    sum_ee = over_spans(power=2)
    n = over_spans(power=1)
    m = ratio(sum_b, n, empty=0)
    squared_residuals = sum_bb - 2 * m * sum_be + m**2 * sum_ee
    variance = squared_residuals.clip(0) * ratio(n, n - 1)
    return np.where(n >= FEWEST_FOR_VARIATION, variance, sum_b)


def _sum_of_span_powers(breeding: Breeding, animal_weight: FloatArray, classes: int, power: int) -> FloatArray:
    """Return, for each class, the sum over the spans of their weighted part of the class, raised to `power`.

    A span is a part of one class (its head), then whole classes, and then a part of another (its tail).
    """
    start = breeding.start
    stop = breeding.stop
    weight = animal_weight[breeding.animal] ** power
    whole_from = np.ceil(start)
    whole_to = np.maximum(np.floor(stop), whole_from)
    beginning = sum_by(whole_from, weight, classes)
    finishing = sum_by(whole_to, weight, classes)
    wholes = np.cumsum(beginning - finishing)

    head = np.minimum(whole_from, stop) - start
    heads = sum_by(start, head**power * weight, classes)
    tail = np.maximum(stop - whole_to, 0)
    tails = sum_by(whole_to, tail**power * weight, classes)
    return wholes + heads + tails
