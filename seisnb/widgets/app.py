"""The frame of every app: which file is open, its project, and the pages that work on it."""

import functools
import gc
import os
import warnings
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, unquote, urlencode

import ipywidgets as widgets

from ..data.errors import SeisnbError, SeisnbWarning, counted, nearest_name
from ..flow.own_steps import load_steps
from ..io import reading
from ..io.cache import cache_folder
from ..io.file_sets import FileSet, is_pattern
from ..io.folder import Folder
from ..io.line import Line
from ..io.options import Overrides
from ..project.manifest import files_of, project_of, stored_overrides
from ..project.messages import Messages
from ..project.recent import RecentLines
from ..project.workspace import Workspace
from ..synthetics.samples import SHELF_LINE, STRUCTURE_SAMPLES, sample_path
from . import top_bar
from .addresses import in_plain_voila
from .file_chooser import FileChooser
from .kit.controls import button, gap, on_change, put
from .kit.first_page import untold
from .kit.markup import show, stylesheet, text
from .kit.tool import Tool
from .registry import APPS, LINE_QUERY, OWN_SAMPLE, AppInfo

_SAMPLE_FOLDER = "seisnb-sample"
_SAMPLES = {
    "Marine line": SHELF_LINE,
    "Sample line": "marine_line.sgy",
    "Sample wavelets": "wavelet_shots.sgy",
    "Land line": "land_line.sgy",
}


