"""A methods paragraph for a paper, from what this run did, and the works that it cites."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from fieldvital.inputs.by_age import methods as ages
from fieldvital.pipeline.result import Result
from fieldvital.report.blocks import Section
from fieldvital.report.methods import analyses, field_records, records, stages
from fieldvital.report.methods.phrases import merged, only
from fieldvital.report.methods.references import cited_in
from fieldvital.version import __version__

Writer = Callable[[Result], Iterable[str]]

_ADVICE = "This paragraph says what this run did. Add your field methods, and fit the references to your journal."


def sections(result: Result) -> list[Section]:
    sentences = [*records.data(result)]
    for write in _writers(sizes=not result.groups):
        sentences += _across_groups(result, write) if result.groups else write(result)
    sentences += [*records.between_groups(result), f"All calculations used fieldvital {__version__}."]
    paragraph = " ".join(sentences)
    references = cited_in(paragraph)
    return [Section("Methods", [_ADVICE, paragraph, "References:" if references else "", references])]


def _writers(sizes: bool) -> tuple[Writer, ...]:
    """In the order of the paragraph. Matrices differ in size between groups, which is for their own pages."""
    return (
        *(ages.counting, ages.survival, ages.matrices, partial(ages.last_classes, sizes=sizes)),
        *(field_records.estimates, stages.matrices),
        *(analyses.growth, analyses.intervals, analyses.requested, records.comparisons),
    )


def _across_groups(result: Result, write: Writer) -> Iterator[str]:
    """Each group is fitted alone, so a sentence that is not true of them all says of which it is."""
    written = {name: list(write(group)) for name, group in result.groups.items()}
    for sentence in merged(written.values()):
        names = [name for name, sentences in written.items() if sentence in sentences]
        scope = f"In group {names[0]}" if len(names) == 1 else f"In {len(names)} of the {len(written)} groups"
        yield sentence if len(names) == len(written) else only(scope, sentence)
