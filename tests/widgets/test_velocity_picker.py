import time

import numpy as np
import pytest

import seisnb as sn
from seisnb.widgets import VelocityPicker, Workspace
from seisnb.widgets.kit.sample_picks import give_sample_picks

from .acting import click, control, drag, key, page_html, press, send, settled


@pytest.fixture
def picker(workspace):
    return settled(VelocityPicker(workspace))


@pytest.fixture
def spectrum(picker):
    return picker._cmp_plots.spectrum


def test_one_drag_is_one_undo_step_and_is_saved_at_its_end(picker, spectrum):
    click(spectrum, 1800, 1.0)
    drag(spectrum, (1800, 1.0), (1900, 1.1), (2000, 1.2), end=None)
    assert picker.analysis.points.tolist() == [[2000, 1.2]]
    assert sn.read_project(picker.workspace.project_file).velocities[picker.cdp].velocities == [1800]
    send(spectrum, "mouseleave", 2000, 1.2)
    assert sn.read_project(picker.workspace.project_file).velocities[picker.cdp].velocities == [2000]
    key(picker, "z", ctrl=True)
    assert picker.analysis.points.tolist() == [[1800, 1.0]]
    key(picker, "Z", ctrl=True, shift=True)
    assert picker.analysis.points.tolist() == [[2000, 1.2]]


def test_a_pick_cannot_be_dragged_past_its_neighbour(picker, spectrum):
    picker.velocities = sn.VelocityFunction([0.5, 1.0], [1500, 1800])
    drag(spectrum, (1500, 0.5), (1600, 1.7))
    assert picker.analysis.points.tolist() == [[1600, 0.996], [1800, 1.0]]


def test_changing_cmp_in_mid_drag_leaves_the_next_cmp_alone(picker, spectrum):
    here, there = picker.cdp, picker.cdp + 1
    picker.velocities = {here: ([1], [1800]), there: ([1], [1800])}
    drag(spectrum, (1800, 1.0), (1900, 1.0), end=None)
    key(picker, "ArrowRight", shift=True)
    send(spectrum, "mousemove", 2500, 1.5, buttons=1)
    assert [picker.velocities[cdp].velocities[0] for cdp in (here, there)] == [1900, 1800]


def test_dragging_the_background_pans_and_picks_nothing(picker, spectrum):
    send(spectrum, "wheel", 2000, 1.0, deltaY=-300)
    low, high = spectrum.y.low, spectrum.y.high
    assert high - low == pytest.approx(2.004 / 1.25**3)
    drag(spectrum, (2000, 1.0), (2000, 0.9), end=None)
    assert (spectrum.y.low, picker._cmp_plots.corrected.y.low) == pytest.approx((low + 0.1, low + 0.1))
    key(picker, "r")
    assert not spectrum.y.zoomed
    assert not picker.velocities


def test_snapping_and_deleting(picker, spectrum, short_line):
    truth = short_line.velocities[picker.cdp]
    click(spectrum, truth.velocities[3] + 70, truth.times[3] + 0.02, shiftKey=True)
    ((velocity, time),) = picker.analysis.points
    assert (velocity, time) == (
        pytest.approx(truth.velocities[3], rel=0.015),
        pytest.approx(truth.times[3], abs=0.025),
    )
    send(spectrum, "contextmenu", velocity, time)
    assert not picker.velocities


def test_undo_goes_to_the_cmp_that_it_changes(picker, spectrum):
    first = picker.cdp
    click(spectrum, 1800, 1.0)
    click(settled(picker)._line_plots.stack, 20, 1.0)
    assert picker.cdp == 20
    picker.undo()
    assert picker.cdp == first


def test_impossible_layers_are_flagged(picker):
    picker.velocities = sn.VelocityFunction([1, 1.1], [2000, 1700])
    assert "1 impossible" in page_html(settled(picker))


def test_mutes_come_before_the_spectrum(picker):
    picker.workspace.mutes = [sn.Mute("bottom", {1: [(0, 1.0)]})]
    spectrum = picker.analysis.spectrum()
    assert spectrum.data[:, spectrum.y < 1].any()
    assert not spectrum.data[:, spectrum.y > 1.03].any()


def test_a_click_on_a_stack_panel_picks_its_velocity(picker):
    picker._panels.value = True
    panels = settled(picker)._cmp_plots
    velocity = panels._panel_velocities()[4]
    click(panels.panels, velocity + 20, 1.0)
    assert picker.analysis.points.tolist() == [[round(velocity), 1.0]]


