"""The key of [analysis] that asks for individual fitness."""

from fieldvital.settings import StudySection


class FitnessKeys(StudySection):
    """The key of [analysis] that asks for individual fitness.

    Attributes
    ----------
    individual_fitness
        Whether to compute the λ of each animal whose whole life was seen.
    """

    individual_fitness: bool = False
