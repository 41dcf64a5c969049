import os
from pathlib import Path

import pytest
from hypothesis import settings

import seisnb as sn

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder of field files and other programs' output, which belong to other people."""
    folder = os.environ.get("SEISNB_TEST_DATA")
    if not folder:
        pytest.skip("set SEISNB_TEST_DATA to the folder of field files and references")
    return Path(folder).resolve()


@pytest.fixture
def saved(tmp_path):
    """Puts bytes or text in a file, and gives its path."""

    def save(content, name="line.sgy"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def marine():
    return sn.synthetics.marine_line()
