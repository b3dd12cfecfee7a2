"""See every problem that is made, including those that a command only prints."""

from contextlib import contextmanager
from unittest import mock

from fieldvital.problems import Problem


@contextmanager
def problems_made():
    """Give a list that gathers each `Problem` made inside the block."""
    made = []
    initialise = Problem.__init__

    def initialise_and_keep(problem, *arguments, **keywords):
        initialise(problem, *arguments, **keywords)
        made.append(problem)

    with mock.patch.object(Problem, "__init__", initialise_and_keep):
        yield made