def test_auto_picking_the_line_finds_the_model_and_is_one_step(picker, short_line):
    press(picker, "Auto-pick the line")
    field = settled(picker).velocities
    assert len(field) >= 6
    for cdp in (30, 45, 60):
        truth = short_line.velocities[cdp]
        np.testing.assert_allclose(field.at(cdp, truth.times[2:5]), truth.velocities[2:5], rtol=0.025)
    picker.undo()
    assert not picker.velocities
    assert picker.analysis.auto_pick_line(lambda done: done < 0.6) == 0


def test_a_refused_setting_shows_why_and_keeps_the_picks(picker, spectrum):
    click(spectrum, 1800, 1.0)
    control(picker, "slowest").value = 9000
    assert "must be below the fastest" in page_html(picker)
    assert control(picker, "slowest").value == 1300
    assert len(picker.velocities) == 1


def test_an_unexpected_failure_is_a_message_too(picker, monkeypatch):
    picker.velocities = 2000
    monkeypatch.setattr("seisnb.widgets.velocity.analysis.velocity_spectrum", lambda *arguments: [][0])
    control(picker, "window").value = 0.08
    picker.wait()
    assert "IndexError" in page_html(picker)
    assert len(picker.velocities) == 1


def test_saving_asks_before_replacing_and_stays_in_the_folder(picker, tmp_path):
    picker.velocities = 2000
    (tmp_path / "line_velocities.par").write_text("someone's")
    for _ in range(2):  # a double click
        press(picker, "Save picks")
    assert (tmp_path / "line_velocities.par").read_text() == "someone's"
    time.sleep(0.75)
    press(picker, "Save picks")
    assert sn.read_velocities(tmp_path / "line_velocities.par") == picker.velocities
    picker._picks_saver.name.value = "../outside.par"
    press(picker, "Save picks")
    assert "not inside" in picker.workspace.messages.text
    assert not (tmp_path.parent / "outside.par").exists()


def test_a_line_without_offsets_asks_for_a_geometry(short_line):
    bare = sn.Gather(short_line.data.data, 0.004)
    picker = settled(VelocityPicker(bare))
    assert "needs a geometry" in page_html(picker)
    for name, typed in {"receiver_spacing": "100,0", "near_offset": "200", "channels": "24"}.items():
        control(picker, name).value = typed
    press(picker, "Apply")
    assert np.array_equal(settled(picker).workspace.line.headers["cdp"], short_line.data.headers["cdp"])
    assert picker._cmp_plots.spectrum.picture is not None


def test_velocities_like_feet_are_pointed_out_until_they_are_mended(picker):
    picker.velocities = sn.VelocityFunction([0.5, 1.5], [4900, 7500])
    assert "units='ft'" in picker.workspace.messages.text
    picker.velocities = sn.VelocityFunction([0.5, 1.5], [1500, 2300])
    assert not picker.workspace.messages.text


def test_replacing_picks_says_so_and_offers_undo(workspace):
    picker = VelocityPicker(workspace)
    own = sn.VelocityField({picker.cdp: ([0.7, 1.2], [1900, 2100])})
    picker.velocities = own
    key(settled(picker), "a")
    assert "replaced 2 picks" in workspace.messages.text and picker.velocities != own
    assert "sn-hidden" not in picker._status._undo._dom_classes
    press(picker._status, "Undo")
    assert picker.velocities == own
    assert "sn-hidden" in picker._status._undo._dom_classes


def test_the_stack_has_its_distances_and_its_datum():
    land = sn.synthetics.hilly_line(8, 16)
    picker = VelocityPicker(sn.apply_statics(land.data, land.statics), land.velocities)
    stack = settled(picker)._line_plots.stack
    assert stack.title == "Stack, from the flat datum at 100 m"
    midpoint = land.data.headers["midpoint"][land.data.headers["cdp"] == 12][0]
    assert f"distance along the line {midpoint:g} m" in stack.place_in_words(12, 0.5)


def test_the_apps_own_sample_starts_with_picks_once(tmp_path):
    def opened(address):
        workspace = Workspace(sn.synthetics.sample_path("shelf_line.sgy"), tmp_path / "line.seisnb.json")
        workspace.address = address
        return VelocityPicker(workspace).analysis

    assert not opened("sample=shelf_line.sgy").field
    first = opened("sample=own")
    assert first.picks and "top" in first.workspace.mutes
    first.field = sn.VelocityField()
    assert not opened("sample=own").field


def test_the_sample_opens_on_a_picked_cmp_after_another_app_gave_the_picks():
    workspace = Workspace(sn.synthetics.sample_path("shelf_line.sgy"))
    workspace.address = "sample=own"
    assert give_sample_picks(workspace)
    assert VelocityPicker(workspace).analysis.picks
