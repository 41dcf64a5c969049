"""The choice of a demultiple method, and its controls."""

import functools
from typing import Any

import ipywidgets as widgets

from ..markup import heading, show
from ..panels.controls import ParameterControl, button, buttons, column, on_change, put
from ..state.demultiple import METHODS, SUBTRACTION, Demultiple, settings_of

_LABELS = {
    "traces": "Averaging",
    "water_velocity": "Water",
    "second_velocity": "Its velocity",
    "source_length": "Source",
}


class MethodSettings(widgets.VBox):
    def __init__(self, state: Demultiple) -> None:
        self._state, workspace = state, state.workspace
        self._example, self._messages = workspace.line.take(0), workspace.messages
        self._method = widgets.ToggleButtons(
            options=zip(("SRME", "Predictive", "Radon"), METHODS, strict=True)
        )
        on_change(
            self._method.add_class("sn-tabs"),
            functools.partial(workspace.store, "multiples.method"),
            self._messages,
        )
        self._controls: dict[str, dict[str, ParameterControl]] = {}
        self._pages: dict[str, Any] = {}
        self._box = column()
        defaults = button(
            "Defaults", lambda: workspace.store(f"multiples.{state.method}", None, True), self._messages
        )
        super().__init__([heading("Method"), self._method, self._box, buttons(defaults)])
        self.add_class("sn-stack")

    def _set(self, method: str, name: str, value: Any) -> None:
        self._state.set(method, **{name: value})

    def _page(self, method: str) -> Any:
        self._controls[method] = controls = {
            name: ParameterControl(
                parameter,
                self._example,
                None,
                functools.partial(self._set, method, name),
                self._messages,
                _LABELS.get(name, ""),
            )
            for name, parameter in settings_of(method).items()
            if name != "reference"  # by default each gather's own, which no one number can show
        }
        if method != "srme":
            return column(heading("Parameters"), *controls.values())
        slow = [control for name, control in controls.items() if name not in SUBTRACTION]
        return column(
            heading("Subtraction"),
            *(controls[name] for name in SUBTRACTION),
            heading("Prediction (slower)"),
            *slow,
        )

    def follow(self) -> None:
        method = self._state.method
        put(self._method, method)
        if method not in self._pages:
            self._pages[method] = self._page(method)
            self._box.children = list(self._pages.values())
        for name, page in self._pages.items():
            show(page, name == method)
        values = self._state.values(method)
        for name, control in self._controls[method].items():
            control.follow(values.get(name))
        if method == "predictive":
            show(self._controls[method]["second_velocity"], bool(values.get("second_pass")))
