"""The files in sample_data/: finding them, and making them again (`python -m seisnb.synthetics`)."""

from pathlib import Path

import numpy as np

from ..data.errors import SeisnbError, nearest_name
from ..data.mute import Mute
from ..data.shipped import shipped_folder
from ..data.velocity import VelocityField
from ..io.picks.mutes import write_mute
from ..io.picks.velocities import write_velocities
from ..io.writing import write
from .marine import marine_line


def sample_path(name: str = "marine_line.sgy") -> Path:
    """The path of a sample file that comes with seisnb."""
    files = {path.name: path for path in sorted(shipped_folder("sample_data").glob("*.*"))}
    if name not in files:
        raise SeisnbError(f"There is no sample {name!r}. {nearest_name(name, files)}")
    return files[name]


def make_samples(folder: Path) -> None:
    line = marine_line()
    # Two-byte samples halve the download. The noise is some thousand times their rounding error.
    scaled = line.data.with_data(line.data.data * (30_000 / np.abs(line.data.data).max()))
    about = [
        "SYNTHETIC MARINE LINE FROM SEISNB.SYNTHETICS.MARINE_LINE",
        "72 SHOTS, 48 CHANNELS, BOTH 50 M APART; NEAREST OFFSET 100 M",
        "DIPPING LAYERS, A NORMAL FAULT, SEA-FLOOR MULTIPLES AND NOISE",
    ]
    write(folder / "marine_line.sgy", scaled, sample_format="int16", history=about)
    truth = {
        cdp: (f.times.round(4), f.velocities.round(1)) for cdp, f in line.velocities.items() if cdp % 10 == 5
    }
    write_velocities(folder / "marine_line_velocities.par", VelocityField(truth))
    above_sea_floor = ((100, 0.35), (600, 0.55), (2450, 1.8))
    write_mute(folder / "marine_line_mute.par", Mute("top", {95: above_sea_floor}), dt=scaled.dt)
