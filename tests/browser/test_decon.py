import subprocess
import sys

import numpy as np

import seisnb as sn
from seisnb.widgets import FlowPanel, Workspace

from .driving import Plot, choose, message, press, until


def test_a_tuned_flow_runs_from_the_command_line_with_the_previews_samples(page, server, folder, marine):
    line, project = folder / "line.sgy", folder / "line.sgy.seisnb.json"
    sn.write(line, marine.data[:480])

    def stored():
        return sn.read_project(project).settings.get("flow", [{}]) if project.exists() else [{}]

    page.goto(server.url("decon?file=line.sgy"))
    gather, output = Plot(page, "input").wait(), Plot(page, "output").wait()
    Plot(page, "lags-output").wait()
    untouched, handle = (
        output.pixels(),
        page.locator(".sn-set-prewhitening:visible .noUi-handle").bounding_box(),
    )
    page.mouse.move(handle["x"] + 8, handle["y"] + 8)
    page.mouse.down()
    page.mouse.move(handle["x"] + 26, handle["y"] + 8, steps=15)
    page.mouse.up()
    until(lambda: stored()[0].get("prewhitening", 0) > 0.1)
    until(lambda: abs(output.pixels() - untouched).mean() > 1)
    gather.drag((-250, 0.05), (-250, 0.5))
    until(lambda: stored()[0].get("start", 0) > 0.48)
    page.select_option(".sn-add select", "bandpass")
    page.locator(".sn-set-order:visible").wait_for()
    page.select_option(".sn-scope select", "Whole flow")
    output.hover(-1000, 1.0)
    readout = page.locator(".sn-readout:visible")

    press(page, "Run")
    press(page, "Save flow")
    until(lambda: "Saved line_flow.toml" in message(page))
    subprocess.run(
        [sys.executable, "-m", "seisnb", "run", "line_flow.toml", "line.sgy", "out.sgy"],
        cwd=folder,
        check=True,
    )
    result = sn.open(folder / "out.sgy").gather("fldr", 1)
    for offset, time in [(-1000, 1.0), (-300, 0.54), (-2200, 2.5)]:  # as the page itself reads them out
        output.hover(offset, time)
        until(lambda time=time: abs(float((readout.inner_text().split() or [0, 0])[1]) - time) < 0.02)
        shown = readout.inner_text().split()
        near = result.data[round((-offset - 100) / 50), abs(result.times - float(shown[1])) < 0.003]
        assert shown[-1] in [f"{value:.4g}" for value in near]

    press(page, "Apply to line")
    until(lambda: "Saved line_processed.sgy" in message(page))
    assert (folder / "line_processed.sgy").read_bytes() == (folder / "out.sgy").read_bytes()

    press(page, "Sweep")
    Plot(page, "sweep-3").wait()
    press(page, "Wavelets")
    choose(page, ".sn-set-phase", "maximum")
    page.get_by_text("Wavelet, maximum phase").wait_for()
    assert np.array_equal(FlowPanel(Workspace(line, project)).output.data, result.data)
