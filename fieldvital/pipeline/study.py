"""The study file as typed settings, put together from the lists of kinds and questions."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import create_model, model_validator

from fieldvital.findings.study import WantedValues
from fieldvital.ingest.settings import InputSection, TableSection
from fieldvital.inputs.settings import KindSettings, ModelSection
from fieldvital.pipeline.alert_rules import Alerts
from fieldvital.pipeline.kinds import KINDS, AnyKind
from fieldvital.pipeline.questions import QUESTIONS
from fieldvital.settings import StudySection, Window


def _sections_of_every_kind() -> dict[str, Any]:
    """Return the type and the default of each kind's sections. Those that choose a kind come first."""
    sections: dict[str, Any] = dict.fromkeys(kind.name for kind in KINDS)
    for kind in KINDS:
        for name in kind.sections:
            section_type: Any = kind.settings.model_fields[name].annotation
            sections[name] = (section_type | None, None)
    return sections


# These two classes are made from the lists, so mypy cannot know their fields. Each kind and question is handed its own.
_KindSections: Any = create_model(
    "_KindSections", __base__=StudySection, study=(Window, Window()), **_sections_of_every_kind()
)
_QuestionKeys: Any = create_model("_QuestionKeys", __base__=tuple(question.keys for question in QUESTIONS))


class Analyses(_QuestionKeys):
    """The keys of [analysis], which are those of every question."""


class Study(_KindSections):
    """A study file. Besides these sections, it has those of every kind of input, each None unless it is given."""

    study: Window = Window()
    model: ModelSection = ModelSection()
    analysis: Analyses | None = None
    alerts: Alerts | None = None

    @property
    def section_names(self) -> frozenset[str]:
        """The names of the sections that have a value."""
        return frozenset(name for name, section in self if section is not None)

    @property
    def field_kinds(self) -> list[AnyKind]:
        """The kinds of field records in this study. They give estimates, and no model."""
        return [kind for kind in self._given_kinds() if kind.gives_estimates]

    @property
    def model_kind(self) -> AnyKind | None:
        """The kind of input that gives the models, or None if the study has field records alone."""
        return next(iter(self._model_kinds()), None)

    @property
    def kinds(self) -> list[AnyKind]:
        """The kinds of input in this study, in the order in which they are fitted."""
        return self.field_kinds + self._model_kinds()

    @property
    def input(self) -> InputSection | None:
        """The section of the table that gives the models, if a table does."""
        if self.model_kind is None:
            return None
        section = getattr(self, self.model_kind.name)
        if isinstance(section, InputSection):
            return section
        return None

    @property
    def has_questions(self) -> bool:
        """Whether any key of [analysis] differs from its default."""
        if self.analysis is None:
            return False
        return bool(self.analysis.model_dump(exclude_defaults=True))

    def settings_of(self, kind: AnyKind) -> KindSettings:
        """Return only the sections that this `kind` of input takes."""
        sections = {name: getattr(self, name) for name in kind.settings.model_fields}
        return kind.settings.model_construct(**sections)

    def tables(self) -> dict[str, TableSection]:
        """Return each section that names a table, by its name, with the main input first."""
        return {name: section for name, section in self if isinstance(section, TableSection)}

    def row_choices(self) -> dict[str, WantedValues]:
        """Return the `where` of each table, by the name of its section."""
        return {name: section.where for name, section in self.tables().items()}

    def with_row_choices(self, row_choices: Mapping[str, WantedValues]) -> Self:
        """Return this study with other `row_choices`, such as those of one group."""
        sections = self.tables()
        for title, where in row_choices.items():
            sections[title] = sections[title].model_copy(update={"where": where})
        return self.model_copy(update=sections)

    def main_models_only(self) -> Self:
        """Return this study without the sections that leave λ as it is, for a run that needs nothing else."""
        unneeded = {"analysis", "alerts"}
        for kind in KINDS:
            unneeded |= kind.side_sections
        return self.model_copy(update=dict.fromkeys(unneeded))

    def _given_kinds(self) -> list[AnyKind]:
        return [kind for kind in KINDS if getattr(self, kind.name) is not None]

    def _model_kinds(self) -> list[AnyKind]:
        return [kind for kind in self._given_kinds() if not kind.gives_estimates]

    @model_validator(mode="after")
    def _sections_go_together(self) -> Self:
        self._check_inputs()
        self._check_further_sections()
        for kind in self.kinds:
            self.settings_of(kind).check_together()
        return self

    def _check_inputs(self) -> None:
        """Require one input that gives the models, or field records with at most one input that takes estimates."""
        model_kinds = self._model_kinds()
        if self.field_kinds:
            if len(model_kinds) > 1 or not all(kind.takes_estimates for kind in model_kinds):
                takers = _bracketed((kind for kind in KINDS if kind.takes_estimates), " or a ")
                raise ValueError(f"[{self.field_kinds[0].name}] can feed a {takers}, but not [{model_kinds[0].name}]")
        elif len(model_kinds) != 1:
            choices = _bracketed((kind for kind in KINDS if not kind.gives_estimates), ", ")
            example = next(kind for kind in KINDS if kind.gives_estimates)
            raise ValueError(f"give exactly one of {choices}, or field records such as [{example.name}]")

    def _check_further_sections(self) -> None:
        """Refuse a section, or a key of [model], that none of this study's kinds would use."""
        shared_sections = []
        for name, section in self:
            takers = [kind for kind in KINDS if name in kind.sections]
            if section is None or not self._lacks_all(takers):
                continue
            if len(takers) == 1:
                raise ValueError(f"[{name}] needs [{takers[0].name}]")
            shared_sections.append((name, takers))

        model_keys = []
        for key in sorted(self.model.model_fields_set):
            takers = [kind for kind in KINDS if key in kind.model_keys]
            if self._lacks_all(takers):
                model_keys.append((key, takers))

        for name, takers in model_keys + shared_sections:
            raise ValueError(f"`{name}` applies only to {_bracketed(takers, ' and ')}")

    def _lacks_all(self, kinds: list[AnyKind]) -> bool:
        """Tell whether some kinds are listed, and the study has none of them."""
        return bool(kinds) and not any(kind in self.kinds for kind in kinds)


def _bracketed(kinds: Iterable[AnyKind], separator: str) -> str:
    return separator.join(f"[{kind.name}]" for kind in kinds)
