import numpy as np
import pytest

import seisnb as sn
from seisnb.data.limits import MAX_UPLOAD_BYTES

from ..making import ramp, segy_bytes, text_block
from .driving import Plot, message, new_page, press, type_into, until

PICKS = [(1500, 0.5), (1750, 1.1), (2100, 1.7)]


def pick(page, picks):
    spectrum = Plot(page, "spectrum").wait()
    already = spectrum.dots()
    for point in picks:
        spectrum.click(*point)
    until(lambda: spectrum.dots() >= already + len(picks))
    return spectrum


def test_a_killed_kernel_loses_no_pick(page, server, folder):
    page.goto(server.url("velocity?sample=marine_line.sgy"))
    pick(page, PICKS[:1])
    type_into(page, ".sn-set-window", 0.06)
    type_into(page, ".sn-place", 60)
    page.get_by_text("Semblance, CMP 60").wait_for()
    spectrum = Plot(page, "spectrum")
    for point in PICKS:
        spectrum.click(*point)
    until(lambda: spectrum.dots() == 3)
    spectrum.drag(PICKS[1], (2500, 1.2), release=False)
    (kernel,) = server.kernels()
    kernel.kill()
    page.mouse.up()
    page.click("#sn-alert")
    page.wait_for_selector("#sn-alert", state="detached")
    until(lambda: spectrum.wait().dots() == 3)
    assert page.locator(".sn-set-window input:visible").input_value() == "0.06"
    field = sn.read_project(folder / "seisnb-sample/marine_line.sgy.seisnb.json").velocities
    assert list(field) == [60, 95]
    np.testing.assert_allclose(np.c_[field[60].velocities, field[60].times], PICKS, rtol=0.03)


def test_picking_goes_on_after_the_connection_drops(page, server):
    page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(...a) { window.socket = super(...a); } }"
    )
    page.goto(server.url("velocity?sample=marine_line.sgy"))
    pick(page, PICKS[:1])
    page.evaluate("window.first = socket; socket.close(4000)")
    page.wait_for_function("socket !== first && socket.readyState === WebSocket.OPEN")
    before = Plot(page, "nmo").wait().pixels()
    pick(page, PICKS[1:])
    until(lambda: abs(Plot(page, "nmo").pixels() - before).mean() > 1)
    assert page.locator("#sn-alert").count() == 0


def test_two_tabs_on_one_cmp_are_told_and_both_versions_are_kept(page, server, browser, folder):
    other = new_page(browser, [])
    for tab in (page, other):
        tab.goto(server.url("velocity?sample=marine_line.sgy"))
        Plot(tab, "spectrum").wait()
    Plot(page, "spectrum").hover(*PICKS[2])  # a tab catches up when the mouse enters it, so not again
    page.wait_for_timeout(500)
    pick(other, PICKS[:2])
    pick(page, PICKS[2:])
    until(lambda: "Another tab also changed CMP 95" in message(page))
    other.goto("about:blank")
    other.context.close()
    kept = {path.name: len(sn.read_project(path).velocities[95]) for path in folder.glob("*/*.json")}
    assert kept == {"marine_line.sgy.seisnb.json": 1, "marine_line.sgy.other-tab-1.seisnb.json": 2}


def test_where_nothing_can_be_written_the_picks_download_and_load_again(page, server, folder):
    (folder / "seisnb-sample").touch()  # a file in the folder's place stops even the superuser
    page.goto(server.url("velocity?sample=marine_line.sgy"))
    spectrum = pick(page, PICKS)
    with page.expect_download() as download:
        page.get_by_text("Download your picks").click()
    download.value.save_as(folder / download.value.suggested_filename)
    press(page, "Clear all")
    until(lambda: spectrum.dots() == 0)
    press(page, "Files")
    with page.expect_file_chooser() as chooser:
        page.click(".sn-upload:visible")
    chooser.value.set_files(folder / "marine_line.sgy.seisnb.json")
    until(lambda: spectrum.dots() == 3)


def test_uploads_overrides_and_text_that_looks_like_html(page, server, tmp_path):
    name, text = "<u>line<u>.sgy", text_block("C 1 <u>client</u>")
    # Over the 10 MB at which an upload fails by default.
    (tmp_path / name).write_bytes(segy_bytes(ramp(1500, 2000), binary={3217: ("H", 0)}, dt=0, text=text))
    with (tmp_path / "huge.sgy").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    page.goto(server.url("gathers"))
    for upload, expected in (
        ("huge.sgy", "over the upload limit of 200 MB"),
        (name, "no sample interval"),
    ):
        with page.expect_file_chooser() as chooser:
            page.click(".sn-upload")
        chooser.value.set_files(tmp_path / upload)
        page.get_by_text(expected).wait_for()
    type_into(page, ".sn-set-dt", 0.001)
    page.get_by_text("C 1 <u>client</u>").wait_for()
    page.click(".sn-open")
    Plot(page, "gather").wait()
    assert page.locator("u").count() == 0
    until(lambda: "file=" in page.evaluate("location.search"))
    page.reload()
    assert Plot(page, "gather").wait().visible_range(1) == pytest.approx([0, 2], abs=0.01)
