"""Lists, counts and qualifiers that several sentences of the methods share."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from fieldvital.findings.model import FittedModel
from fieldvital.problems import Problem, counted


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def step_of(model: FittedModel) -> str:
    return f"a time step of {counted(model.step_years, 'year')}"


def codes_of(problems: Iterable[Problem]) -> frozenset[str]:
    return frozenset(problem.code for problem in problems)


def only(scope: str, sentence: str) -> str:
    """Open a sentence with the cases of which it is true. No sentence starts with a proper name."""
    return f"{scope}, {sentence[0].lower()}{sentence[1:]}"


def by_model(models: Mapping[str, FittedModel], write: Callable[[FittedModel], Iterable[str]]) -> Iterator[str]:
    """Write of each model that has a matrix. A sentence that is not true of them all names its sex."""
    written = {name: list(write(model)) for name, model in models.items() if model.matrix}
    for sentence in merged(written.values()):
        sexes = [f"{name}s" for name, sentences in written.items() if sentence in sentences]
        yield sentence if len(sexes) == len(written) else only(f"For {listed(sexes)}", sentence)


def merged(versions: Iterable[list[str]]) -> list[str]:
    """Return each sentence once. One that an earlier version lacks comes before the next that they share."""
    whole: list[str] = []
    for sentences in versions:
        place = len(whole)
        for sentence in reversed(sentences):
            if sentence in whole:
                place = whole.index(sentence)
            else:
                whole.insert(place, sentence)
    return whole
