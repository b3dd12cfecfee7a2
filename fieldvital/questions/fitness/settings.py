"""The key of [analysis] that asks for individual fitness."""

from fieldvital.settings import StudySection


class FitnessKeys(StudySection):
    individual_fitness: bool = False
