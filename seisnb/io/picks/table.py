"""Columns of numbers as people and spreadsheets save them."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...data.errors import SeisnbError
from .numbers import number

_NUMBER_LIKE = re.compile(r"[+-]?[.,]?\d[\d.,]*([eEdD][+-]?\d+)?")
_BLANK_GROUPED = re.compile(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,500 is 1500 here and 1.5 there
_HASH = r"#(?![A-Z/0]+[!?]|N/A|##+[,;\t])"  # starts a comment, unless it is a spreadsheet's error value
_UNITS = {
    "ms": r"ms|msecs?|millis\w*",
    "s": r"s|secs?|seconds?",
    "km": r"km|kmps",
    "ft": r"ft|feet|fps|fts",
    "m": r"m|mps|metres?|meters?",
}


@dataclass
class Row:
    line: int
    cells: list[str]

    @property
    def n_numbers(self) -> int:
        return sum(
            bool(_NUMBER_LIKE.fullmatch(cell) or _BLANK_GROUPED.fullmatch(cell)) for cell in self.cells
        )


@dataclass
class Table:
    """The rows of numbers in a file, and the title of each column if it has any."""

    titles: list[str]
    rows: list[Row]

    def column_of(self, pattern: str, unless: str = "$^") -> int | None:
        """The column with a title word that matches, if there is exactly one."""
        found = [
            i
            for i, title in enumerate(self.titles)
            if _has_word(title, pattern) and not _has_word(title, unless)
        ]
        if len(found) > 1:
            names = " and ".join(repr(self.titles[i]) for i in found[:2])
            raise SeisnbError(f"the columns {names} could both be meant. Remove or rename one.")
        return found[0] if found else None

    def unit_of(self, column: int, choices: tuple[str, ...]) -> str | None:
        title = self.titles[column] if self.titles else ""
        return next((unit for unit in choices if _has_word(title, _UNITS[unit])), None)

    def numbers(self, columns: Mapping[str, int], large: str = "", whole: str = "") -> dict[str, list[float]]:
        """The values of the named columns.

        The column `large` holds no small values, which tells what "1,500" means. The column `whole`
        holds whole numbers, and its empty cells repeat the one above, as merged cells are saved.
        """
        cells = {
            name: [(row.line, _cell(row, index)) for row in self.rows] for name, index in columns.items()
        }
        decimal, certain = _decimal_mark(cells, large)
        values: dict[str, list[float]] = {name: [] for name in cells}
        for name, column in cells.items():
            if not certain and name != whole:
                _refuse_mixed_sizes(name, column)
            for line, cell in column:
                if not cell and name == whole and values[name]:
                    values[name].append(values[name][-1])
                elif not cell:
                    raise SeisnbError(f"line {line}: the {name} is missing. Fill it in, or remove the row.")
                elif name == whole and not certain and _EITHER_WAY.fullmatch(cell):
                    if cell.endswith("000"):
                        _refuse_mixed_sizes(name, column)
                    values[name].append(
                        float(cell[:-4] if cell.endswith("000") else re.sub("[.,]", "", cell))
                    )
                else:
                    values[name].append(_value(cell, decimal, f"line {line}, {name}"))
        return values


def _has_word(title: str, pattern: str) -> bool:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).lower())
    return any(re.fullmatch(pattern, word) for word in words)


def _cell(row: Row, index: int) -> str:
    cell = row.cells[index] if index < len(row.cells) else ""
    return re.sub("[ ']", "", cell) if _BLANK_GROUPED.fullmatch(cell) else cell


def _value(cell: str, decimal: str, where: str) -> float:
    grouping = "," if decimal == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(\{decimal}\d*)?", cell):
        cell = cell.replace(grouping, "")
    elif grouping in cell and _NUMBER_LIKE.fullmatch(cell):
        raise SeisnbError(
            f"{where}: {cell[:40]!r} does not use the decimal mark {decimal!r} of the rest. Use one throughout."
        )
    return number(cell.replace(decimal, ".") if _NUMBER_LIKE.fullmatch(cell) else cell, where)


def _decimal_mark(cells: Mapping[str, list[tuple[int, str]]], large: str) -> tuple[str, bool]:
    """The file's decimal mark, and whether some cell proves it."""
    marked = [cell for column in cells.values() for _, cell in column if _NUMBER_LIKE.fullmatch(cell)]
    marked = [cell for cell in marked if "." in cell or "," in cell]
    for cell in marked:
        marks = re.findall("[.,]", cell)
        if len(set(marks)) == 2 or (len(marks) == 1 and not _EITHER_WAY.fullmatch(cell)):
            return marks[-1], True
    for _, cell in cells.get(large, []):
        if _EITHER_WAY.fullmatch(cell):
            return "." if "," in cell else ",", True
    return "," if marked and "," in marked[0] else ".", False


