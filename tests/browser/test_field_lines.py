"""Whole surveys, from their folders to a saved stack with the mouse."""

import numpy as np

import seisnb as sn

from .driving import Plot, choose, message, press, serve, type_into, until


def open_folder(page, name):
    page.select_option(".sn-files select", f"{name}/")
    page.get_by_text(f"field/{name}").wait_for()
    page.select_option(".sn-files select", "All files here, as one line")
    page.locator(".sn-report").get_by_text("Files", exact=True).wait_for()
    report = page.inner_text(".sn-report")
    page.click(".sn-open")
    return report


def mute_forges_first_arrivals(page):
    press(page, "Mutes")
    gather = Plot(page, "mute-input").wait()
    for point in (-50, 0.1), (-1000, 0.8), (-3000, 1.8):
        gather.click(*point)
    until(lambda: gather.dots() >= 3)


def saved_stack(page, folder):
    press(page, "Files")
    press(page, "Save stack")
    until(lambda: "Saved" in message(page), 90)
    return sn.read(next(folder.rglob("*_stack.sgy")))


def continuity(section, start, end, apart):
    """The correlation of traces so many CMPs apart, which noise and unflattened events leave near zero."""
    traces = sn.balance(sn.crop(section, start, end)).data
    return np.mean(traces[apart:] * traces[:-apart])


def test_a_vibroseis_line_of_82_files(page, field_server, folder):
    page.goto(field_server.url("velocity"))
    report = open_folder(page, "forge_301")
    assert "13,202 are seismic" in report
    Plot(page, "spectrum").wait()
    press(page, "Geometry")
    for name in ("moveout", "map"):
        Plot(page, name).wait()
    press(page, "Geometry")
    mute_forges_first_arrivals(page)
    press(page, "Velocities")
    press(page, "Auto-pick the line")
    until(lambda: "Picked" in message(page), 90)
    press(page, "Line")
    Plot(page, "stack").wait()
    section = saved_stack(page, folder)
    west = section[: 2 * len(section) // 3]
    shallow, deep, noise = (continuity(west, start, start + 0.2, 4) for start in (0.5, 0.9, 1.9))
    assert len(section) == 321
    assert shallow > 0.4 and deep > 0.25 and noise < 0.1


def test_a_hammer_line_struck_from_both_sides(page, field_server, folder):
    page.goto(field_server.url("velocity"))
    open_folder(page, "loma_blanca")
    page.get_by_text("The geometry looks wrong").wait_for()
    choose(page, ".sn-set-repeats", "subtract every second")
    page.get_by_text("60 (fldr 1 to 119)").wait_for()
    for name, typed in {"receiver_spacing": 1, "near_offset": 0.5, "unused_channels": "61-64"}.items():
        type_into(page, f".sn-set-{name}", typed)
    press(page, "Apply")
    spectrum = Plot(page, "spectrum").wait()
    type_into(page, ".sn-set-fastest", 600)
    until(lambda: spectrum.visible_range(0)[1] < 700)
    page.wait_for_timeout(500)
    spectrum.click(245, 0.15)
    until(lambda: spectrum.dots() == 1)
    press(page, "Line")
    section = saved_stack(page, folder)
    # Where the fold is good, the reflector is the strongest thing between the direct wave and the ground roll.
    middle = sn.crop(section[60:105], 0.09, 0.2)
    assert len(section) == 119
    assert abs(middle.times[np.abs(middle.data.mean(axis=0)).argmax()] - 0.15) < 0.012


def test_files_named_on_the_command_line_keep_their_edits_over_a_reload(page, test_data, tmp_path):
    files = [test_data / f"field/loma_blanca/{number}.dat" for number in (9, 10, 12)]
    with serve(*files, "--app", "gathers", "--work-folder", tmp_path) as server:
        page.goto(server.address)
        Plot(page, "gather").wait().click(96, 0.2)
        press(page, "Kill channel")
        page.get_by_text("Killed: channel 21").wait_for()
        page.reload()
        Plot(page, "gather").wait()
        press(page, "Header")
        page.get_by_text("Killed: channel 21").wait_for()
    stored = sn.read_project(tmp_path / "line.seisnb.json").settings["files"]
    assert [name for name, *_ in stored] == ["9.dat", "10.dat", "12.dat"]


def test_a_line_in_feet(page, field_server):
    page.goto(field_server.url("gathers?file=east_texas.sgy"))
    gather = Plot(page, "gather").wait()
    choose(page, ".sn-set-lengths", "feet")
    page.get_by_text("Offset (ft)").wait_for()
    gather.hover(3000 * 0.3048, 1)
    tick = gather.element.locator(".tick text").get_by_text("3000", exact=True)
    assert abs(tick.bounding_box()["x"] + 14 - gather.at(3000 * 0.3048, 1)[0]) < 6
    page.locator(".sn-readout").get_by_text("offset 3080 ft").wait_for()
