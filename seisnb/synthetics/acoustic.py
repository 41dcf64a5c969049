"""One shot by finite differences: ρ ∂v/∂t = −∇p and ∂p/∂t = −K ∇·v, in two dimensions.

The grid is staggered (Virieux, 1986), of eighth order in space and second in time, inside a perfectly
matched layer (Bérenger, 1994).
"""

from collections.abc import Sequence

import numpy as np

from ..compute.compiled import allocating_kernel, kernel
from ..data.arrays import Array
from .earth import WATER_VELOCITY, Layer, medium

COURANT = 0.54  # the scheme is stable up to v dt / cell = 0.5497
_HALO = 4
_ABSORBING = 16  # cells
_C1, _C2, _C3, _C4 = (np.float32(c) for c in (1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168))


def shoot(
    layers: Sequence[Layer],
    source: float,
    receivers: Array,
    injected: Array,
    *,
    step: float,
    cell: float,
    margin: float,
    bottom: float,
    fastest: float,
    surface: bool,
    absorption: float = 0.0,
) -> Array:
    """Pressure [receiver, time step] one cell under the sea surface, where the source is too.

    `injected` is added to the source's pressure, half a step before each sample. Without the `surface`
    the water goes on upwards, and the ghosts come from negative mirror images of source and receivers.
    Waves in the rock decay at the rate `absorption` · (v² − v_water²) per second.
    """
    pad = _HALO + _ABSORBING
    left = round((source - min(receivers.min(), source) + margin) / cell) + pad
    right = round((max(receivers.max(), source) - source + margin) / cell) + pad
    level = _HALO if surface else pad + 4  # the row of z = 0
    x, z = source + cell * np.arange(-left, right + 1), cell * np.arange(-level, round(bottom / cell) + pad)
    scale = step / cell
    stiffness, density = medium(layers, x, z)
    modulus = scale * stiffness
    survival = np.exp(-absorption * step * (stiffness / density - WATER_VELOCITY**2).clip(0))
    across, down = scale / medium(layers, x + cell / 2, z)[1], scale / medium(layers, x, z + cell / 2)[1]

    def kept(count: int, shift: float, both_ends: bool) -> Array:
        """What is left of a field after one step; the damping grows as the square of the depth in the layer."""
        places = np.arange(count) + shift
        inside = np.maximum(places - (count - 1 - pad), (pad - places) * both_ends).clip(0) / _ABSORBING
        return np.exp(-10 * fastest * scale / _ABSORBING * inside**2).astype(np.float32)

    decays = [kept(len(x), shift, True) for shift in (0, 0.5)] + [
        kept(len(z), shift, not surface) for shift in (0, 0.5)
    ]
    # A trace of noise keeps the fields ahead of the wave from denormal numbers, which are very slow.
    seed = 1e-14 * np.random.default_rng(0).standard_normal(modulus.shape)
    fields = [each.astype(np.float32) for each in (seed, modulus, across, down, survival, *decays, injected)]
    columns = left + np.rint((receivers - source) / cell).astype(np.int64)
    return _propagate(level, left, columns, surface, absorption > 0, *fields)


@allocating_kernel
def _propagate(
    level: int,
    source: int,
    columns: Array,
    surface: bool,
    absorbs: bool,
    p: Array,
    modulus: Array,
    across: Array,
    down: Array,
    survival: Array,
    keep_px: Array,
    keep_vx: Array,
    keep_pz: Array,
    keep_vz: Array,
    injected: Array,
) -> Array:
    rows, width = p.shape
    px, vx, vz = np.zeros_like(p), np.zeros_like(p), np.zeros_like(p)  # px: the part of p that ∂vx/∂x made
    out = np.zeros((len(columns), len(injected)), np.float32)
    slope = np.empty(width - 2 * _HALO, np.float32)
    for t in range(len(injected)):
        for j in range(_HALO, rows - _HALO):
            _along(p[j, 1:], slope)
            v, b, keep = vx[j, _HALO:], across[j, _HALO:], keep_vx[_HALO:]
            for i in range(len(slope)):
                v[i] = keep[i] * (v[i] - b[i] * slope[i])
            _down(p, j + 1, slope)
            v, b, kept = vz[j, _HALO:], down[j, _HALO:], keep_vz[j]
            for i in range(len(slope)):
                v[i] = kept * (v[i] - b[i] * slope[i])
        if surface:
            for k in range(_HALO):
                for i in range(width):
                    vz[level - 1 - k, i] = vz[level + k, i]
        for j in range(_HALO, rows - _HALO):
            total, part, k_row, keep, kept = (
                p[j, _HALO:],
                px[j, _HALO:],
                modulus[j, _HALO:],
                keep_px[_HALO:],
                keep_pz[j],
            )
            _down(vz, j, slope)
            for i in range(len(slope)):
                total[i] = kept * (total[i] - part[i] - k_row[i] * slope[i])
            _along(vx[j], slope)
            for i in range(len(slope)):
                part[i] = keep[i] * (part[i] - k_row[i] * slope[i])
                total[i] += part[i]
        if absorbs:  # all fields alike, so that no impedance changes
            for field in (p, px, vx, vz):
                for j in range(rows):
                    for i in range(width):
                        field[j, i] *= survival[j, i]
        p[level + 1, source] += injected[t]
        p[level - 1, source] -= injected[t]
        if surface:
            for i in range(width):
                p[level, i] = 0
            for k in range(1, _HALO + 1):
                for i in range(width):
                    p[level - k, i] = -p[level + k, i]
        for r in range(len(columns)):
            out[r, t] = p[level + 1, columns[r]] - (0 if surface else p[level - 1, columns[r]])
    return out


@kernel
def _along(f: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = (
            _C1 * (f[i + 4] - f[i + 3])
            + _C2 * (f[i + 5] - f[i + 2])
            + _C3 * (f[i + 6] - f[i + 1])
            + _C4 * (f[i + 7] - f[i])
        )


@kernel
def _down(f: Array, j: int, out: Array) -> None:
    """The difference between rows j − 1 and j."""
    for i in range(len(out)):
        c = i + _HALO
        out[i] = (
            _C1 * (f[j, c] - f[j - 1, c])
            + _C2 * (f[j + 1, c] - f[j - 2, c])
            + _C3 * (f[j + 2, c] - f[j - 3, c])
            + _C4 * (f[j + 3, c] - f[j - 4, c])
        )
