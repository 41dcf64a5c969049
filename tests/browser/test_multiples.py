import numpy as np
import pytest

import seisnb as sn

from .driving import Plot, choose, message, press, type_into, until


def test_correct_the_sea_floor_tune_the_subtraction_and_save(page, server, folder, sloping):
    sn.write(folder / "line.sgy", sloping.data)
    sn.write(folder / "line_primaries.sgy", sloping.primaries)
    project = folder / "line.sgy.seisnb.json"
    sn.write_project(
        project, sn.Project(horizons={"sea floor": sn.Horizon([30, 75, 120], [0.25, 0.5, 0.28])})
    )
    page.goto(server.url("multiples?file=line.sgy"))
    score = page.locator(".sn-score").get_by_text("on the line")
    score.wait_for(timeout=90_000)
    wrong = score.inner_text()

    press(page, "Horizons")
    section = Plot(page, "horizons").wait()
    section.drag((75, 0.5), (75, 0.28))
    until(lambda: sn.read_project(project).horizons["sea floor"].at(75) < 0.3)
    page.keyboard.press("s")
    true_time = sn.track_sea_floor(sloping.data).at(75)
    until(
        lambda: sn.read_project(project).horizons["sea floor"].at(75) == pytest.approx(true_time, abs=0.003)
    )

    press(page, "Demultiple")
    until(lambda: score.inner_text() != wrong)
    result = Plot(page, "output").wait()
    before = result.pixels()
    type_into(page, ".sn-set-limit", 0.3)
    until(lambda: not np.array_equal(result.pixels(), before))
    type_into(page, ".sn-set-limit", 3)
    choose(page, ".sn-set-norm", "l2")
    press(page, "Save")
    press(page, "Save line")
    until(lambda: "Saved line_demultiple.sgy" in message(page))
    saved, floor = sn.open(folder / "line_demultiple.sgy"), sn.read_project(project).horizons["sea floor"]
    expected = sn.srme(sloping.data, horizon=floor, limit=3, norm="l2")
    assert np.allclose(saved.load().data, expected.data, atol=1e-4 * abs(expected.data).max())
    assert "norm=l2" in saved.text


def test_drag_a_layer_model_the_line_and_open_it(page, server, folder):
    page.goto(server.url("multiples?sample=marine_line.sgy"))
    press(page, "Model")
    earth = Plot(page, "earth").wait()
    press(page, "Flat")
    until(lambda: earth.dots() == 4)
    earth.drag((1500, 260), (1500, 330))
    press(page, "Model the line")
    until(lambda: "is modelled" in message(page), 90)
    press(page, "Open the line")
    page.locator(".sn-score").get_by_text("on the line").wait_for(timeout=90_000)
    page.reload()
    press(page, "Horizons")
    Plot(page, "horizons").wait()
    (project,) = folder.glob("seisnb-sample/model_*.json")
    assert sn.read_project(project).settings["earth"][0]["top"][0][1] == pytest.approx(330, abs=10)


def test_drag_radons_cut_and_pick_a_multiple(page, server, folder, sloping):
    sn.write(folder / "cmp.sgy", sloping.data[sloping.data.headers["cdp"] == 60])
    project = folder / "cmp.sgy.seisnb.json"
    sn.write_project(project, sn.Project(sn.VelocityField({60: ([0.27, 0.67], [1500, 1690])})))
    page.goto(server.url("multiples?file=cmp.sgy"))
    press(page, "Tau-p")
    Plot(page, "tau-p").wait().drag((sloping.data.scales.period, 0.8), (0.3, 0.8))
    until(lambda: sn.read_project(project).settings.get("multiples.radon", {}).get("cut", 0) > 0.28)
    press(page, "Moveout")
    Plot(page, "moveout-spectrum").wait().click(1600, 0.55)
    picks = until(lambda: sn.read_project(project).section("multiple_velocities"))
    assert picks[60].at(0.55) == pytest.approx(1600, abs=10)
