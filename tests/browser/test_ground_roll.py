import numpy as np
import pytest

import seisnb as sn

from .driving import Plot, message, press, until


def test_drag_the_fan_switch_a_mode_compare_and_save(page, server, folder):
    page.goto(server.url("groundroll?sample=own"))
    result, score = Plot(page, "output").wait(), page.locator(".sn-score:visible")
    until(lambda: "dB" in score.inner_text())
    before, first_score = result.pixels(), score.inner_text()
    page.locator(".sn-removed").get_by_text("of reflections lost").wait_for()
    found = float(page.locator(".sn-set-fastest:visible input").input_value())
    Plot(page, "input").drag((1384, 1384 / found), (800, 0.8))
    until(lambda: score.inner_text() != first_score and not np.array_equal(result.pixels(), before))
    Plot(page, "mode-5").click(0, 1)
    page.locator(".sn-mode-5.sn-remove").wait_for()
    press(page, "Save")
    press(page, "Save flow")
    until(lambda: "Saved" in message(page))
    press(page, "Compare")
    Plot(page, "fk_filter").wait()
    press(page, "Stack")
    Plot(page, "stack-after").wait()
    (step,) = sn.read_flow(folder / "seisnb-sample/land_line_groundroll.toml").steps
    assert step.arguments == {"fastest": pytest.approx(1000, rel=0.03), "remove": (5,)}
