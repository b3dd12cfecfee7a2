"""The type of a refusal, and not its code, decides whether it stops the run."""

import pytest

from fieldvital.problems import InputError, Problem, SettingError, UnknownNameError, UnsuitableRatesError, refusal
from fieldvital.questions.attempts import Attempts

SKIPPED = 'analysis.what_if.a has no answer for the model "male". It cannot be.'


def attempt(error):
    attempts = Attempts("male")
    with attempts.trying("what_if.a"):
        raise refusal("any_code", "It cannot be.", error=error)
    return attempts


def test_a_wrong_setting_stops_the_run_and_names_its_key():
    with pytest.raises(SettingError) as caught:
        attempt(SettingError)
    assert caught.value.problems == (Problem("error", "any_code", "analysis.what_if.a: It cannot be."),)


def test_an_unknown_name_is_a_warning_that_may_become_an_error():
    attempts = attempt(UnknownNameError)
    assert attempts.problems == [Problem("warning", "analysis_skipped", SKIPPED)]
    assert attempts.misnamed == {"what_if.a": Problem("error", "any_code", "analysis.what_if.a: It cannot be.")}


@pytest.mark.parametrize("error", [UnsuitableRatesError, InputError])
def test_any_other_refusal_is_only_a_warning(error):
    attempts = attempt(error)
    assert attempts.problems == [Problem("warning", "analysis_skipped", SKIPPED)]
    assert attempts.reasons == {"what_if.a": SKIPPED}
    assert not attempts.misnamed
