"""Amplitude spectra and autocorrelations of what the panel compares."""

from dataclasses import replace
from functools import partial

import ipywidgets as widgets
import numpy as np

from ...core.conditioning import duration
from ...core.decon.predictive import autocorrelation
from ...core.defaults import periods_long
from ...core.spectra import quick_spectrum
from ...data.arrays import Array
from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...project.memo import Memo
from ..kit.display import trace_style
from ..kit.drawing import colours
from ..kit.drawing.across import Across
from ..kit.drawing.colours import line_legend
from ..kit.drawing.raster import Picture
from ..kit.drawing.span import Span
from ..kit.drawing.spectra import decibels
from ..kit.markup import show
from ..kit.tool import Tool
from .comparing import UNLIKE_LEVELS, Comparison
from .design_window import window_of

_DECIBELS = 60
_LAG_PERIODS = 12
_CURVE_COLOURS = ("#7b818c", colours.LINE, "#0f9d58", colours.PICK, colours.BAD, "#8e44ad")


class Measures(widgets.HBox):
    """The spectra are of the visible `times`, and the autocorrelations of the step's design window."""

    def __init__(self, tool: Tool, times: Span) -> None:
        self._workspace, self._times = tool.workspace, times
        self.spectra = tool._canvas("spectra", Span(345), Span(160), "Frequency (Hz)", "Amplitude (dB)")
        self._curves = {colour: self.spectra.curves(colour, 1.3) for colour in _CURVE_COLOURS}
        traces, lags = Span(330), Span(160, downward=True)
        self.lags = [
            tool._canvas("lags-input", traces, lags, "Offset (m)", "Lag (s)"),
            tool._canvas("lags-output", traces, lags, "Offset (m)").add_class("sn-result"),
        ]
        self._reach = self.lags[0].curves(colours.PICK, 1.3, dashed=True)
        self._spectrum_memos = [Memo[tuple[Array, Array]]() for _ in _CURVE_COLOURS]
        self._lag_memos = [Memo[Picture | None]() for _ in self.lags]
        super().__init__([self.spectra, *self.lags])
        self.add_class("sn-fill")

    def draw(self, found: Comparison, layout: Across, sweeping: bool, one_scale: bool) -> None:
        self._draw_spectra(found, sweeping, one_scale)
        self._draw_lags(found, window_of(found.step, found.before), layout)

    def _draw_spectra(self, found: Comparison, sweeping: bool, one_scale: bool) -> None:
        traces: dict[str, Gather | None] = {
            "input": found.before,
            "output": found.after,
            "pinned": found.pinned,
        }
        if sweeping:
            traces = {"input": found.before, **{str(value): gather for value, gather in found.sweep.values()}}
        visible, spectra = (self._times.low, self._times.high), {}
        for place, (name, gather) in enumerate(traces.items()):
            if gather:
                spectra[name] = self._spectrum_memos[place].get(
                    (gather, visible), partial(_spectrum, gather, visible)
                )
        peak = max(float(spectra["input"][1].max()), 1e-300)
        legend, lines = {}, dict(zip(traces, self._curves, strict=False))
        for colour, curve in self._curves.items():
            name = next((name for name in spectra if lines[name] == colour), "")
            if not name:
                curve.draw()
                continue
            frequencies, amplitudes = spectra[name]
            own = max(float(amplitudes.max()), 1e-300)
            shared = one_scale and 1 / UNLIKE_LEVELS < own / peak < UNLIKE_LEVELS
            curve.draw([(frequencies, decibels(amplitudes, peak if shared else own))])
            legend[name] = colour
        highest = max(float(a.max()) for _, a in spectra.values() if a.max() < UNLIKE_LEVELS * peak) / peak
        self.spectra.x.set_whole(0, 0.5 / found.before.dt)
        self.spectra.y.set_whole(-_DECIBELS, 3 + 10 * np.ceil(2 * np.log10(max(highest, 1) * 0.99).clip(0)))
        self.spectra.set_title("Spectra", line_legend(legend))
        self.spectra.show(None)

    def _draw_lags(self, found: Comparison, window: dict[str, float] | None, layout: Across) -> None:
        before, values = found.before, found.step.values if found.step else {}
        reach = [_resolved(found, name) for name in ("gap", "length") if name in values and window]
        longest = min(
            max(periods_long(before, _LAG_PERIODS, 0.5), 1.5 * sum(reach)), duration(before) - before.dt
        )
        for place, (canvas, gather) in enumerate(zip(self.lags, (before, found.after), strict=True)):
            picture = None
            if gather and len(gather) == len(before):
                picture = self._lag_memos[place].get(
                    (gather, window, longest), partial(_lags, gather, layout.positions, longest, window)
                )
            if picture and not place:
                canvas.x.set_whole(*picture.x_range)
                canvas.y.set_whole(*picture.y_range)
            show(canvas, gather is None or len(gather) == len(before))  # a stack has other traces
            canvas.set_x_label(layout.label, layout.whole_numbers)
            canvas.set_title(f"Autocorrelation, {('input', 'output')[place]}")
            canvas.show(picture, replace(trace_style(self._workspace, np.ones(1)), low=-0.4, high=0.4))
        self._reach.draw((self.lags[0].x.whole, lag) for lag in np.cumsum(reach))


def _resolved(found: Comparison, name: str) -> float:
    assert found.step is not None
    value, auto = found.step.values[name], found.step.parameters[name].param.auto
    return float(auto(found.before) if value is None and auto else value or 0)


def _spectrum(gather: Gather, times: tuple[float, float]) -> tuple[Array, Array]:
    """Over the visible times, if it has any of them."""
    try:
        return quick_spectrum(gather, *times)
    except SeisnbError:
        return quick_spectrum(gather)


def _lags(
    gather: Gather, positions: Array, longest: float, window: dict[str, float] | None
) -> Picture | None:
    try:
        lags = autocorrelation(gather, min(longest, duration(gather) - gather.dt), **window or {})
    except SeisnbError:  # the step itself reports a window that does not fit
        return None
    return Picture(lags.data, positions, 0, lags.dt)
