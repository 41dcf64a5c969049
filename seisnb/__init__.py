"""2D reflection seismic processing. The widgets are in `seisnb.widgets`; this import loads none of them."""

from ._version import __version__
from .data.errors import SeisnbError, SeisnbWarning
from .data.gather import Gather
from .data.grid import Grid
from .data.horizon import Horizon
from .data.mute import Mute
from .data.parameters import Param, step
from .data.velocity import VelocityField, VelocityFunction
