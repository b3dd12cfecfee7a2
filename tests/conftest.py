import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fieldvital.problems.catalogue import CATALOGUE
from tests.problems.watching import problems_made

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests run side by side instead.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real field files, which are other people's and so are kept beside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "field-data").is_dir():
        pytest.skip("the real field files are not in ../shared")
    return folder


@pytest.fixture(autouse=True)
def only_catalogued_codes(request):
    """Fail a test in which the package gives a code that the catalogue lacks. A test's own invented code is allowed."""
    with problems_made() as made:
        yield
    for code in {problem.code for problem in made} - set(CATALOGUE):
        invented_here = f'"{code}"' in request.path.read_text(encoding="utf-8")
        assert invented_here, f'Add "{code}" to fieldvital/problems/catalogue, and a case to tests/problems/cases.'


def pytest_make_parametrize_id(val, argname):
    """Keep a file's bytes out of a test's name: gzip and zip hold the time, and workers must agree on names."""
    return argname if isinstance(val, bytes) else None
