import pytest

import seisnb as sn
from seisnb.widgets import Workspace


@pytest.fixture(scope="session")
def short_line():
    return sn.synthetics.marine_line(shots=30, channels=24, spacing=100, n_samples=501)


@pytest.fixture
def workspace(short_line, tmp_path):
    return Workspace(short_line.data, tmp_path / "line.seisnb.json", tmp_path)
