"""Running steps over a line in bounded memory.

Steps that can share one order of the traces form a stage, which streams through the line in blocks.
Between stages of different order the traces wait in a temporary file.
"""

import functools
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.gather import Gather, join
from ..data.headers import Headers
from ..data.parameters import is_built_in
from ..data.progress import listening, report_or_cancel
from ..data.sorting import SortIndex, block_edges
from ..io.atomic import cannot_write
from ..io.line import Line
from .steps import SORT_KEYS, FlowStep

BLOCK_SAMPLES = 2_000_000

Progress = Callable[[float], object]  # gets the fraction done, and returns False to cancel


@dataclass
class Stage:
    needs: str
    steps: list[FlowStep]

    @property
    def reduces(self) -> bool:
        return any(step.reduces for step in self.steps)


def with_header_steps(line: Line, steps: Sequence[FlowStep]) -> tuple[Line, list[FlowStep]]:
    """Apply the leading steps that need only headers, which reads no samples, and give the rest."""
    steps = list(steps)
    while steps and steps[0].needs == "headers":
        line = steps.pop(0)(line)
    return line, steps


def _stages(steps: Sequence[FlowStep]) -> list[Stage]:
    stages = [Stage("traces", [])]
    for step in steps:
        needs, last = "line" if step.needs == "headers" else step.needs, stages[-1]
        if needs != "traces" and (last.reduces or last.needs not in ("traces", needs)):
            stages.append(Stage(needs, [step]))
        else:
            last.needs = last.needs if needs == "traces" else needs
            last.steps.append(step)
    return stages


def index_for(line: Line, needs: str) -> SortIndex:
    """The gathers of a line. For "traces" each trace is one, and for the line there is one in all."""
    if needs in SORT_KEYS:
        return line._index(SORT_KEYS[needs])
    starts = np.arange(len(line) + 1) if needs == "traces" else np.array([0, len(line)])
    return SortIndex(starts[:-1], np.arange(len(line)), starts)


def on_gathers(step: FlowStep, block: Gather, edges: Array, tick: Callable[[], None]) -> tuple[Gather, Array]:
    """One step on a block that holds gathers from edge to edge. Gives the new block and its edges."""
    if step.needs == "traces":
        return step(block), edges
    parts = []
    for first, stop in pairwise(edges):
        tick()
        parts.append(step(block if len(edges) == 2 else block[first:stop]))
    if len({(part.dt, part.t0, part.n_samples) for part in parts}) > 1:
        raise SeisnbError(f"{step.name}: it gave gathers with different time axes. A line has only one.")
    return parts[0] if len(parts) == 1 else join(parts), np.cumsum([0, *map(len, parts)])


