"""Saving results and loading picks, inside the workspace's folder."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ...data.errors import SeisnbError
from ...data.limits import MAX_TEXT_BYTES
from ...io.atomic import atomic_write, cannot_write
from ...io.project import entries, read_project
from ...io.writing import refuse_to_overwrite
from ..markup import DOWNLOAD_BYTES, download_link, heading, span
from ..state.workspace import Workspace
from .controls import button, buttons, put, row
from .uploads import upload_button

_NOT_PICKS = {".sgy", ".segy", ".seg", ".su", ".png", ".ipynb", ".py", ".npy", ".md", ".pdf", ".toml", ".zip"}
_UNITS = [("metres", "m"), ("feet", "ft")]


def line_stem(workspace: Workspace) -> str:
    return workspace.line.path.stem if workspace.line.path else "line"


class Saver(widgets.VBox):
    """A file name and a button. Replacing a file that was not saved from here takes a second click."""

    def __init__(self, workspace: Workspace, label: str, name: str, save: Callable[[Path], object]) -> None:
        self._workspace, self._save = workspace, save
        self.name = widgets.Text(name, layout={"width": "auto"})
        self._link = widgets.HTML()
        self._may_replace: set[tuple[Path, int]] = set()
        action = button(label, self._clicked, workspace.messages, icon="save")
        super().__init__([self.name, widgets.HBox([action, self._link], layout={"align_items": "center"})])
        self.add_class("sn-stack").add_class("sn-" + label.lower().replace(" ", "-"))

    def _clicked(self) -> None:
        self._link.value = ""
        path = self._workspace.folder.path(self.name.value.strip())
        if path == self._workspace.folder.root or path.is_dir():
            raise SeisnbError("Type a file name to save under.")
        refuse_to_overwrite(path, self._workspace.line.path)
        if path == self._workspace.project_file:
            raise SeisnbError(f"{path.name} is the project file. Choose another name.")
        if path.exists() and self._version(path) not in self._may_replace:
            self._may_replace.add(self._version(path))
            self._workspace.messages.post(
                f"{path.name} exists. Click again to replace it, or type another name.", "warning"
            )
            return
        self._save(path)

    @staticmethod
    def _version(path: Path) -> tuple[Path, int]:
        return path, path.stat().st_mtime_ns

    def write_text(self, path: Path, content: str, remark: str = "") -> None:
        """The download is offered first, so that it is there if the disk refuses."""
        self._link.value = download_link(path.name, content.encode(), "Download")
        self.make_folder()
        with atomic_write(path) as file:
            file.write(content.encode())
        self.saved(path, remark)

    def make_folder(self) -> None:
        root = self._workspace.folder.root
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(root, error) from None

    def offer(self, name: str, path: Path) -> None:
        small = path.stat().st_size <= DOWNLOAD_BYTES
        self._link.value = (
            download_link(name, path.read_bytes(), "Download")
            if small
            else span("too large to download", "sn-help")
        )

    def saved(self, path: Path, remark: str = "") -> None:
        self._may_replace.add(self._version(path))
        self.offer(path.name, path)
        self._workspace.messages.post(f"Saved {path.name} in {path.parent}. {remark}".strip())


class Loader(widgets.VBox):
    """A choice of the folder's files, and an upload. `load` takes a path and says what it found."""

    def __init__(
        self, workspace: Workspace, load: Callable[[Path], str], wanted: Callable[[str], bool], *options: Any
    ) -> None:
        self._workspace, self._load, self._wanted, messages = workspace, load, wanted, workspace.messages
        self._files = widgets.Dropdown(layout={"width": "auto"}).add_class("sn-pick-files")
        actions = buttons(
            button(
                "Load",
                self._load_chosen,
                messages,
                "Use this file's content; Undo takes that back",
                "folder-open",
            ),
            upload_button(self._load_upload, messages),
            button("", self._list_files, messages, "List the folder again", "refresh"),
        )
        super().__init__([self._files, *options, actions])
        self.add_class("sn-stack")
        messages.listeners.append(
            lambda: self._list_files() if messages.level != "error" and messages.text else None
        )
        self._list_files()

    def _list_files(self) -> None:
        folder = self._workspace.folder
        try:
            paths = {name: folder.path(name) for name in folder.listing()[1] if self._wanted(name)}
            names = [
                name
                for name, path in paths.items()
                if path != self._workspace.project_file and path.stat().st_size <= MAX_TEXT_BYTES
            ]
        except (SeisnbError, OSError):
            names = []
        put(self._files, self._files.value if self._files.value in names else next(iter(names), None), names)

    def _load_chosen(self) -> None:
        if not self._files.value:
            raise SeisnbError("The folder has no such files. Upload one, or save one first.")
        self._load_path(self._workspace.folder.path(self._files.value))

    def _load_upload(self, name: str, content: memoryview) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            path.write_bytes(content)
            self._load_path(path)

    def _load_path(self, path: Path) -> None:
        self._workspace.messages.post(
            f"Loaded {self._load(path)} from {path.name}. Undo brings back what was here."
        )


class PickFiles(widgets.VBox):
    """Saving and loading picks. `load` gets a path, units and time units."""

    def __init__(
        self, workspace: Workspace, load: Callable[[Path, str | None, str | None], str], *savers: Any
    ) -> None:
        self._workspace, self._load_picks = workspace, load
        self.units = widgets.Dropdown(options=_UNITS, value=workspace.line.units)
        self._load_units = widgets.Dropdown(options=[("automatic", ""), *_UNITS])
        self._times = widgets.Dropdown(options=[("automatic", ""), ("seconds", "s"), ("milliseconds", "ms")])
        loader = Loader(
            workspace,
            self._load,
            lambda name: Path(name).suffix.lower() not in _NOT_PICKS,
            row("Lengths", self._load_units, tip="Automatic is what the file states, or else metres"),
            row("Times", self._times),
        )
        units = row(
            "Lengths in", self.units, tip="For Seismic Unix, the unit of the offsets in the seismic file"
        )
        super().__init__([heading("Save"), units, *savers, heading("Load picks or a project"), loader])
        self.add_class("sn-stack")

    def _load(self, path: Path) -> str:
        if path.suffix.lower() != ".json":
            return self._load_picks(path, self._load_units.value or None, self._times.value or None)
        self._workspace._edit(dict.fromkeys(entries(self._workspace.project)) | entries(read_project(path)))
        return "the project"
