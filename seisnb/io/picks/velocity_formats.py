"""The layouts of velocity files, each parsed into picks that remember their line."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...data.errors import SeisnbError, counted
from .numbers import number, whole_number
from .parameters import Assignment, assignments, without_comment
from .table import Table, read_table

GATHER_WORDS = r"cdps?|cmps?|(cdp|cmp)(no|nr|num|number)|ensemble|ens"
TIME_WORDS = r"t|t0|times?|twt|twtt|tnmo|tmute|tempo|tiempo|zeit|temps"
VELOCITY_WORDS = r"v|vels?|veloci\w+|v(rms|nmo|stack|stk)|vitesse|geschwindigkeit"
NOT_STACKING = r"int|interval\w*|vint|avg|average"
TITLE_WORDS = f"{GATHER_WORDS}|{TIME_WORDS}|{VELOCITY_WORDS}|vint|offsets?"


@dataclass
class Picks:
    """Picks as the file has them: in its units and its order."""

    by_cdp: dict[int, list[tuple[float, float, int]]] = field(default_factory=dict)  # time, velocity, line
    customary_time: str | None = None
    time_unit: str | None = None
    length_unit: str | None = None

    def start(self, cdp: int, line: int) -> list[tuple[float, float, int]]:
        if cdp in self.by_cdp:
            raise SeisnbError(f"line {line}: CMP {cdp} comes a second time. Keep one of its functions.")
        return self.by_cdp.setdefault(cdp, [])


def parse_velocities(lines: list[str]) -> Picks:
    text = "\n".join(map(without_comment, lines))
    if re.search(r"\b[tv]nmo[ \t]*=", text, re.IGNORECASE):
        return _su_parameters(lines)
    if re.search(r'^[ \t*"]{0,20}(handvel|vfunc)', text, re.IGNORECASE | re.MULTILINE):
        return _cards(lines)
    if re.search(r"\bzkeyname[ \t]*=|\b(vel\w{0,6}|vrms)[ \t]*=[ \t]*\d", text, re.IGNORECASE):
        return _keyword_rows(lines)
    if re.search(r"\btmute[ \t]*=", text, re.IGNORECASE):
        raise SeisnbError("this is a mute, not velocities. Load it on the Mutes page, or with read_mute.")
    return _columns(lines)


def _su_parameters(lines: list[str]) -> Picks:
    found = assignments(lines)
    cdps = [whole_number(v, f"line {a.line}") for a in found if a.name == "cdp" for v in a.numbers()]
    times, velocities = ([a for a in found if a.name == name] for name in ("tnmo", "vnmo"))
    picks = Picks(customary_time="s")
    if not times and len(velocities) == 1 and len(cdps) < 2 and len(velocities[0].numbers()) == 1:
        picks.by_cdp[cdps[0] if cdps else 0] = [(0.0, velocities[0].numbers()[0], velocities[0].line)]
        return picks
    if not len(times) == len(velocities) == max(len(cdps), 1):
        raise SeisnbError(
            f"there are {counted(len(cdps), 'CMP')} in cdp=, {counted(len(times), 'tnmo list')} and "
            f"{counted(len(velocities), 'vnmo list')}{_first_gap(cdps, found)}. Give one tnmo and one vnmo per CMP."
        )
    for cdp, time_list, velocity_list in zip(cdps or [0], times, velocities, strict=True):
        where = f", CMP {cdp}" if cdps else ""
        t, v = time_list.numbers(where), velocity_list.numbers(where)
        if len(t) != len(v):
            raise SeisnbError(
                f"line {velocity_list.line}{where}: vnmo has {counted(len(v), 'value')} and tnmo, on line "
                f"{time_list.line}, has {len(t)}. Give one velocity for each time."
            )
        picks.start(cdp, time_list.line).extend(
            (*pair, velocity_list.line) for pair in zip(t, v, strict=True)
        )
    return picks


def _first_gap(cdps: list[int], found: list[Assignment]) -> str:
    lists = [a for a in found if a.name in ("tnmo", "vnmo")]
    for place in range(0, len(lists), 2):
        pair = lists[place : place + 2]
        if len({a.name for a in pair}) < 2 and place // 2 < len(cdps):
            return f"; the {pair[0].name} on line {pair[0].line}, for CMP {cdps[place // 2]}, has no partner"
    return ""


def _cards(lines: list[str]) -> Picks:
    """HANDVEL and VFUNC: a card that names the CMP, then pairs of time and velocity."""
    blocks: list[tuple[int, int, list[tuple[float, int]]]] = []
    for line_number, line in enumerate(lines, 1):
        line = without_comment(line).replace('"', " ")
        card = re.match(r"[\s*]*(?:handvel|vfunc)[\s,;]*([^\s,;]*)", line, re.IGNORECASE)
        if card:
            where = f"line {line_number}"
            blocks.append((whole_number(number(card[1], where), where), line_number, []))
        elif blocks and re.search(r"\d", line) and not line.lstrip().startswith("*"):
            cdp, _, values = blocks[-1]
            values += [
                (number(token, f"line {line_number}, CMP {cdp}"), line_number) for token in _card_fields(line)
            ]
    picks = Picks(customary_time="ms")
    for cdp, line_number, values in blocks:
        if len(values) % 2 or not values:
            raise SeisnbError(
                f"line {line_number}: CMP {cdp} is followed by {counted(len(values), 'number')}. "
                "Give pairs of time and velocity."
            )
        pairs = zip(values[::2], values[1::2], strict=True)
        picks.start(cdp, line_number).extend((time, velocity, line) for (time, _), (velocity, line) in pairs)
    return picks


def _card_fields(line: str) -> list[str]:
    fields = re.findall(r"[^\s;]+", line)
    if len(fields) == 1 or any(field.endswith(",") for field in fields):
        return re.findall(r"[^\s;,]+", line)
    return fields


def _keyword_rows(lines: list[str]) -> Picks:
    """Rows such as "CDP= 100" and "TIME= 480 VEL= 10553", perhaps under PKEYNAME, SKEYNAME and ZKEYNAME."""
    patterns = {"pkeyname": GATHER_WORDS, "skeyname": TIME_WORDS, "zkeyname": VELOCITY_WORDS}
    picks, cdp, current = Picks(customary_time="ms"), 0, None
    pending: dict[str, float] = {}
    line_number = 0
    for line_number, line in enumerate(lines, 1):
        if re.match(r"\s*(desc\s*=|\*)", line, re.IGNORECASE):
            continue
        for name, text in re.findall(r'\b(\w{1,40})[ \t]*=[ \t]*([^\s;"]*)', without_comment(line).lower()):
            if name in patterns:
                patterns[name] = re.escape(text)
                continue
            role = next((key for key, pattern in patterns.items() if re.fullmatch(pattern, name)), None)
            where = f"line {line_number}" + (
                f", CMP {cdp}" if current is not None and role != "pkeyname" else ""
            )
            if role in pending or (pending and role == "pkeyname"):
                raise SeisnbError(
                    f"{where}: the pick before this one lacks its time or velocity. Complete it."
                )
            if role == "pkeyname":
                previous, cdp = cdp, whole_number(number(text.rstrip(","), where), where)
                if current is None or cdp != previous:
                    current = picks.start(cdp, line_number)
            elif role:
                pending[role] = number(text.rstrip(","), where)
                if len(pending) == 2:
                    current = picks.start(cdp, line_number) if current is None else current
                    current.append((pending.pop("skeyname"), pending.pop("zkeyname"), line_number))
    if pending:
        raise SeisnbError(
            f"line {line_number}, CMP {cdp}: the last pick lacks its time or velocity. Complete it."
        )
    return picks


def _columns(lines: list[str]) -> Picks:
    table = read_table(lines, TITLE_WORDS)
    columns = _titled_columns(table) if table.titles else _untitled_columns(table)
    picks = Picks(
        time_unit=table.unit_of(columns["time"], ("ms", "s")),
        length_unit=table.unit_of(columns["velocity"], ("km", "ft", "m")),
    )
    values = table.numbers(columns, large="" if picks.length_unit == "km" else "velocity", whole="CMP")
    cdps = [] if "CMP" in values else _cdps_of_blocks(lines, table, values["time"])
    for i, row in enumerate(table.rows):
        cdp = whole_number(values["CMP"][i], f"line {row.line}") if "CMP" in values else cdps[i]
        picks.by_cdp.setdefault(cdp, []).append((values["time"][i], values["velocity"][i], row.line))
    return picks


def _cdps_of_blocks(lines: list[str], table: Table, times: list[float]) -> list[int]:
    """Without a CMP column, rows belong to the last heading such as "# CDP 100", or else to CMP 0."""
    cdps, cdp, previous, spaced = [], 0, 0, all(b.line - a.line > 1 for a, b in pairwise(table.rows))
    for i, row in enumerate(table.rows):
        between = " ".join(line for line in lines[previous : row.line - 1] if line.strip())
        headings = re.findall(r"\b(?:cdp|cmp)\W{0,3}(\d{1,9})\b", between, re.IGNORECASE)
        if headings:
            cdp = int(headings[-1])
        elif i and row.line - previous > 1 and times[i] <= times[i - 1] and not spaced:
            raise SeisnbError(
                f"line {row.line}: a new function seems to start here, and has no CMP number. "
                "Add a cdp column, or a line such as '# CDP 100' above each function."
            )
        cdps.append(cdp)
        previous = row.line
    return cdps


def _titled_columns(table: Table) -> dict[str, int]:
    found = {
        "CMP": table.column_of(GATHER_WORDS, unless="x|y"),
        "time": table.column_of(TIME_WORDS, unless="one|oneway|owt"),
        "velocity": table.column_of(VELOCITY_WORDS, unless=NOT_STACKING),
    }
    columns = {name: index for name, index in found.items() if index is not None}
    titles = ", ".join(repr(title[:30]) for title in table.titles[:12])
    for name, example in (("time", "time"), ("velocity", "vrms")):
        if name not in columns:
            raise SeisnbError(
                f"none of the columns {titles} is a {'stacking' if name == 'velocity' else 'two-way'} {name}. "
                f"Title that column {example!r}."
            )
    survey_line = table.column_of("line|inline|iline")
    if (
        survey_line is not None
        and len({"".join(row.cells[survey_line:][:1]) for row in table.rows} - {""}) > 1
    ):
        raise SeisnbError(
            f"the column {table.titles[survey_line]!r} names several lines. Keep the rows of one."
        )
    if "CMP" not in columns and any(
        index not in columns.values() and 1 < len(set(cells)) <= len(cells) / 2
        for index, cells in enumerate(zip(*(row.cells for row in table.rows), strict=False))
    ):
        raise SeisnbError(f"none of the columns {titles} is a CMP number. Title that column 'cdp'.")
    return columns


def _untitled_columns(table: Table) -> dict[str, int]:
    """The usual order is CMP, time, velocity. Another is accepted only where the values prove it."""
    used = [i for i, cell in enumerate(table.rows[0].cells) if cell]
    ask = "Add a first row with the titles cdp, time and velocity in the right order."
    if len(used) > 3:
        raise SeisnbError(f"line {table.rows[0].line} has {len(used)} columns and no titles. {ask}")
    columns = {}
    if len(used) == 3:
        # The CMP column is the one that stays the same from row to row.
        steady = [i for i in used if _changes(table, i) <= 0.6]
        if steady and used[0] not in steady:
            raise SeisnbError(f"the columns have no titles, and the first does not look like CMPs. {ask}")
        columns["CMP"] = used.pop(0)
    first, second = (
        np.array(v) for v in table.numbers({"time": used[0], "velocity": used[1]}, "velocity").values()
    )
    if first.min() >= 50 > second.min():
        used.reverse()
    elif first.min() >= 50 and np.ptp(second) / second.min() > 2 * np.ptp(first) / first.min() > 0:
        raise SeisnbError(f"the columns have no titles, and velocity may come before time. {ask}")
    return {**columns, "time": used[0], "velocity": used[1]}


def _changes(table: Table, column: int) -> float:
    """The share of rows in which a column differs from the row above."""
    cells = [row.cells[column : column + 1] for row in table.rows]
    return sum(above != cell != [""] for above, cell in pairwise(cells)) / max(len(cells) - 1, 1)
