"""With NUMBA_DISABLE_JIT=1 every kernel runs as Python, and gives what its machine code gives."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from seisnb.compute.compiled import copy_into

from .tiny_runs import RUNS


def test_every_kernel_can_be_stepped_through(tmp_path):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-m", "tests.tiny_runs", tmp_path / "plain.npz"]
    subprocess.run(
        command, cwd=Path(__file__).parents[1], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True
    )
    with np.load(tmp_path / "plain.npz") as plain:
        assert plain["not_run"].tolist() == [], "add a call to tests/tiny_runs.py"
        for name, run in RUNS.items():
            compiled = np.asarray(run())
            # The CRS search chooses among nearly equal operators, which magnifies rounding.
            tolerance = (0.03 if name == "crs" else 0.001) * np.nanmax(np.abs(compiled))
            assert tolerance > 0, name
            np.testing.assert_allclose(plain[name], compiled, rtol=0, atol=tolerance, err_msg=name)
    assert copy_into.uncounted, "a kernel makes or returns an array: declare it an allocating_kernel"
