import re

import numpy as np
import pytest

import seisnb as sn

from .driving import Plot, message, press, type_into, until


def test_tune_run_look_at_an_operator_and_convert_to_depth(page, server, folder):
    earth = sn.synthetics.structural_line("curved layers", channels=16)
    sn.write(folder / "line.sgy", earth.data[abs(earth.data.headers["cdp"] - 121) <= 40])
    sn.write_depth(folder / "line_model.sgy", earth.model)
    page.goto(server.url("crs?file=line.sgy"))
    stack = Plot(page, "crs-stack").wait()
    type_into(page, ".sn-set-aperture", 150)
    press(page, "Whole line")
    until(lambda: np.ptp(stack.visible_range(0)) > 1900, 60)
    until(lambda: not page.locator(".sn-computing").count())
    page.wait_for_timeout(1000)  # the axes glide into place, and a pixel is 8 ms
    stack.click(2500, 1.0)
    page.locator(".sn-operator").get_by_text(re.compile(r"CMP 10[012], (0\.99|1\.0[01]) s")).wait_for()
    press(page, "Files")
    press(page, "Save attributes")
    until(lambda: "Saved" in message(page))
    press(page, "Depth")
    page.locator(".sn-model").get_by_text("line_model.sgy").wait_for(timeout=90_000)
    Plot(page, "normal-rays").wait()
    found = sn.read_attributes(folder / "line_crs.npz")
    assert found.aperture == 150 and found.stacking_velocity.data[20, 250] == pytest.approx(2170, rel=0.05)
