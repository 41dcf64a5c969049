import numpy as np
import pytest

import seisnb as sn

from .driving import Plot, press, until


def near(plot, x, y):
    box, (across, down) = plot.box(), plot.at(x, y)
    row, column = round(down - box["y"]), round(across - box["x"])
    return plot.pixels()[row - 9 : row + 10, column - 9 : column + 10]


def is_red(plot, x, y):
    pixels = near(plot, x, y)
    return np.any((pixels[..., 0] > 180) & (pixels[..., 2] < 90))


def test_drag_a_diffractor_and_box_a_region_of_a_file(page, server, folder):
    sn.write(folder / "shot.sgy", sn.synthetics.diffractor_gather(receivers=161))
    page.goto(server.url("diffraction?file=shot.sgy"))
    Plot(page, "overview").wait().click(2000, 2000)
    page.locator(".sn-subspace:visible").get_by_text("rank 2").wait_for()
    press(page, "Model")
    image = Plot(page, "subspace").wait()
    page.locator(".sn-subspace:visible").get_by_text("rank 2").wait_for()
    Plot(page, "model").drag((2025, 2000), (2060, 2040))
    until(lambda: is_red(image, 2060, 2040) and not is_red(image, 2025, 2000))
    settings = sn.read_project(folder / "shot.sgy.seisnb.json").settings
    assert settings["diffraction.model"]["points"][1] == pytest.approx([2060, 2040], abs=3)
    assert np.mean(settings["diffraction.file"]["box"]) == pytest.approx(2000, abs=20)


def test_a_section_is_separated_and_a_pick_on_the_scan_changes_its_image(page, server, folder):
    x, times = 12.5 * np.arange(160), 0.004 * np.arange(250)
    data = sn.synthetics.ricker(times - np.hypot(0.5, (x[:, None] - 1000) / 1200), 25)
    data += sum(10 * sn.synthetics.ricker(times - time, 25) for time in (0.4, 0.6, 0.8))
    sn.write(
        folder / "stack.sgy", sn.Gather(data, 0.004, headers={"cdp": np.arange(160) + 1, "sx": x, "gx": x})
    )
    page.goto(server.url("diffraction?file=stack.sgy"))
    section, reflections, diffractions, image, scan = (
        Plot(page, name).wait() for name in ("section", "reflections", "diffractions", "focused", "scan")
    )

    def contrast(plot):
        return np.ptp(near(plot, 200, 0.4)[..., 0])

    until(lambda: is_red(image, 1000, 0.5))
    assert min(contrast(section), contrast(reflections)) > 100 and contrast(diffractions) < 40
    before = image.pixels()
    scan.click(3200, 0.5)
    page.locator(".sn-focused").get_by_text("picked velocities").wait_for()
    until(lambda: np.mean(image.pixels() != before) > 0.05)
    assert not page.locator(".sn-set-velocity").is_visible()
    press(page, "Box")
    Plot(page, "subspace").wait()
    picks = sn.read_project(folder / "stack.sgy.seisnb.json").settings["diffraction.file"]["picks"]
    assert picks[0] == pytest.approx([3200, 0.5], rel=0.03)
