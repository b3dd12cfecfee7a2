"""What must hold of every kind's record."""

import pytest

from fieldvital.ingest.settings import InputSection
from fieldvital.pipeline.kinds import KINDS

FIELD_KINDS = [kind for kind in KINDS if kind.gives_estimates]


@pytest.mark.parametrize("kind", FIELD_KINDS, ids=lambda kind: kind.name)
def test_field_records_do_not_take_by_which_would_be_ignored(kind):
    section = kind.settings.model_fields[kind.name].annotation
    assert not issubclass(section, InputSection)
