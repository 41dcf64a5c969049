"""The smallest calls that between them reach every kernel. As a program, it saves their results in a file."""

import io
import sys
import warnings

import numpy as np
from PIL import Image

import seisnb as sn
from seisnb.compute.compiled import copy_into
from seisnb.core.depth.rays import Medium
from seisnb.io.samples import IBM, decode
from seisnb.synthetics import acoustic, structures
from seisnb.widgets.kit.drawing.raster import Picture, Style, render

from .making import hyperbolas, wavelet


def cmp():
    return hyperbolas([(0.12, 2000, 1)], 30.0 * np.arange(1, 9), 64, noise=0.05)


def line(shots=4, channels=3, spacing=20.0):
    """A sea floor at 0.12 s and its first multiple, with a little noise."""
    shot, channel = np.divmod(np.arange(shots * channels), channels)
    sx, offset = spacing * shot, spacing * (channel + 1)
    gather = hyperbolas([(0.12, 1500, 1), (0.24, 1500, -0.4)], offset, 80, noise=0.01)
    return sn.bin_cmps(gather.with_headers(fldr=shot + 1, tracf=channel + 1, sx=sx, gx=sx + offset))


def section(traces=8):
    """A diffraction that a flat reflection crosses."""
    x, times = 25.0 * np.arange(traces), 0.004 * np.arange(48)
    data = wavelet(times - np.hypot(0.08, x[:, None] / 1000)) + wavelet(times - 0.13)
    data += np.random.default_rng(0).normal(0, 0.02, data.shape)
    return sn.Gather(data, 0.004, headers={"sx": x, "gx": x, "cdp": np.arange(traces) + 1})


def ibm():
    out = np.empty((1, 2), np.float32)
    decode(np.array([[0xC2, 0x76, 0xA0, 0, 0x41, 0x10, 0, 0]], np.uint8), IBM, "big", out)
    return out


def crs():
    traces = sn.crop(line(3, 2), end=0.17)
    found = sn.smooth_attributes(sn.crs_search(traces, 1500, aperture=20))
    return [sn.balance(method(traces, found)).data for method in (sn.crs_stack, sn.crs_migration)]


def depth():
    model = sn.Grid(np.full((4, 6), 2000), 25 * np.arange(4), 30 * np.arange(6))
    found = sn.crs_search(section(4), 2000, aperture=50, refine=False)
    images = sn.normal_ray_depth(section(4), found, model), sn.image_ray_depth(section(4), model)
    rays = Medium.of(model, 30).rays(np.array([25.0]), np.array([1e-4]), np.array([0, 0.05]))
    return np.concatenate([*(image.data.ravel() for image in images), rays[0, :, 1] / 50])


def finite_differences():
    grid = {"step": 0.002, "cell": 10, "margin": 10, "bottom": 60, "fastest": 2000, "surface": True}
    return acoustic.shoot(
        [sn.synthetics.Layer(2000, 2000, [(0, 50)])], 0, np.array([10.0]), np.ones(3), **grid
    )


def rays_and_scattering():
    """The kernels alone, since the smallest structural line is 6 km long."""
    x, ones = np.arange(10.0), np.ones(10)
    above, rays, spikes = np.ones((1, 10, 4)), np.empty((1, 10, 4)), np.zeros((1, 30))
    structures._descend(0, 1, above, x, ones, 5 + x, 2.0, rays)
    structures._scatter(0, 1, np.zeros((2, 1), np.int64), rays, np.ones((1, 10)), ones, 2.0, spikes)
    return spikes


def pixels(mode):
    png = render(Picture(cmp().data[:2], np.arange(2), 0, 1), Style(mode), (0, 1), (0, 63), (16, 16))
    return np.asarray(Image.open(io.BytesIO(png)), float)


RUNS = {
    "agc": lambda: sn.agc(cmp()).data,
    "mute": lambda: sn.mute(cmp(), sn.Mute("top", {1: [(0, 0.05), (200, 0.1)]})).data,
    "moveout": lambda: sn.stack(sn.inverse_nmo(sn.nmo(cmp(), 2000), 2000)).data,
    "semblance": lambda: sn.semblance(cmp(), [1800, 2000]).data,
    "music": lambda: sn.velocity_spectrum(cmp()[:4], [1800, 2000], "t-music").data,
    "picking": lambda: sn.auto_pick(sn.semblance(cmp(), np.arange(1400, 3000, 100))).velocities,
    "predictive": lambda: sn.predictive_decon(cmp()[:2], 0.008, 0.016, channels=2).data,
    "autocorrelation": lambda: sn.autocorrelation(cmp()[:1]).data,
    "adaptive": lambda: sn.adaptive_decon(cmp()[:1], 0.012, 0.1).data,
    "adaptive, two channels": lambda: sn.adaptive_decon(cmp()[:2], 0.012, 0.2, 2).data,
    "lp": lambda: sn.lp_decon(cmp()[:1], 0.012, iterations=2).data,
    "surface consistent": lambda: sn.surface_consistent_decon(line(2, 2), 0.016).data,
    "srme": lambda: sn.srme(line(8, 3), iterations=1).data,
    "mmo": lambda: sn.mmo_decon(line(2, 2), channels=1).data,
    "radial emd": lambda: sn.radial_emd(cmp()[:4], fastest=1000, modes=1, remove=[1], sifts=1).data,
    "emd": lambda: sn.emd(cmp()[:1], modes=1)[0].data,
    "radial": lambda: (
        sn.inverse_radial_transform(sn.radial_transform(cmp(), interpolation="linear"), cmp()).data
    ),
    "first breaks": lambda: np.asarray(sn.first_breaks(cmp())),
    "shifts": lambda: sn.apply_statics(line(2, 2), sn.Statics(shots={1: 0.005})).data,
    "residual statics": lambda: sn.residual_statics(line(8, 6), 1500).shifts(line(8, 6)),
    "stolt": lambda: sn.stolt_migration(section(4), 2000).data,
    "phase shift": lambda: sn.phase_shift_migration(section(4), 2000).data,
    "kirchhoff": lambda: sn.kirchhoff_migration(section(4), 2000).data,
    "separation": lambda: sn.separate_diffractions(section()).data,
    "subspace": lambda: sn.diffraction_image(section(), 2000, [0], [80], rank=1, spreading=0).data,
    "coherence image": lambda: sn.diffraction_image(section(), 2000, [0], [80], "s-music").data,
    "crs": crs,
    "depth": depth,
    "ibm": ibm,
    "finite differences": finite_differences,
    "rays and scattering": rays_and_scattering,
    "wiggles": lambda: pixels("wiggle"),
    "density": lambda: pixels("density"),
}


def kernels_not_run():
    found = [each for each in copy_into.every if each._compiled is None]
    return sorted(f"{each.__module__}.{each.__name__}" for each in found)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sn.SeisnbWarning)
    np.savez(sys.argv[1], **{name: run() for name, run in RUNS.items()}, not_run=kernels_not_run())