def _refuse_mixed_sizes(name: str, column: list[tuple[int, str]]) -> None:
    """Beside 800, 1.500 is likely 1500; but that would be a guess."""
    doubtful = [(line, cell) for line, cell in column if _EITHER_WAY.fullmatch(cell)]
    if doubtful and any(re.fullmatch(r"[+-]?\d{3}", cell) for _, cell in column):
        line, cell = doubtful[0]
        raise SeisnbError(
            f"line {line}, {name}: {cell!r} could have a decimal mark or a thousands separator. "
            "Save the file without thousands separators."
        )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit in brackets belongs to the title before it.
        cells = re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]{0,20}[)\]])?|\S+', line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [cell.strip().removeprefix("=").strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_table(lines: list[str], title_words: str) -> Table:
    """Find the delimiter, the rows of numbers, and the row above them that has the most `title_words`."""
    numbered = [(i, line.rstrip()) for i, line in enumerate(lines, 1) if line.strip()]
    body = [
        (i, re.sub(rf"\s{_HASH}.*", "", line))
        for i, line in numbered
        if not re.match(rf'\s*"?({_HASH}|%|!|\*|//)', line)
    ]

    def fitness(delimiter: str) -> int:
        sample = (_split(line, delimiter) for _, line in body[:300])
        # With commas between cells, "0,5 245" is better read as two numbers with a blank between.
        fits = [
            Row(0, [c.replace(" ", "_") for c in cells] if delimiter == "," else cells) for cells in sample
        ]
        return sum(row.n_numbers >= 2 for row in fits)

    delimiter = max(";\t|, ", key=fitness)
    rows = [Row(i, cells) for i, line in body if (cells := _split(line, delimiter))]

    def is_data(row: Row) -> bool:
        # A title such as "Line 31 picks 2024" has numbers too, but no more of them than words.
        words = sum(map(bool, row.cells)) - row.n_numbers
        return row.n_numbers >= 2 and (delimiter != " " or row.n_numbers > words)

    first = next((row.line for row in rows if is_data(row)), None)
    if first is None:
        raise SeisnbError("no picks were found. docs/files.md shows the forms that are read.")
    above = [
        Row(i, _split(re.sub(r"^\s*[#%!*/]+", "", line), delimiter)) for i, line in numbered if i < first
    ]
    titles, titles_line = _titles(above, title_words)
    # A bad value in the very first row must be reported, not taken for a title.
    start = titles_line or first - 1
    data = [
        row
        for row in rows
        if row.line > start and (row.n_numbers or re.match(r"[-+.]?\d", "".join(row.cells)))
    ]
    if not titles:
        damaged = [
            row for row in rows if row.line < first and row.n_numbers and len(row.cells) == len(data[0].cells)
        ]
        data = [row for row in damaged if _NUMBER_LIKE.match(row.cells[0])] + data
    width = len(titles) or len(data[0].cells)
    for row in data:
        if len(row.cells) > width and Row(0, row.cells[width:]).n_numbers:
            raise SeisnbError(
                f"line {row.line} has {len(row.cells)} values for {width} columns. "
                "Check it for a stray delimiter, such as a decimal comma between commas."
            )
    if titles and delimiter == " " and len(data[0].cells) != width:
        raise SeisnbError(
            f"line {titles_line} has {width} titles, and line {data[0].line} has {len(data[0].cells)} values. "
            "Give each column a title without blanks, or separate the columns with commas."
        )
    return Table(titles, data)


def _titles(above: list[Row], title_words: str) -> tuple[list[str], int]:
    known = [sum(_has_word(cell, title_words) for cell in row.cells) for row in above]
    if max(known, default=0) < 2:
        return [], 0
    place = max(range(len(above)), key=lambda i: (not above[i].n_numbers, known[i] >= 2, i))
    if known[place] < 2:
        return [], 0
    titles = list(above[place].cells)
    for row in above[place + 1 : place + 2]:  # a row of units under the titles
        if not row.n_numbers and len(row.cells) <= len(titles):
            if len(row.cells) < len(titles) and "" not in row.cells:
                row.cells[:0] = [""] * (len(titles) - len(row.cells))
            titles[: len(row.cells)] = [
                f"{title} {unit}".strip() for title, unit in zip(titles, row.cells, strict=False)
            ]
    return titles, above[place].line