class App(widgets.VBox):
    """What a notebook in apps/ shows. `seisnb serve` tells it the folders, and the address the file.

    Parameters
    ----------
    name : the app's name in addresses.
    pages : by title, the widgets to offer; each is made from the workspace when it is first shown. By default
        those that the app of this name has registered.

    Examples
    --------
    >>> from seisnb.widgets import App
    >>> app = App("velocity")
    """

    @untold()
    def __init__(self, name: str, pages: Mapping[str, Callable[[Workspace], Tool]] | None = None) -> None:
        warnings.simplefilter("ignore", SeisnbWarning)  # the page lists them; printed, they would clutter it
        if name not in APPS and not pages:
            raise SeisnbError(f"There is no app {name!r}. {nearest_name(name, APPS)}")
        asked = parse_qs(os.environ.get("QUERY_STRING", ""))
        self._asked_for = in_plain_voila() and asked.get("app", [""])[-1] in APPS
        if self._asked_for and asked["app"][-1] != name:
            name, pages = asked["app"][-1], None
        self._info = APPS.get(name) or AppInfo(name, name, "", {}, 0)
        self._makers = pages = pages or self._info.pages
        self._opening = text("Opening ...", "sn-opening").add_class("sn-fill")
        self._data = Folder(Path(os.environ.get("SEISNB_FOLDER", ".")).expanduser())
        self._students_own = unquote(os.environ.get("HTTP_SEISNB_WORK", ""))  # set by a server for a class
        work = self._students_own or os.environ.get("SEISNB_WORK_FOLDER") or self._data.root
        self._work = Folder(Path(work).expanduser())
        self._tools: dict[str, Tool] = {}
        self._chooser: FileChooser | None = None
        self.workspace: Workspace | None = None
        self._links, self._file_name = widgets.HTML(), widgets.HTML().add_class("sn-file-name")
        self._page = widgets.ToggleButtons(options=list(pages)).add_class("sn-pages")
        self._open = widgets.ToggleButton(description="Choose file", icon="folder-open").add_class(
            "sn-choose"
        )
        self._warnings = widgets.Button(icon="warning", button_style="warning").add_class("sn-warnings")
        self._body = widgets.VBox().add_class("sn-fill")
        header = widgets.HBox(
            [self._links, gap(), self._page, gap(), self._file_name, self._warnings, self._open]
        )
        if owner := top_bar.owner():
            header.children += (widgets.HTML(owner).add_class("sn-owner"),)
        super().__init__([stylesheet(), header.add_class("sn-header"), self._body, *top_bar.page_parts()])
        self.add_class("sn-tool").add_class("sn-app")

        self._messages = Messages()
        self._messages.listeners.append(self._show_problem)
        on_change(self._page, lambda _: self._turn(choosing=False), self._messages)
        on_change(self._open, self._turn, self._messages)
        self._warnings.on_click(self._messages.guarded(lambda _: self._turn(choosing=True)))
        self._query: dict[str, str] = {key: asked[key][-1] for key in LINE_QUERY if key in asked}
        if "file" in self._query and self._info.page_for_files in pages:
            put(self._page, self._info.page_for_files)
        self._messages.guarded(self._start)()
        for tool in self._tools.values():
            tool._hand_over()
        gc.freeze()  # else the collector walks all that was imported, and stalls a drag for 0.1 s

    def __repr__(self) -> str:
        """ipywidgets would spell out all the widgets within, at every display."""
        return f"App({self._info.name!r})"

    def _start(self) -> None:
        load_steps(filter(None, os.environ.get("SEISNB_STEPS", "").split(os.pathsep)))
        self._describe()
        if "file" in self._query or "sample" in self._query:
            try:
                found, like = self._addressed_files(), self._query.get("like")
                overrides = self._remembered_overrides(found, like)
                if like:
                    overrides["like"] = like
                line = reading.open_files(found, Overrides(**overrides))
                self._use(self._workspace_for(line), self._query.get("only", ""))
                return
            except SeisnbError:
                pass  # the form gives the reason, beside the means to overrule the file
        self._turn(choosing=True)

    def _addressed_path(self) -> Path:
        if "file" in self._query:
            return self._data.path(self._query["file"])
        name = self._query["sample"]
        return sample_path(self._info.sample if name == OWN_SAMPLE else name)

    def _addressed_files(self) -> FileSet:
        path = self._addressed_path()
        if is_pattern(path):
            path, self._query["only"] = path.parent, path.name
        return self._data.line_files(path, self._query.get("only", ""))

    def _is_sample(self, path: Path) -> bool:
        return path.parent in (sample_path().parent, cache_folder())

    def _results_folder(self, found: FileSet) -> Path:
        """For a line's project and results: the folder of its files, or the same place in the work folder."""
        folder = found.path.parent if found.single else found.path
        return self._work.path(_SAMPLE_FOLDER if self._is_sample(found.path) else self._data.name_of(folder))

    def _project_file(self, found: FileSet, like: str | None = None) -> Path:
        return self._work.path(str(project_of(found, self._results_folder(found), like)))

    def _workspace_for(self, line: Line) -> Workspace:
        found = files_of(line)
        return Workspace(line, self._project_file(found), self._results_folder(found))

    def _use(self, workspace: Workspace, only: str = "") -> None:
        found = files_of(workspace.line)
        path = found.path
        for tool in self._tools.values():
            tool._set_shown(False)
        self.workspace, self._tools = workspace, {}
        if self._is_sample(path) and path.name in STRUCTURE_SAMPLES and not workspace.project.settings:
            # These have few events, between which AGC would raise the noise. Their surface velocity is known.
            workspace.history.edit(
                {
                    ("settings", "conditioning"): {"time_gain": {"power": 1.0}},
                    ("settings", "crs"): {"v0": 2000.0},
                    **{("settings", name): value for name, value in self._info.sample_settings.items()},
                },
                False,
            )
        workspace.open_instead = self._open_sample
        if self._query.get("sample") != OWN_SAMPLE or path != self._addressed_path():
            self._query = (
                {"sample": path.name} if self._is_sample(path) else {"file": self._data.name_of(path)}
            )
            several_lines = len(workspace.file_line.choices) > 1 and "like" in workspace.file_line.overrides
            self._query |= {"only": only} if only and not found.single else {}
            self._query |= {"like": found.files[0].name} if several_lines else {}
        workspace.address = urlencode(self._query)
        RecentLines(self._data, self._work).add(self._query, self._info.name)
        workspace.history.observe(lambda changed: self._describe())
        self._turn(choosing=False)

    def _open_sample(self, path: Path, settings: Mapping[str, Any]) -> None:
        found = self._data.line_files(path)
        workspace = Workspace(path, self._project_file(found), self._results_folder(found))
        workspace.history.edit(
            {("settings", name): value for name, value in settings.items()}, undoable=False
        )
        put(self._page, next(iter(self._makers)))
        self._use(workspace)

    def _open_line(self, line: Line) -> None:
        assert line.path is not None and self._chooser is not None
        overrides, current = self._chooser.overrides, self.workspace
        if current and files_of(current.line) == files_of(line) and current.setting("open", {}) == overrides:
            self._turn(choosing=False)
            return
        self._show_opening()
        workspace = self._workspace_for(line)
        workspace.store("open", overrides or None)
        self._use(workspace, self._chooser.only)

    def _remembered_overrides(self, found: FileSet, like: str | None) -> dict[str, Any]:
        return stored_overrides(self._project_file(found, like))

    def _file_chooser(self) -> FileChooser:
        if self._chooser is None:
            self._chooser = chooser = FileChooser(self._data.root, self._open_line)
            if self._students_own:
                chooser._refuse_uploads()
            chooser._remembered = self._remembered_overrides
            chooser._extra_buttons.children = [
                button(label, functools.partial(self._choose_sample, name), chooser._messages)
                for label, name in _SAMPLES.items()
            ]
            if "file" in self._query:
                query = self._query
                chooser._messages.guarded(chooser.choose)(
                    query["file"], query.get("only", ""), query.get("like")
                )
            elif "sample" in self._query:
                chooser._messages.guarded(lambda: chooser._choose_path(self._addressed_path()))()
        return self._chooser

    def _choose_sample(self, name: str) -> None:
        self._file_chooser()._choose_path(sample_path(name))

    def _turn(self, choosing: bool) -> None:
        choosing = choosing or self.workspace is None
        title = self._page.value
        if not choosing and self.workspace and title not in self._tools:
            self._show_opening()
            self._tools[title] = self._makers[title](self.workspace)
        current = self._file_chooser() if choosing else self._tools[title]
        pages = [page for page in (self._chooser, *self._tools.values()) if page is not None]
        for page in pages:
            if isinstance(page, Tool):
                page._set_shown(page is current)
            show(page, page is current)
        self._body.children = pages
        put(self._open, choosing)
        self._describe()

    def _show_opening(self) -> None:
        """At once, since making a page takes a moment."""
        for page in self._body.children:
            show(page, False)
        self._body.children = [
            *(page for page in self._body.children if page is not self._opening),
            self._opening,
        ]
        show(self._opening, True)

    def _show_problem(self) -> None:
        if self._messages.text:
            self._turn(choosing=True)
            self._file_chooser()._messages.post(self._messages.text, "error")

    def _describe(self) -> None:
        """The header."""
        workspace = self.workspace
        query = urlencode(self._query) if workspace else ""
        self._links.value = top_bar.links(self._info, query, self._asked_for)
        show(self._page, workspace is not None and len(self._makers) > 1)
        remarks = workspace.line.warnings if workspace else []
        show(self._warnings, bool(remarks))
        self._warnings.description, self._warnings.tooltip = (
            counted(len(remarks), "warning"),
            "\n".join(remarks),
        )
        if workspace and workspace.line.path:
            kept = "not saved" if workspace.save_problem else "saved as you go"
            tip = escape(f"Project file: {workspace.project_file}")
            self._file_name.value = (
                f'<b>{escape(workspace.line.path.name)}</b> <span title="{tip}">· {kept}</span>&ensp;'
            )
