import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder of field files and other programs' output, which belong to other people."""
    folder = os.environ.get("SEISNB_TEST_DATA")
    if not folder:
        pytest.skip("set SEISNB_TEST_DATA to the folder of field files and references")
    return Path(folder).resolve()
