"""From a raw line to a saved stack, with the mouse."""

import numpy as np
import pytest
import segyio
from PIL import Image

import seisnb as sn

from .driving import Plot, choose, message, press, type_into, until


def near(expected, pixels_worth):
    return pytest.approx(np.array(expected, float), abs=pixels_worth)


def test_open_mute_pick_drag_undo_stack_save_reopen(page, server, folder, marine):
    sn.write(folder / "line.su", marine.data)
    project_file = folder / "line.su.seisnb.json"

    def project():
        return sn.read_project(project_file) if project_file.exists() else sn.Project()

    page.goto(server.url(""))
    page.get_by_role("heading", name="Velocity").click()
    page.select_option(".sn-files select", "line.su")
    page.click(".sn-open")
    spectrum = Plot(page, "spectrum").wait()
    assert page.locator(".sn-app").bounding_box() == {"x": 0, "y": 0, "width": 1366, "height": 768}
    assert page.locator(".sn-app").evaluate("app => [app.scrollWidth, app.scrollHeight]") == [1366, 768]
    unmuted = spectrum.pixels()

    press(page, "Mutes")
    gather, muted = Plot(page, "mute-input").wait(), Plot(page, "mute-output").wait()
    for point in [(-150, 0.3), (-1200, 0.5), (-2400, 1.75)]:
        gather.click(*point)
    until(lambda: gather.dots() == 3)
    gather.drag((-1200, 0.5), (-1200, 0.93))
    until(lambda: project().mutes["top"].picks[1][1][1] > 0.9)
    assert np.array(project().mutes["top"].picks[1]) / (1000, 1) == near(
        [(0.15, 0.3), (1.2, 0.93), (2.4, 1.75)], 0.012
    )
    until(lambda: muted.pixels()[5:50].std() == 0 < gather.pixels()[5:50].std())
    press(page, "Files")
    press(page, "Save mute")
    until(lambda: "Saved" in message(page))
    assert sn.read_mute(folder / "line_top_mute.par") == project().mutes["top"]

    press(page, "Velocities")
    until(lambda: spectrum.pixels()[:20].mean() < unmuted[:20].mean() - 3)
    truth = marine.velocities[95]
    picks = list(zip(truth.velocities, truth.times, strict=True))
    for pick in [*picks[:4], (3000, 1.7), *picks[5:], (1500, 2.9)]:
        spectrum.click(*pick)
    page.get_by_text("impossible").wait_for()
    until(lambda: spectrum.dots() == 9)
    spectrum.click(1500, 2.9, button="right")
    until(lambda: spectrum.dots() == 8)

    followers = [Plot(page, name).wait() for name in ("nmo", "local-stack", "cmp")]
    followers.append(Plot(page, "layers"))
    page.mouse.move(0, 0)
    page.wait_for_timeout(300)
    before = [plot.pixels() for plot in followers]
    spectrum.drag((3000, 1.7), picks[4], release=False)
    for plot, earlier in zip(followers, before, strict=True):  # while the button is still down
        until(lambda plot=plot, earlier=earlier: abs(plot.pixels() - earlier).mean() > 0.4)
    page.mouse.up()

    def fifth():
        return project().velocities[95].velocities[4]

    until(lambda: fifth() == near(picks[4][0], 20))
    page.keyboard.press("Control+z")
    until(lambda: fifth() == near(3000, 20))
    page.click(".sn-redo:visible")
    until(lambda: fifth() == near(picks[4][0], 20))
    assert project().velocities[95].velocities == near(truth.velocities, 20)
    assert project().velocities[95].times == near(truth.times, 0.016)

    type_into(page, ".sn-set-step", 10)
    spectrum.hover(3000, 0.5)
    page.keyboard.press("ArrowRight")
    page.get_by_text("Semblance, CMP 105").wait_for()
    page.keyboard.press("a")
    until(lambda: 105 in project().velocities)
    Plot(page, "stack").wait().click(95, 1)
    page.get_by_text("Semblance, CMP 95").wait_for()

    page.click(".sn-set-stretch input:visible", click_count=3)
    spectrum.hover(2000, 1)  # a mouse that drifts onto a plot must not swallow the typing
    page.keyboard.type("0.5\n")
    until(lambda: "stretch=0.5 is out of range" in message(page))
    press(page, "Files")
    press(page, "Save picks")
    until(lambda: "Saved line_velocities.par" in message(page))
    press(page, "Save stack")
    until(lambda: "Saved line_stack.sgy" in message(page))
    field = sn.read_velocities(folder / "line_velocities.par")
    assert field == project().velocities
    expected = sn.stack(sn.nmo(sn.mute(sn.agc(marine.data), project().mutes["top"]), field))
    with segyio.open(folder / "line_stack.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], expected.data)
    assert expected.data[94, round(truth.times[-1] / 0.004)] > 1

    page.reload()
    until(lambda: spectrum.wait().dots() == 8)
    until(lambda: len(server.kernels()) == 1)
    press(page, "Clear all")
    until(lambda: not project().velocities)
    press(page, "Files")
    page.select_option(".sn-pick-files:visible select", "line_velocities.par")
    press(page, "Load")
    until(lambda: project().velocities == field)


def test_looking_at_gathers(page, server, folder, marine):
    bare = sn.Gather(marine.data.data[:480], 0.004, headers={"fldr": marine.data.headers["fldr"][:480]})
    sn.write(folder / "bare.sgy", bare)
    page.goto(server.url("gathers?file=bare.sgy"))
    plot = Plot(page, "gather").wait()
    type_into(page, ".sn-set-receiver_spacing", 50)
    type_into(page, ".sn-set-near_offset", 100)
    press(page, "Apply")
    plot.element.get_by_text("Offset (m)").wait_for()
    until(lambda: plot.visible_range(0) == near([-2475, -75], 8))

    plot.hover(-500, 1.0)
    page.locator(".sn-readout").get_by_text("offset -500 m").wait_for()
    page.mouse.wheel(0, -300)
    until(lambda: plot.visible_range(1) == near([1 - 1 / 1.25**3, 1 + 2 / 1.25**3], 0.015))
    plot.drag((-500, 1.5), (-500, 1.2))
    until(lambda: plot.visible_range(1)[0] == near(1.3 - 1 / 1.25**3, 0.015))
    page.keyboard.press("r")
    until(lambda: plot.visible_range(1) == near([0, 3], 0.015))
    page.keyboard.press("ArrowRight")
    page.get_by_text("Shot 2 · AGC").wait_for()

    choose(page, ".sn-set-colours", "red-blue")
    until(lambda: np.ptp(plot.pixels(), axis=2).mean() > 20)
    choose(page, ".sn-set-mode", "variable area")
    until(lambda: (plot.pixels() > 250).mean() > 0.4)
    press(page, "Spectra")
    Plot(page, "fk").wait()
    page.select_option(".sn-key select", "Offset")
    page.get_by_text("Offset -100 m").wait_for()
    until(lambda: plot.box()["y"] > plot.element.bounding_box()["y"] + 59)  # it makes room for the distances
    with page.expect_download() as download:
        press(page, "PNG")
    picture = np.asarray(Image.open(download.value.path()).convert("L"))
    # Ink in the plot, and in the margins that hold the two axes' labels.
    assert all((part < 100).any() for part in (picture[100:-100, 200:], picture[:, :40], picture[-28:]))
