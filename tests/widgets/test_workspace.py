import errno
import threading

import numpy as np
import pytest

import seisnb as sn
from seisnb.widgets import VelocityPicker, Workspace
from seisnb.widgets.state.line_stack import LineStack
from seisnb.widgets.state.velocity_analysis import VelocityAnalysis
from seisnb.widgets.worker import Worker

from .acting import page_html


def reopened(workspace):
    return Workspace(workspace._file_line, workspace.project_file)


def test_every_edit_is_on_disk_at_once(workspace):
    VelocityAnalysis(workspace).add(1800, 1.0)
    workspace.mutes = [sn.Mute("top", {1: [(0, 0.2)]})]
    workspace.set_geometry({"receiver_spacing": 10, "near_offset": 5})
    workspace.toggle_kill(3)
    workspace.conditioning = {"bandpass": {"low": 12}}
    again = reopened(workspace)
    assert again.project == workspace.project
    assert again.line.headers["offset"][:2].tolist() == [-5, -15]
    assert np.array_equal(again.traces(np.arange(6)).data, workspace.traces(np.arange(6)).data)


def test_traces_are_killed_then_conditioned_then_muted(workspace, short_line):
    mute = sn.Mute("top", {1: [(0, 0.6)]})
    workspace.conditioning, workspace.mutes = {"agc": {"window": 0.2}, "bandpass": {}}, [mute]
    workspace.toggle_kill(3)
    expected = sn.mute(sn.agc(sn.bandpass(sn.kill_traces(short_line.data[:5], [3])), 0.2), mute)
    assert np.array_equal(workspace.traces(np.arange(5)).data, expected.data)


def test_a_new_edit_ends_the_redo_history(workspace):
    analysis = VelocityAnalysis(workspace)
    analysis.add(1800, 1.0)
    analysis.add(2000, 1.5)
    workspace.undo()
    assert reopened(workspace).velocities[analysis.cdp].times.tolist() == [1.0]
    analysis.add(2200, 1.8)
    assert not workspace.can_redo


def test_undo_never_takes_back_another_tabs_picks(workspace):
    other = reopened(workspace)
    other.velocities = {5: ([1], [1500])}
    analysis = VelocityAnalysis(workspace)
    analysis.add(1800, 1.0)
    assert "Another tab changed CMP 5" in workspace.messages.text
    workspace.undo()
    assert list(reopened(workspace).velocities) == [5]


def test_a_refusing_disk_keeps_the_picks_offers_them_and_recovers(workspace, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.EROFS, "Read-only file system")

    picker = VelocityPicker(workspace)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", refuse)
        picker.analysis.add(1800, 1.0)
        assert "read-only" in page_html(picker)
        assert 'download="line.seisnb.json"' in page_html(picker)
    picker.analysis.add(2000, 1.5)
    assert "Not saved" not in page_html(picker)
    assert len(reopened(workspace).velocities[picker.cdp]) == 2


def test_settings_spoilt_by_hand_fall_back_and_keep_the_picks(short_line, tmp_path):
    junk = {
        "velocity.window": -1,
        "velocity.step": "x",
        "view.velocity": 3,
        "view.mode": 7,
        "geometry": {"near_offset": 1},
    }
    sn.write_project(tmp_path / "p.json", sn.Project(sn.VelocityField({9: ([1], [1500])}), settings=junk))
    picker = VelocityPicker(Workspace(short_line.data, tmp_path / "p.json"))
    picker.wait()
    assert (list(picker.velocities), picker.analysis.setting("window")) == ([9], 0.04)
    assert "geometry was not applied" in picker.workspace.messages.text


def test_the_stack_kept_up_piecewise_equals_a_fresh_one(workspace, short_line, monkeypatch):
    monkeypatch.setattr("seisnb.widgets.state.line_stack._BLOCK_SAMPLES", 30_000)
    line_stack, truth = LineStack(workspace), short_line.velocities
    base = {cdp: truth[cdp] for cdp in (10, 30, 50, 70)}
    blocks = []
    for picks in (base, base | {30: ([1], [3000])}, {10: truth[10], 70: truth[70]}):
        workspace.velocities = picks
        next(line_stack.update(1.5, near=30))  # left midway, as when another edit comes
        blocks.append(len(list(line_stack.update(1.5, near=30))))
        assert np.array_equal(
            line_stack.data, sn.stack(sn.nmo(sn.agc(short_line.data), workspace.velocities)).data
        )
    assert blocks[1] < blocks[0]


def test_a_worker_runs_only_the_latest_request_and_survives_errors():
    gate, done, errors = threading.Event(), [], []
    worker = Worker(errors.append)
    worker.submit("slow", gate.wait)
    worker.submit("bad", lambda: 1 / 0)
    for number in range(50):
        worker.submit("frame", lambda number=number: done.append(number))
    gate.set()
    assert worker.wait(10)
    assert (done, [type(error) for error in errors]) == ([49], [ZeroDivisionError])


@pytest.mark.parametrize("name", ["mutes", "velocities", "conditioning"])
def test_a_bad_assignment_changes_nothing(workspace, name):
    with pytest.raises(sn.SeisnbError):
        setattr(workspace, name, {"agc": {"window": -1}})
    assert workspace.project == sn.Project()
