"""Demultiple against the truth: `python -m benchmarks.multiples [LINE.sgy ...]`.

Each line needs LINE_primaries.sgy beside it. Without any, the three preset earths are modelled.
"""

import sys
import time
from pathlib import Path

import numpy as np

import seisnb as sn
from seisnb.core.multiples.experiments import channels_and_domains, srme_after_decon
from seisnb.synthetics import modelled_line
from seisnb.synthetics.samples import primaries_path


def timed(function, data):
    started = time.perf_counter()
    return function(data), time.perf_counter() - started


def report(name, data, primaries):
    print(f"\n{name}: {data!r}")
    sources, offsets = data.headers["source"], np.abs(data.headers["offset"])
    start = np.abs(sources - sources[0]) < offsets.max()
    end = np.abs(sources - sources[-1]) < 250

    def removed(result, where, kept=slice(None)):
        return f"{sn.multiples_removed(data[kept][where], result[where], primaries[kept][where]):.1f} dB"

    result, seconds = timed(sn.srme, data)
    parts = {"all": slice(None), "middle": ~start & ~end, "first spread": start, "last 250 m": end}
    print(
        f"  SRME, {seconds:.1f} s:", ", ".join(f"{part} {removed(result, at)}" for part, at in parts.items())
    )
    kept = data.headers["fldr"] % 2 == 1
    print("  every second shot, middle:", removed(sn.srme(data[kept]), parts["middle"][kept], kept))
    print("  1D series, middle:", removed(sn.srme(data, dimensions="1d"), parts["middle"]))
    change = np.linalg.norm((sn.srme(primaries).data - primaries.data) * data.times)
    print(f"  primaries alone change by {100 * change / np.linalg.norm(primaries.data * data.times):.2f} %")
    result, seconds = timed(sn.mmo_decon, data)
    print(f"  predictive, {seconds:.1f} s: all {removed(result, slice(None))}")
    for experiment in (srme_after_decon, channels_and_domains):
        for each in experiment(data, primaries):
            print(f"    {each.label:24}{each.removed:5.1f} dB, near third {each.removed_near:5.1f} dB")


def main():
    for path in map(Path, sys.argv[1:]):
        report(path.name, sn.read(path), sn.read(primaries_path(path)))
    for earth, bubble in (
        [] if sys.argv[1:] else [("flat", 0), ("shelf break", 0), ("salt dome", 0), ("shelf break", 0.4)]
    ):
        line = modelled_line(earth, bubble=bubble)
        report(f"{earth}, bubble {bubble}", line.data, line.primaries)


if __name__ == "__main__":
    main()
