"""Picks as plain tables of numbers, the form that they have inside projects and flows."""

from collections.abc import Mapping
from typing import Any

from ...data.horizon import Horizon
from ...data.mute import Mute
from ...data.velocity import VelocityField, VelocityFunction


def velocities_table(field: VelocityField) -> dict[str, Any]:
    return {
        str(cdp): {"times": f.times.tolist(), "velocities": f.velocities.tolist()} for cdp, f in field.items()
    }


def velocities_from(table: Mapping[str, Any]) -> VelocityField:
    return VelocityField({int(cdp): VelocityFunction(**picks) for cdp, picks in table.items()})


def horizon_table(horizon: Horizon) -> dict[str, Any]:
    return {"cdps": horizon.cdps.tolist(), "times": horizon.times.tolist()}


def mute_table(mute: Mute) -> dict[str, Any]:
    """All but its kind."""
    picks = {str(number): [list(point) for point in points] for number, points in mute.picks.items()}
    return {"key": mute.key, "taper": mute.taper, "symmetric": mute.symmetric, "picks": picks}


def mute_from(kind: Any, picks: Mapping[str, Any], **rest: Any) -> Mute:
    return Mute(kind, {int(number): points for number, points in picks.items()}, **rest)
