"""Keeping picks with their traces when a new geometry numbers the gathers anew."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...data.arrays import Array
from ...data.headers import Headers
from ...data.horizon import Horizon
from ...data.velocity import VelocityField
from ...io.project import Project

Picks = TypeVar("Picks")


def renumbered(project: Project, old: Headers, new: Headers) -> Project:
    def moved(picks: Mapping[int, Picks], key: str) -> dict[int, Picks]:
        return _moved(picks, old[key], new[key])

    horizons = {}
    for name, horizon in project.horizons.items():
        times = moved(dict(zip(horizon.cdps.tolist(), horizon.times.tolist(), strict=True)), "cdp")
        horizons[name] = Horizon(list(times), list(times.values()))
    mutes = {kind: replace(mute, picks=moved(mute.picks, mute.key)) for kind, mute in project.mutes.items()}
    return Project(VelocityField(moved(project.velocities, "cdp")), mutes, horizons, project.settings)


def _moved(picks: Mapping[int, Picks], old: Array, new: Array) -> dict[int, Picks]:
    """Each gather's picks go to the median new number of its traces; two that meet there stay side by side."""
    if np.array_equal(old, new):
        return dict(picks)
    moved: dict[int, Picks] = {}
    for number, value in picks.items():
        nearest = old[np.abs(old - number).argmin()]
        target = int(np.median(new[old == nearest]) + number - nearest)
        while target in moved:
            target += 1
        moved[target] = value
    return moved
