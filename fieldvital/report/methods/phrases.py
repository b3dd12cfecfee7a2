"""Lists, counts and qualifiers that several sentences of the methods share."""

from collections.abc import Callable, Iterable, Mapping

from fieldvital.findings.model import FittedModel
from fieldvital.problems import counted


def listed(words: Iterable[str]) -> str:
    """Return one or more `words` as they are listed in a sentence.

    Examples
    --------
    >>> listed(["eggs", "chicks", "adults"])
    'eggs, chicks and adults'
    """
    *others, last = words
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def step_of(model: FittedModel) -> str:
    """Return words for the length of the time step of a `model`."""
    return f"a time step of {counted(model.step_years, 'year')}"


def only(scope: str, sentence: str) -> str:
    """Open a `sentence` with its `scope`, the cases of which it is true. No sentence starts with a proper name.

    Examples
    --------
    >>> only("For males", "We pooled the oldest ages.")
    'For males, we pooled the oldest ages.'
    """
    return f"{scope}, {sentence[0].lower()}{sentence[1:]}"


def by_model(models: Mapping[str, FittedModel], write: Callable[[FittedModel], Iterable[str]]) -> list[str]:
    """Return what `write` says of each of the `models` that has a matrix.

    Each sentence is given once. One that is not true of all those models names the sex of which it is.
    """
    written = {name: list(write(model)) for name, model in models.items() if model.matrix}
    sentences = []
    for sentence in merged(written.values()):
        sexes = [f"{name}s" for name in written if sentence in written[name]]
        if len(sexes) == len(written):
            sentences.append(sentence)
        else:
            sentences.append(only(f"For {listed(sexes)}", sentence))
    return sentences


def merged(versions: Iterable[list[str]]) -> list[str]:
    """Return each sentence of several `versions` of a text once.

    A sentence that an earlier version lacks comes just before the next one that they share.

    Examples
    --------
    >>> merged([["A.", "C."], ["A.", "B.", "C."]])
    ['A.', 'B.', 'C.']
    """
    whole: list[str] = []
    for sentences in versions:
        place = len(whole)
        for sentence in reversed(sentences):
            if sentence in whole:
                place = whole.index(sentence)
            else:
                whole.insert(place, sentence)
    return whole
