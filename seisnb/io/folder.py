"""A folder that paths from a browser cannot leave."""

import os
from pathlib import Path

from ..data.errors import SeisnbError
from .atomic import PathLike, cannot_read


class Folder:
    def __init__(self, root: PathLike) -> None:
        self.root = Path(root).resolve()

    def path(self, relative: str) -> Path:
        """The real path of a name inside the folder. Links that lead out of it are refused too."""
        try:
            # A network name is turned away unresolved: on Windows, resolving it would contact that host.
            local = not relative.replace("\\", "/").startswith("//")
            path = Path(os.path.realpath(self.root / relative)) if local else self.root
            inside = local and path.is_relative_to(self.root)
            if inside:
                path.exists()  # raises for a name that the file system cannot have
        except (OSError, ValueError):
            inside = False
        if not inside:
            raise SeisnbError(
                f"{relative[:200]!r} is not inside the served folder. Choose a file from the list, or serve "
                "the folder that holds it."
            )
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def listing(self, relative: str = "") -> tuple[list[str], list[str]]:
        """The names of the folders and of the files in a subfolder, without hidden ones."""
        folder = self.path(relative)
        try:
            entries = [entry for entry in folder.iterdir() if not entry.name.startswith(".")]
        except OSError as error:
            raise cannot_read(Path(relative or folder.name), error) from None
        # A name that is not valid Unicode could not be sent to the browser.
        entries = [entry for entry in entries if entry.name.isprintable() and self._holds(entry)]
        entries.sort(key=lambda entry: entry.name.lower())
        return [e.name for e in entries if os.path.isdir(e)], [e.name for e in entries if os.path.isfile(e)]  # noqa: PTH112, PTH113

    def _holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.root)
