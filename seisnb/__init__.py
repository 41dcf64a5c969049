"""2D reflection seismic processing. The widgets are in `seisnb.widgets`; this import loads none of them."""

from ._version import __version__
from .data.errors import SeisnbError, SeisnbWarning
from .data.gather import Gather
from .data.grid import Grid
from .data.horizon import Horizon
from .data.mute import Mute
from .data.parameters import Param, step
from .data.velocity import VelocityField, VelocityFunction
from .io.line import Line
from .io.reading import open, read
from .io.writing import write
from .core.coherence import semblance
from .core.conditioning import agc, balance, kill_traces, time_gain
from .core.filters import bandpass
from .core.geometry import assign_geometry, bin_cmps, fold
from .core.moveout import constant_velocity_stacks, inverse_nmo, nmo, stack
from .core.muting import mute
from .core.resampling import crop, resample
from .core.spectra import amplitude_spectrum, fk_spectrum
from .core.velocities import Layers, dix, smooth_velocities
from .io.picks.mutes import read_mute, write_mute
from .io.picks.velocities import read_velocities, write_velocities
from .io.project import Project, read_project, write_project
from .core.picking import auto_pick
from . import synthetics
