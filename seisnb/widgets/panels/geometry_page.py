"""The geometry form beside a shot, for the pickers, which cannot start without offsets."""

import ipywidgets as widgets

from ..drawing.across import across
from ..drawing.canvas import Canvas
from ..markup import heading, text
from ..state.browsing import first_shot, looks_stacked
from ..state.workspace import Workspace
from .controls import column
from .display import trace_style
from .geometry_form import GeometryForm


class GeometryPage(widgets.HBox):
    def __init__(self, workspace: Workspace, canvas: Canvas) -> None:
        self._workspace, self._canvas = workspace, canvas
        title = "Geometry" if workspace.line.headers.has_offsets else "This needs a geometry first"
        about = []
        if looks_stacked(workspace.line):
            title = "This looks like a stacked section"
            about = [
                text(
                    "A stack has no offsets to pick on. Look at it in Gathers, or choose another file.",
                    "sn-warning",
                )
            ]
        form = (
            column(heading(title), *about, GeometryForm(workspace))
            .add_class("sn-side")
            .add_class("sn-left-wide")
        )
        super().__init__([form, canvas])
        self.add_class("sn-fill")

    def draw(self) -> None:
        shot, canvas = self._workspace.traces(first_shot(self._workspace.line)), self._canvas
        layout = across(shot, "fldr")
        picture = layout.picture(shot)
        canvas.set_x_label(layout.label, layout.whole_numbers)
        canvas.x.set_whole(*picture.x_range)
        canvas.y.set_whole(*picture.y_range)
        canvas.set_title("The first traces; the earliest arrivals are nearest to the shot")
        canvas.show(picture, trace_style(self._workspace, shot.data))
