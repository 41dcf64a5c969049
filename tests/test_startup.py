"""Threads, and compiling."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seisnb as sn

AGC = "import seisnb as sn; print(sn.agc(sn.Gather([1., 1.], 0.004)).data[0, 0])"


def python(code, cwd=None, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return subprocess.run(
        [sys.executable, "-c", code],
        env=inherited | variables,
        cwd=cwd,
        text=True,
        capture_output=True,
        check=True,
    )


def test_the_cap_holds_for_numpys_and_scipys_libraries_too():
    code = "import seisnb as sn, scipy.linalg, threadpoolctl\n{}\n"
    code += "print(sn.thread_count(), {{pool['num_threads'] for pool in threadpoolctl.threadpool_info()}})"
    assert python(code.format(""), SEISNB_THREADS="1").stdout.split() == ["1", "{1}"]
    assert python(code.format("sn.limit_threads(1)")).stdout.split() == ["1", "{1}"]
    with pytest.raises(sn.SeisnbError, match="1 or more"):
        sn.limit_threads(0)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="Linux only")
def test_threads_follow_the_cores_that_the_process_may_use():
    code = "import os, seisnb as sn; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); print(sn.thread_count())"
    assert python(code).stdout.strip() == "1"


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is elsewhere")
def test_compiling_is_announced_and_kept_where_the_package_cannot_be_written(tmp_path):
    package = tmp_path / "seisnb"
    shutil.copytree(Path(sn.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the place of the cache folder stops root too, which permissions would not.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    first, second = (python(AGC, tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache")) for _ in range(2))
    assert first.stderr.count("Compiling") == 1 and not second.stderr and second.stdout == "1.0\n"
    assert python(AGC, tmp_path, XDG_CACHE_HOME=str(package / "__init__.py")).stdout == "1.0\n"


def test_a_change_in_any_file_that_a_kernel_uses_is_compiled(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    start = "from seisnb.compute.compiled import kernel\n"
    (package / "caller.py").write_text(
        f"{start}from .called import twice\nfrom .numbers import OFFSET\n"
        "@kernel\ndef run(x):\n    return twice(x) + OFFSET\n"
    )
    results = []
    for sign, offset in (("+", 1), ("-", 1), ("-", 50), ("-", 50)):
        (package / "called.py").write_text(f"{start}@kernel\ndef twice(x):\n    return {sign}2 * x\n")
        (package / "numbers.py").write_text(f"OFFSET = {offset}\n")
        results.append(
            python("from toy.caller import run; print(run(3))", tmp_path, PYTHONDONTWRITEBYTECODE="1")
        )
    assert [int(result.stdout) for result in results] == [7, -5, 44, 44]
    assert len(list(package.glob("__pycache__/caller.*.nbi"))) == 1


def test_unchanged_kernels_keep_their_machine_code():
    code = """
import seisnb.widgets
from seisnb.compute.compiled import _Kernel
print(*sorted(each.dispatcher().py_func.__qualname__ for each in _Kernel.every))
"""
    first, second = (python(code).stdout.split() for _ in range(2))
    assert first == second and len(first) > 50


@pytest.mark.parametrize("options", [{"_nrt": False}, {"_gone": False}])
def test_a_kernel_still_runs_if_numba_refuses_the_private_option(options, tmp_path):
    (tmp_path / "toy.py").write_text(f"""
from seisnb.compute.compiled import _Kernel, kernel
import numpy as np
_Kernel.uncounted = {options}
@kernel
def inner(n):
    return len(np.empty(n))
@kernel
def outer(n):
    return inner(n) + 1
""")
    assert python("from toy import outer; print(outer(3), outer.uncounted)", tmp_path).stdout == "4 {}\n"
