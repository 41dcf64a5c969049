"""From app to app on one sequence, with no file saved or opened on the way."""

import subprocess
import sys

import numpy as np

import seisnb as sn
from seisnb.io.cache import cache_folder

from .driving import Plot, message, press, type_into, until
from .test_field_lines import continuity, mute_forges_first_arrivals, saved_stack


def go_to(page, app):
    page.locator(".sn-header").get_by_role("link", name=app, exact=True).click()
    page.locator(".sn-header a.sn-here").get_by_text(app).wait_for()


def add_to_the_sequence(page):
    press(page, "Add to the sequence")
    page.wait_for_function("!document.body.innerText.includes('Add to the sequence')")


def strip(page):
    return page.locator(".sn-chips:visible").inner_text().replace("\n", "").split("›")


def test_velocities_are_picked_after_srme_which_is_computed_once(page, server, folder, sloping):
    sn.write(folder / "line.sgy", sloping.data)
    earlier = set(cache_folder().rglob("*.traces"))

    def kept():
        return {path.name: path.stat().st_ino for path in set(cache_folder().rglob("*.traces")) - earlier}

    page.goto(server.url("velocity?file=line.sgy"))
    with_multiples = Plot(page, "spectrum").wait().pixels()
    go_to(page, "Multiples")
    Plot(page, "output").wait()
    type_into(page, ".sn-set-limit", 3)
    add_to_the_sequence(page)

    go_to(page, "Velocity")
    spectrum = Plot(page, "spectrum").wait()
    assert strip(page)[1:4] == ["srme", "agc", "this page"]
    assert abs(spectrum.pixels() - with_multiples).mean() > 2
    spectrum.click(1500, 0.27)
    spectrum.click(1680, 0.66)
    until(lambda: spectrum.dots() == 2)
    computed = kept()
    assert len(computed) == 2  # the predicted multiples, and the line without them

    page.reload()
    until(lambda: spectrum.wait().dots() == 2)
    shown = saved_stack(page, folder)
    go_to(page, "Flow")
    Plot(page, "section").wait()
    press(page, "Run")
    press(page, "Save flow")
    until(lambda: "Saved" in message(page))
    assert computed.items() <= kept().items()

    command = [sys.executable, "-m", "seisnb", "run", "line_flow.toml", "line.sgy", "run.sgy", "--quiet"]
    subprocess.run(command, cwd=folder, check=True)
    assert np.array_equal(sn.read(folder / "run.sgy").data, shown.data)
    picks = sn.read_project(folder / "line.sgy.seisnb.json").velocities
    expected = sn.stack(sn.nmo(sn.agc(sn.srme(sloping.data, limit=3)), picks))
    assert np.allclose(shown.data, expected.data, atol=1e-3 * abs(expected.data).max())


def test_a_field_line_from_its_records_to_a_migrated_section(page, field_server, folder):
    page.goto(field_server.url("groundroll?file=forge_301/*"))
    Plot(page, "output").wait()
    page.select_option(".sn-method select", label="Cone high-pass")
    add_to_the_sequence(page)
    go_to(page, "Decon")
    Plot(page, "output").wait()
    add_to_the_sequence(page)

    mute_forges_first_arrivals(page)
    go_to(page, "Velocity")
    Plot(page, "spectrum").wait()
    press(page, "Auto-pick the line")
    until(lambda: "Picked" in message(page), 90)

    go_to(page, "Flow")
    Plot(page, "section").wait()
    page.select_option(".sn-add select", "kirchhoff_migration")
    until(lambda: "kirchhoff_migration" in strip(page))
    assert Plot(page, "output").wait().pixels().std() > 20
    steps = ["cone_highpass", "spiking_decon", "agc", "top mute", "nmo", "stack", "kirchhoff_migration"]
    assert strip(page)[1:-1] == steps
    assert not list(folder.rglob("*.sgy"))
    press(page, "Run")
    press(page, "Apply to line")
    until(lambda: "Saved" in message(page), 90)
    section = sn.read(next(folder.rglob("*_section.sgy")))
    assert len(section) == 321
    assert continuity(section[:214], 0.5, 0.7, 4) > 0.5
