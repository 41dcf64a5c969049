"""The picks that an app's own sample starts with, so that every panel has something to show."""

from urllib.parse import urlencode

from ...data.mute import Mute
from ...data.velocity import VelocityField
from ...io.picks.velocities import read_velocities
from ...project.workspace import Workspace
from ...synthetics.samples import SHELF_LINE, SHELF_VELOCITIES, sample_path
from ..registry import OWN_SAMPLE

_GIVEN = "velocity.sample_picks"  # in the project, so that they stay away once they are cleared
_EVERY = 2  # of the CMPs that the truth has
_FASTEST = 2800.0  # m/s
_ABOVE_SEA_FLOOR = (100, 0.24), (600, 0.44), (1300, 0.86)  # offsets and times


def give_sample_picks(workspace: Workspace) -> bool:
    """Tells whether it did. Any other line is left alone, and so is this one when it is opened by its name."""
    path = workspace.line.path
    is_own_sample = (
        workspace.address == urlencode({"sample": OWN_SAMPLE}) and path and path.name == SHELF_LINE
    )
    if not is_own_sample or workspace.velocities or workspace.setting(_GIVEN, False):
        return False
    truth = read_velocities(sample_path(SHELF_VELOCITIES))
    cdps = list(truth)[::_EVERY]
    if "top" not in workspace.mutes:
        workspace.mutes = workspace.mutes | {"top": Mute("top", {1: _ABOVE_SEA_FLOOR}, key="fldr")}
    workspace.store("velocity.fastest", _FASTEST)
    workspace.velocities = VelocityField({cdp: truth[cdp] for cdp in cdps})
    workspace.store("view.velocity", {"key": "cdp", "value": int(cdps[len(cdps) // 2])})
    workspace.store(_GIVEN, True)
    return True
