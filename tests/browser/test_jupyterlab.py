import os
import sys

import nbformat
import pytest

import seisnb as sn

from .driving import Plot, Server, until

CELLS = [
    "import seisnb as sn\nfrom seisnb.widgets import *\nline = sn.open(sn.synthetics.sample_path())",
    "FileChooser(sn.synthetics.sample_path().parent)",
    "GatherView(line)",
    "MutePicker(line)",
    "FlowPanel(line, sn.agc)",
    "WaveletBench(line)",
    "picker = VelocityPicker(Workspace(line, 'picks.json'))\n"
    "picker.velocities = sn.VelocityFunction([0.5], [1500])\npicker",
]


def test_each_widget_works_in_jupyterlab(page, tmp_path):
    pytest.importorskip("jupyterlab")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS], metadata=kernel
    )
    nbformat.write(notebook, tmp_path / "widgets.ipynb")
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += ["--expose-app-in-browser", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    private = {
        name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    }
    with Server(command, cwd=tmp_path, env=os.environ | private) as server:
        page.goto(server.url("lab/tree/widgets.ipynb"))
        page.get_by_text("| Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        until(lambda: (tmp_path / "picks.json").exists())

        def scroll_to(cell):
            page.evaluate(f"jupyterapp.shell.currentWidget.content.scrollToItem({cell}, 'center')")

        scroll_to(1)
        page.select_option(".sn-files select", "marine_line.sgy")
        page.get_by_text("751 at 4 ms").wait_for()
        for cell, name in enumerate(["gather", "mute-input", "output", "wavelet", "spectrum"], 2):
            scroll_to(cell)
            plot = Plot(page, name)
            plot.element.scroll_into_view_if_needed()
            until(lambda plot=plot: plot.pixels().std() > 4)
        until(lambda: plot.dots() == 1)
        plot.click(2000, 1.5)
        until(lambda: plot.dots() == 2)
        plot.drag((2000, 1.5), (2300, 2.0))
        until(lambda: sn.read_project(tmp_path / "picks.json").velocities[95].velocities[1] > 2250)
        plot.click(1500, 0.5, button="right")
        until(lambda: plot.dots() == 1)
        assert page.locator(".lm-Menu:visible").count() == 0
