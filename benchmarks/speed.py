"""Kernels against Seismic Unix, in one run. Without it on PATH, only seisnb's own times are printed."""

import os
import shutil
import subprocess
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import seisnb as sn


def best(function, repeat=5):
    function()
    return min(timeit.repeat(function, number=1, repeat=repeat))


def su_seconds(gather, folder, command):
    """File in, output discarded; None without Seismic Unix."""
    if not shutil.which("sunmo"):
        return None
    run = partial(
        subprocess.run, f"({command}) < in.su > {os.devnull}", shell=True, cwd=folder, capture_output=True
    )
    for order in ("big", "little"):  # which one depends on how it was built
        sn.write(folder / "in.su", gather, byte_order=order)
        if not run().stderr:
            return best(run, 3)
    raise SystemExit(f"{command} failed")


def report(what, ours, theirs):
    peer = f"{1000 * theirs:7.0f} ms  {theirs / ours:5.1f} ×" if theirs else ""
    print(f"{what:52}{1000 * ours:8.1f} ms {peer}")


def main():
    line = sn.synthetics.marine_line(shots=250, channels=120, spacing=25, n_samples=1751).data
    line = line[np.lexsort((line.headers["offset"], line.headers["cdp"]))]
    cmp = line[line.headers["cdp"] == 300]
    print(f"{'':52}{'seisnb':>11} {'Seismic Unix':>13}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = best(lambda: sn.semblance(cmp, 1400 + 20 * np.arange(151)), 20)
        report(
            "Semblance, 60 × 1751, 151 velocities, in memory",
            ours,
            su_seconds(cmp, folder, "suvelan nv=151 fv=1400 dv=20 dtratio=1 nsmooth=11"),
        )
        sn.write(folder / "line.su", line, byte_order="little")
        for what, flow, command in [
            (
                "Spiking deconvolution, 50 lags",
                sn.Flow().then(sn.spiking_decon, length=0.2),
                "supef maxlag=0.2 pnoise=0.01",
            ),
            (
                "NMO and stack",
                sn.Flow().then(sn.nmo, velocity=2000).then(sn.stack),
                "sunmo vnmo=2000 | sustack",
            ),
        ]:
            ours = best(partial(flow.apply, folder / "line.su"), 3)
            report(f"{what}, 30,000 × 1751, from file", ours, su_seconds(line, folder, command))


if __name__ == "__main__":
    main()
