"""From first breaks to a better stack, with the mouse."""

import re

import numpy as np

from .driving import Plot, message, press, until


def score(page, name):
    found = re.search(rf"{name} ([-+\d.]+)", page.locator(".sn-score:visible").inner_text())
    return found and float(found[1])


def layering(plot):
    """The contrast that is left of the picture after averaging along the line."""
    grey = plot.pixels().mean(axis=2)
    return grey[len(grey) // 5 :, 20:-20].mean(axis=1).std()


def test_picking_and_solving_improves_the_stack(page, server):
    page.goto(server.url("statics?sample=hilly_line.sgy"))
    shot = Plot(page, "breaks").wait()
    shot.drag((210, 0.15), (590, 0.34))
    until(lambda: shot.dots() == 20)
    press(page, "Auto-pick the line")
    until(lambda: "Picked" in message(page), 120)
    assert shot.dots() == 20

    press(page, "Near surface")
    Plot(page, "misfit").wait()
    press(page, "Statics")
    before, after = Plot(page, "before").wait(), Plot(page, "after").wait()
    power, error = until(lambda: score(page, "power")), score(page, "error")
    press(page, "Solve residual")
    until(lambda: score(page, "error") < 0.5 * error, 120)
    assert score(page, "power") > power + 1
    assert layering(after) > 1.5 * layering(before)
    assert np.ptp(after.visible_range(0)) > 200

    with page.expect_download() as download:
        page.locator(".sn-save-figure:visible").click()
    assert download.value.suggested_filename == "hilly_line_Statics.png"
    assert download.value.path().stat().st_size > 200_000

    press(page, "Velocities")
    Plot(page, "spectrum").wait()
    assert "apply_statics" in page.locator(".sn-chips:visible").inner_text()
