import gc
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import seisnb as sn

from .making import segy_bytes

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # widgets are never freed, and each collection walks them all
sys.modules.setdefault("rfc3987_syntax", None)  # as `seisnb serve` does: two seconds of each process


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


@pytest.fixture
def line_with(saved):
    """Opens a SEG-Y file of two-second traces that has these header words. `given` are arguments of `open`."""

    def open_line(given=None, binary=None, **words):
        data = np.ones((max(np.size(values) for values in words.values()), 250))
        content = segy_bytes(data, binary={3217: ("H", 8000)} | (binary or {}), dt=8000, **words)
        return sn.open(saved(content), **given or {})

    return open_line


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEISNB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def sloping():
    """A small modelled line. Its sea floor falls by 4 m in 100, and is 200 m deep at x = 1500 m."""
    layers = [
        sn.synthetics.Layer(1800, 1900, [(0, 140), (3000, 260)]),
        sn.synthetics.Layer(2400, 2200, [(0, 560)]),
    ]
    return sn.synthetics.modelled_line(layers, shots=56, channels=24, duration=1.1)


@pytest.fixture(scope="session")
def marine():
    return sn.synthetics.marine_line()
