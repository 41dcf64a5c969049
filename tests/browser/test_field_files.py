from pathlib import Path

import numpy as np
import pytest

import seisnb as sn

from .driving import Plot, message, press, until


def test_every_field_file_opens_in_the_gathers_app(page, field_server, test_data):
    page.goto(field_server.url("gathers"))
    for path in sorted(filter(Path.is_file, (test_data / "field").iterdir())):
        page.select_option(".sn-files select", path.name)
        page.locator(".sn-report").get_by_text(path.name).wait_for()
        page.click(".sn-open")
        page.locator(".sn-file-name").get_by_text(path.name).wait_for()
        assert Plot(page, "gather").wait().pixels().std() > 15, path.name
        assert page.locator(".sn-error:visible").count() == 0
        page.click(".sn-choose")


@pytest.mark.parametrize(
    ("name", "mute", "window"),
    [
        ("cdp601to610.su", [(300, 0.3), (3400, 2.4)], (0.6, 3.0)),
        ("east_texas.sgy", [(50, 0.15), (900, 0.7), (2100, 1.35)], (0.8, 2.6)),
    ],
)
def test_the_job_gives_continuous_reflectors(page, field_server, folder, name, mute, window):
    page.goto(field_server.url(f"velocity?file={name}"))
    press(page, "Mutes")
    gather = Plot(page, "mute-input").wait()
    for point in mute:
        gather.click(*point)
    until(lambda: gather.dots() == len(mute))
    press(page, "Velocities")
    press(page, "Auto-pick the line")
    until(lambda: "Picked" in message(page))
    Plot(page, "stack").wait()
    press(page, "Files")
    press(page, "Save stack")
    until(lambda: "Saved" in message(page))
    section = sn.crop(sn.read(next(folder.glob("*_stack.sgy"))), *window)
    traces = sn.balance(section[section.headers["nhs"] >= 8]).data
    # Noise and unflattened events would leave CMPs four apart uncorrelated.
    assert np.mean(traces[4:] * traces[:-4]) > 0.5
