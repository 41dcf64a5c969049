"""Picking stacking velocities."""

import functools
from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from ...compute.progress import advance
from ...data.errors import collecting_warnings, counted
from ...data.gather import Gather
from ...data.velocity import Velocity, VelocityField, as_field
from ...io.picks.velocities import read_velocities, velocities_text
from ...picks.project_file import Key
from ..kit.controls import ParameterControl, Tabs, button, buttons, column, gap, on_change, row, rule
from ..kit.display import DisplayPanel
from ..kit.files import PickFiles
from ..kit.fold import show_what_applies
from ..kit.markup import heading, show
from ..kit.navigator import Navigator
from ..kit.sample_picks import give_sample_picks
from ..kit.savers import LineSaver, Saver, line_stem
from ..kit.tool import Data, Tool
from .analysis import VelocityAnalysis
from .cmp_plots import CmpPlots
from .line_plots import LinePlots

_LAYOUTS = {
    "su": ("Seismic Unix", ".par"),
    "csv": ("CSV", ".csv"),
    "columns": ("Columns", ".txt"),
    "handvel": ("HANDVEL", ".handvel"),
    "vfunc": ("VFUNC", ".vfunc"),
    "keywords": ("Keyword rows", ".vel"),
}
KEYS = {
    "Click": "add a pick; Shift snaps it to the peak",
    "Drag a pick": "move it",
    "Right-click, Del": "delete it",
    "← →": "one step along the line; with Shift, one CMP",
    "PgUp, PgDn": "previous, next picked CMP",
    "A": "auto-pick here",
    "C": "copy the field into picks",
}


def analysis_controls(analysis: VelocityAnalysis) -> dict[str, ParameterControl]:
    example, messages = analysis.workspace.line.take(0), analysis.workspace.messages
    return {
        name: ParameterControl(
            setting,
            example,
            analysis.setting(name),
            functools.partial(analysis.set, name),
            messages,
        )
        for name, setting in analysis.parameters().items()
    }


def analysis_keys(analysis: VelocityAnalysis) -> dict[str, Callable[[], object]]:
    browser = analysis.browser

    def go_to_picked(direction: int) -> None:
        beyond = [cdp for cdp in analysis.field if direction * (cdp - analysis.cdp) > 0]
        if beyond:
            browser.go_to(min(beyond, key=lambda cdp: abs(cdp - analysis.cdp)))

    return {
        "arrowleft": lambda: browser.step(-analysis.setting("step")),
        "arrowright": lambda: browser.step(analysis.setting("step")),
        "shift+arrowleft": lambda: browser.step(-1),
        "shift+arrowright": lambda: browser.step(1),
        "pageup": lambda: go_to_picked(-1),
        "pagedown": lambda: go_to_picked(1),
        "a": analysis.auto_pick,
        "c": analysis.copy_field,
    }


