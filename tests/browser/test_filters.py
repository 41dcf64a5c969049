import numpy as np

import seisnb as sn

from .driving import Plot, until


def test_a_polygon_is_drawn_on_the_spectrum_dragged_and_undone(page, server, folder, marine):
    line, project = folder / "line.sgy", folder / "line.sgy.seisnb.json"
    sn.write(line, marine.data[:96])

    def corners():
        step = sn.read_project(project).settings.get("flow", [{}])[0] if project.exists() else {}
        return np.c_[1000 * np.array(step.get("corner_k", [])), step.get("corner_f", [])]

    def are(*wanted):
        found = sorted(corners().tolist(), key=lambda corner: corner[1])
        return len(found) == len(wanted) and np.allclose(found, wanted, rtol=0.02, atol=1.5)

    page.goto(server.url("flow?file=line.sgy"))
    Plot(page, "input").wait()
    page.select_option(".sn-add select", "fk_polygon")
    spectrum, filtered, output = (Plot(page, name).wait() for name in ("fk-input", "fk-output", "output"))
    untouched = filtered.pixels(), output.pixels()
    for corner in [(0, 2), (-9, 12), (-9, 60)]:
        spectrum.click(*corner)
    until(lambda: are((0, 2), (-9, 12), (-9, 60)))
    until(lambda: spectrum.dots() == 3)
    until(lambda: abs(filtered.pixels() - untouched[0]).mean() > 3)
    until(lambda: abs(output.pixels() - untouched[1]).mean() > 1)
    spectrum.drag((-9, 60), (-5, 40))
    until(lambda: are((0, 2), (-9, 12), (-5, 40)))
    page.keyboard.press("Control+z")
    until(lambda: are((0, 2), (-9, 12), (-9, 60)))
    spectrum.click(-9, 12, button="right")
    until(lambda: are((0, 2), (-9, 60)))
