"""A wavelet in a file."""

from ...data.errors import SeisnbError
from ..atomic import PathLike, as_path
from ..text import read_lines
from .numbers import number
from .parameters import without_comment


def read_samples(path: PathLike) -> list[float]:
    """Numbers in a text file, one to a line or all on one line."""
    path = as_path(path)
    rows = [(i, without_comment(line).strip()) for i, line in enumerate(read_lines(path), 1)]
    rows = [(i, text) for i, text in rows if text]
    if len(rows) == 1:
        rows = [(rows[0][0], token) for token in rows[0][1].replace(",", " ").replace(";", " ").split()]
    if not rows:
        raise SeisnbError(f"{path.name} holds no numbers. Give one sample to a line.")
    return [number(text, f"{path.name}: line {i}, which should hold one sample") for i, text in rows]
