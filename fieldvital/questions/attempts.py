"""Questions put to one model, of which some may have no answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from fieldvital.problems import InputError, Problem, SettingError, UnknownNameError


@dataclass
class Attempts:
    """A record of the keys of [analysis] that one model could not answer.

    A question that suits the study but not this model gets a warning, and stops nothing.

    Attributes
    ----------
    model_name
        The name of the model, for messages.
    reasons
        Why there is no answer, for each key that has none.
    problems
        A warning for each of those keys.
    misnamed
        For each key that names a stage or a year which this model lacks, the error to give if every model lacks it.
    """

    model_name: str
    reasons: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    misnamed: dict[str, Problem] = field(default_factory=dict)

    @contextmanager
    def trying(self, key: str) -> Iterator[None]:
        """Run a block that answers a key, and record the refusal if this model cannot answer it.

        Parameters
        ----------
        key
            The key's path within [analysis], such as "what_if.drought".

        Raises
        ------
        SettingError
            If the key is wrong whatever the model. The message then names the key.
        """
        try:
            yield
        except SettingError as error:
            raise SettingError([_naming_key(key, error)]) from None
        except UnknownNameError as error:
            self.misnamed[key] = _naming_key(key, error)
            self._skip(key, error)
        except InputError as error:
            self._skip(key, error)

    def _skip(self, key: str, error: InputError) -> None:
        reason = f'analysis.{key} has no answer for the model "{self.model_name}". {error}'
        self.reasons[key] = reason
        self.problems.append(Problem("warning", "analysis_skipped", reason))


def _naming_key(key: str, error: InputError) -> Problem:
    """Return the error as one problem, whose message starts with the key that caused it."""
    return replace(error.problems[0], message=f"analysis.{key}: {error}")
