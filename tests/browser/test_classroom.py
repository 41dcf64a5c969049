import shutil
import signal
import sys
import threading
import time
from urllib.request import urlopen

import pytest

import seisnb as sn

from .driving import Plot, new_page, press, serve_class, until


def test_each_students_picks_are_their_own_and_an_abandoned_kernel_ends(page, browser, tmp_path):
    data, work = tmp_path / "data", tmp_path / "work"
    data.mkdir()
    path = shutil.copy(sn.synthetics.sample_path(), data)
    options = ["--app", "velocity", "--idle-minutes", "0.1", "--base-url", "geo/301"]
    with serve_class(path, work, ["aluno ç", "2", "absent"], *options) as server:
        root = f"{server.root}/geo/301"
        other = new_page(browser, [])
        for tab, name, velocity in ((page, "aluno ç", 1800), (other, "2", 2400)):
            tab.goto(server.students[name]["link"])
            spectrum = Plot(tab, "spectrum").wait()
            assert spectrum.dots() == 0 and tab.inner_text(".sn-owner").strip() == name
            spectrum.click(velocity, 1.0)
            until(lambda spectrum=spectrum: spectrum.dots() == 1)
        for folder, velocity in (("aluno-ç", 1800), ("2", 2400)):
            picks = sn.read_project(work / folder / "marine_line.sgy.seisnb.json").velocities[95]
            assert picks.velocities == pytest.approx([velocity], rel=0.1)

        absent = server.students["absent"]["link"].rpartition("=")[2]
        home = other.context.request.get(root).text()
        assert "<b>marine_line.sgy</b> <small>in Velocity" in home
        assert "Recent lines" not in urlopen(f"{root}/?token={absent}").read().decode()

        # As when a laptop's lid is shut, the page gets no chance to say goodbye.
        other.evaluate("navigator.sendBeacon = () => true")
        other.context.close()
        assert len(server.kernels()) == 2
        until(lambda: len(server.kernels()) == 1)
        press(page, "Choose file")  # this tab was idle for as long, but is still there
        page.get_by_text("751 at 4 ms").wait_for()
        assert page.locator(".widget-upload:visible").count() == 0
        page.click(".sn-brand")
        page.get_by_text("This is the link of aluno ç.").wait_for()
        assert page.request.get(f"{root}/voila/render/qc.ipynb").status == 404
        page.context.clear_cookies()
        page.goto(root)
        page.fill("[name=password]", absent)
        page.keyboard.press("Enter")
        page.get_by_text("This is the link of absent.").wait_for()
    assert [file.name for file in data.iterdir()] == ["marine_line.sgy"]


def test_a_page_waits_for_a_busy_kernel_without_flooding_it(page, server):
    sent = []

    def stall(socket):
        socket.on("framesent", lambda frame: sent.append(frame))
        (kernel,) = server.kernels()
        kernel.suspend()
        threading.Timer(8, kernel.resume).start()

    page.once("websocket", stall)
    page.goto(server.url("gathers?sample=marine_line.sgy"))
    Plot(page, "gather").wait()
    assert 0 < len(sent) < 100


@pytest.mark.skipif(sys.platform != "linux", reason="only forked kernels have the long queue")
def test_a_page_is_whole_though_the_server_stalls_while_it_is_sent(page, server, folder, marine):
    sn.write(folder / "line.su", marine.data)
    page.goto(server.url("velocity"))
    page.select_option(".sn-files select", "line.su")
    page.locator(".sn-open:enabled").wait_for()
    (kernel,) = server.kernels()
    kernel.suspend()
    try:
        page.click(".sn-open")
        page.wait_for_timeout(500)
        server.process.send_signal(signal.SIGSTOP)
    finally:
        kernel.resume()
    time.sleep(3)
    server.process.send_signal(signal.SIGCONT)
    assert Plot(page, "spectrum").wait().pixels().std() > 4