class VelocityPicker(Tool):
    """Pick velocities on the spectrum, while the gathers, interval velocities and stacks follow.

    Parameters
    ----------
    data : a Line, a Gather, the path of a seismic file, or a Workspace shared with other widgets.
    velocities : picks to start from.

    Attributes
    ----------
    analysis : what the mouse and the controls do, for scripts: `add`, `move` and `drop`, `delete`,
        `auto_pick`, `auto_pick_line`, `spectrum`, `setting` and `set`.

    Examples
    --------
    >>> from seisnb.widgets import VelocityPicker
    >>> line = sn.synthetics.marine_line(shots=6, channels=8, n_samples=200).data
    >>> page = VelocityPicker(line, velocities=1500)
    >>> page.wait()
    >>> len(page.stack())  # one trace for each CMP
    18
    """

    _looks_after = "mutes"

    def __init__(self, data: Data, velocities: Velocity | None = None) -> None:
        super().__init__(
            data,
            "Click the spectrum to pick, drag to adjust, right-click to delete. ← → change CMP; the wheel zooms.",
        )
        workspace, messages = self.workspace, self._messages
        is_new_sample = velocities is None and give_sample_picks(workspace)
        self.analysis = analysis = VelocityAnalysis(workspace)
        self._doubt = ""
        if velocities is not None:
            self.velocities = velocities
        if is_new_sample:
            messages.post(
                "This sample starts with a mute and some picks. Drag one, or press Clear all to pick your own."
            )
        browser = analysis.browser
        self._cmp_plots, self._line_plots = CmpPlots(self, analysis), LinePlots(self, analysis)
        self._controls = analysis_controls(analysis)
        controls = self._controls
        settings = column(
            heading("Spectrum"),
            *(
                controls[name]
                for name in ("measure", "weighted", "slowest", "fastest", "window", "supergather", "stretch")
            ),
            heading("Along the line"),
            controls["step"],
            buttons(
                button(
                    "Auto-pick the line",
                    self._auto_pick_line,
                    messages,
                    "Pick every step; CMPs with picks keep them",
                    "magic",
                )
            ),
            controls["guided"],
            controls["corridor"],
            heading("Smoothing"),
            controls["smoothing"],
            buttons(
                button("Smooth the field", analysis.smooth, messages, "Smooth the picks along the line"),
                button(
                    "Clear all",
                    lambda: setattr(self, "velocities", {}),
                    messages,
                    "Remove every velocity pick",
                ),
            ),
        )
        stem = line_stem(workspace)
        self._layout = widgets.Dropdown(options=[(label, name) for name, (label, _) in _LAYOUTS.items()])
        self._picks_saver = Saver(workspace, "Save picks", f"{stem}_velocities.par", self._save_picks)
        self._stack_saver = LineSaver(self, "Save stack", "stack", workspace.route.picked_stack)
        on_change(self._layout, self._rename_for_layout, messages)
        self._files = PickFiles(
            workspace,
            self._load,
            row("Picks as", self._layout, tip="The layout of the saved file"),
            self._picks_saver,
            self._stack_saver,
        )
        side = Tabs(
            {
                "Analysis": settings,
                "Traces": DisplayPanel(workspace),
                "Files": self._files,
                "Help": self._help(KEYS),
            },
            messages,
        )

        self._view = widgets.ToggleButtons(
            options=["CMP", "Both", "Line"],
            value="Both",
            tooltips=["This CMP only", "This CMP and the line", "The velocity field and the stack only"],
        )
        self._panels = widgets.ToggleButton(
            description="Stack panels",
            tooltip="Show stacks at constant velocities, in the place of the gathers",
        )
        for control in (self._view, self._panels):
            on_change(control, lambda _: self._arrange(), messages)
        bar = [
            Navigator(browser, lambda: analysis.setting("step")),
            rule(),
            self._undo,
            self._redo,
            button("Auto-pick", self._auto_pick, messages, "Pick this CMP's primaries (A)", "magic"),
            button("Copy", analysis.copy_field, messages, "Turn the field here into picks to adjust (C)"),
            button("Clear", analysis.clear, messages, "Remove this CMP's picks"),
            controls["snap"],
            gap(),
            self._panels,
            rule(),
            self._view,
            rule(),
            self._reset,
            button(
                "PNG",
                self._save_png,
                messages,
                "Save the spectrum, or in the Line view the stack, as a picture",
                "camera",
            ),
        ]
        self._keys |= analysis_keys(analysis) | {"a": self._auto_pick}
        browser.listeners.append(self._refresh)
        self._hide_idle_controls()
        self._arrange()
        self._assemble(bar, side, widgets.HBox([self._cmp_plots, self._line_plots]), needs_offsets=True)

    @property
    def velocities(self) -> VelocityField:
        """The picks. Assigning a field replaces them all; a function or a number goes to the current CMP."""
        return self.workspace.velocities

    @velocities.setter
    def velocities(self, velocity: Velocity) -> None:
        field = as_field(velocity)
        # CMP 0 is where picks without a CMP number are kept.
        unnumbered = list(field) == [0] and 0 not in self.analysis.browser.index().values
        self.workspace.velocities = VelocityField({self.cdp: field[0]}) if unnumbered else field

    @property
    def cdp(self) -> int:
        """The CMP being picked. Assign a number to go to the nearest one."""
        return self.analysis.cdp

    @cdp.setter
    def cdp(self, cdp: int) -> None:
        self.analysis.browser.go_to(cdp)

    def stack(self) -> Gather:
        """The stack of the whole line with the present picks, sequence, conditioning, mutes and stretch limit."""
        return self.workspace.results.kept(self.workspace.route.picked_stack()).load()

    def _arrange(self) -> None:
        view = self._view.value
        show(self._cmp_plots, view != "Line")
        show(self._line_plots, view != "CMP")
        self._cmp_plots.layout.flex, self._line_plots.layout.flex = "2 1 0", "0.97 1 0"
        self._cmp_plots.show_panels(self._panels.value)
        # Good enough to draw with until the mouse reports the real widths.
        self._cmp_plots.share_out(745 if view == "Both" else 1115)
        self._line_plots.stack.x.resize(305 if view == "Both" else 1050)
        self._refresh()

    def _draw(self) -> None:
        if self._view.value != "Line":
            self._cmp_plots.draw()
        if self._view.value != "CMP" and not self.workspace.history.dragging:
            self._line_plots.draw()

    def _on_project_change(self, changed: set[Key]) -> None:
        if any(section == "settings" for section, _ in changed):
            for name, control in self._controls.items():
                control.follow(self.analysis.setting(name))
            self._hide_idle_controls()
        if any(section == "velocities" for section, _ in changed):
            self._point_out_units()
        super()._on_project_change(changed)

    def _hide_idle_controls(self) -> None:
        settings = self.analysis.settings
        show_what_applies(self._controls, settings.parameters, settings.values)
        show(self._controls["corridor"], settings["guided"])

    def _point_out_units(self) -> None:
        doubt = self.analysis.doubt
        outdated = self._doubt and self._messages.text == self._doubt
        if doubt or outdated:
            self._messages.post(doubt, "warning" if doubt else "info")
        self._doubt = doubt

    def _reveal(self, changed: list[Key]) -> None:
        cdps = [cdp for section, cdp in changed if section == "velocities"]
        if cdps and self.cdp not in cdps and len(cdps) == 1:
            self.cdp = cdps[0]

    def _report(self, remarks: list[str]) -> None:
        if remarks:
            self._messages.post(remarks[0].partition(": ")[2], "warning")
        self._point_out_units()

    def _auto_pick(self) -> None:
        earlier = self.workspace.velocities.get(self.cdp)
        with collecting_warnings() as remarks:
            self.analysis.auto_pick()
        if earlier and earlier != self.workspace.velocities.get(self.cdp):
            replaced = f"Auto-pick replaced {counted(len(earlier), 'pick')} at CMP {self.cdp}."
            self._messages.post(" ".join([replaced, *remarks]), "warning", offers_undo=True)
        else:
            self._report(remarks)

    def _auto_pick_line(self) -> None:
        def keep_going(done: float) -> bool:
            advance(done)
            return True

        def task() -> None:
            with collecting_warnings() as remarks:
                picked = self.analysis.auto_pick_line(keep_going)
            self._messages.post(f"Picked {counted(picked, 'CMP')}; those that had picks keep them.")
            self._report(remarks)

        self._run_task("Picking", task)

    def _save_png(self) -> None:
        stem = line_stem(self.workspace)
        if self._view.value == "Line":
            self._line_plots.stack.save_png(f"{stem}_stack.png")
        else:
            self._cmp_plots.spectrum.save_png(f"{stem}_cmp_{self.cdp}.png")

    def _rename_for_layout(self, layout: str) -> None:
        name = self._picks_saver.name
        name.value = (name.value.rpartition(".")[0] or name.value) + _LAYOUTS[layout][1]

    def _save_picks(self, path: Path) -> None:
        layout = "csv" if path.suffix.lower() == ".csv" else self._layout.value
        self._picks_saver.write_text(path, velocities_text(self.velocities, self._files.units.value, layout))

    def _load(self, path: Path, units: str | None, time_units: str | None) -> str:
        self.velocities = field = read_velocities(path, units, time_units=time_units)
        cdps = self.analysis.browser.index().values
        outside = sum(not cdps[0] <= cdp <= cdps[-1] for cdp in self.velocities)
        return f"picks at {counted(len(field), 'CMP')}" + (
            f" ({outside} beyond the ends of this line)" if outside else ""
        )