def _stream(
    line: Line, stage: Stage, report: Callable[[float], None]
) -> Iterator[tuple[Array | None, Gather]]:
    """Blocks in the stage's order, each with its traces' places in the line while they still have one."""
    index, key = index_for(line, stage.needs), SORT_KEYS.get(stage.needs)
    for first, stop in pairwise(block_edges(index.starts, BLOCK_SAMPLES // line.n_samples)):
        numbers, done = index.traces(first, stop), index.starts[first] / len(line)
        report(done)
        block, edges = line.take(numbers), index.starts[first : stop + 1] - index.starts[first]
        sorted_by, in_place = block.headers[key or "trace"], True
        for turn, step in enumerate(stage.steps):
            share = len(numbers) / len(line) / len(stage.steps)
            tick = functools.partial(report, done + turn * share)
            tick()
            if (
                step.needs in SORT_KEYS
                and in_place
                and not np.array_equal(block.headers[key or "trace"], sorted_by)
            ):
                raise SeisnbError(
                    f"A step before {step.name} changed {key}, by which the traces were sorted for it. "
                    "Run that step with gathers='line'."
                )
            with listening(report, done + turn * share, share * (step.needs == "line")):
                block, after = on_gathers(step, block, edges, tick)
            in_place, edges = in_place and not step.reduces and np.array_equal(after, edges), after
        yield numbers if in_place else None, block


def _gathered(blocks: Iterator[tuple[Array | None, Gather]], spool: IO[bytes] | None) -> Line:
    """The blocks as a line in the order of their input, kept in the spool file or else in memory."""
    places, headers, kept = [], [], list[Gather]()
    for numbers, block in blocks:
        if kept and (block.dt, block.t0, block.n_samples) != (kept[0].dt, kept[0].t0, kept[0].n_samples):
            raise SeisnbError("A step gave parts of the line different time axes. A line has only one.")
        places.append(numbers)
        headers.append(block.headers)
        if spool is None or not kept:
            kept.append(block)
        if spool is not None:
            spool.write(block.data.data)
    all_headers, first = Headers.joined(headers), kept[0]
    in_place = [numbers for numbers in places if numbers is not None]
    stored_at = (
        np.argsort(np.concatenate(in_place))
        if len(in_place) == len(places)
        else np.arange(all_headers.n_traces)
    )
    in_memory = np.concatenate([block.data for block in kept]) if spool is None else None

    def read(numbers: Array) -> Array:
        if in_memory is not None:
            return in_memory[stored_at[numbers]]
        assert spool is not None
        data = np.empty((len(numbers), first.n_samples), np.float32)
        for trace, place in zip(data, stored_at[numbers].tolist(), strict=True):
            spool.seek(place * trace.nbytes)
            spool.readinto(trace.data)  # type: ignore[attr-defined]
        return data

    line = Line(all_headers.take(stored_at), read, first.dt, first.t0, first.n_samples, first._origin)
    line._screened = True
    return line


def run_blocks(
    line: Line, steps: Sequence[FlowStep], progress: Progress | None, spool_folder: Path | None
) -> Generator[Gather, None, None]:
    """The flow's output in blocks: in the input's order, or after a step like stack by ascending gather.

    Without a spool folder, what lies between two stages is held in memory.
    """
    line, steps = with_header_steps(line, steps)
    stages = _stages(steps)

    report = functools.partial(report_or_cancel, progress)

    with ExitStack() as cleanup:
        for number, stage in enumerate(stages):
            blocks = _stream(line, stage, lambda done, number=number: report((number + done) / len(stages)))  # type: ignore[misc]
            in_order = stage.reduces or (np.diff(index_for(line, stage.needs).order) > 0).all()
            if stage is stages[-1] and in_order:
                break
            line = _gathered(blocks, cleanup.enter_context(_spool(spool_folder)) if spool_folder else None)
        else:  # one more pass, back into the input's order
            blocks = _stream(line, Stage("traces", []), lambda done: report(1.0))
        for _, block in blocks:
            yield block
        report(1.0)


@contextmanager
def _spool(folder: Path) -> Iterator[IO[bytes]]:
    """A file with no name, so that nothing is left however the process ends."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            yield file
    except OSError as error:
        raise cannot_write(folder / "a temporary file", error) from None


def rehearse(line: Line, steps: Sequence[FlowStep]) -> None:
    """Try the steps on a few traces, so that arguments that do not suit the data fail at once.

    Steps that need the whole line are passed over, and so are those that need gathers after a stack.
    """
    line, steps = with_header_steps(line, steps)
    probe, alone, gathers_known = line.take(slice(2)), [], True
    for step in steps:
        if step.needs == "traces":
            probe = step(probe)
            alone.append(step)
        elif step.needs in SORT_KEYS and gathers_known:
            index = index_for(line, step.needs)
            fullest = int(np.diff(index.starts).argmax())
            probe = line.take(index.traces(fullest, fullest + 1)[: max(BLOCK_SAMPLES // line.n_samples, 2)])
            for earlier in [*alone, step]:
                probe = earlier(probe)
            gathers_known = not step.reduces
        elif step.needs == "headers" or not is_built_in(step.function):
            return  # what follows may depend on what it changes
