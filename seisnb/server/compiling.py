"""Compiling the hot loops before anyone waits for them."""

import numpy as np

from ..core.coherence import semblance
from ..core.conditioning import agc
from ..core.crs.search import crs_search
from ..core.decon.adaptive import adaptive_decon
from ..core.decon.lp import lp_decon
from ..core.decon.predictive import autocorrelation, predictive_decon, spiking_decon
from ..core.decon.surface_consistent import surface_consistent_decon
from ..core.depth.conversion import normal_ray_depth
from ..core.depth.model import dix_model
from ..core.diffraction.imaging import diffraction_image
from ..core.diffraction.separation import separated
from ..core.first_breaks.picking import first_breaks
from ..core.groundroll.radial import radial_transform
from ..core.groundroll.radial_emd import radial_emd
from ..core.migration.kirchhoff import kirchhoff_migration
from ..core.migration.phase_shift import phase_shift_migration
from ..core.migration.stolt import stolt_migration
from ..core.moveout import nmo, stack
from ..core.multiples.mmo import mmo_decon
from ..core.multiples.srme import srme
from ..core.multiples.subtraction import subtract_multiples
from ..core.muting import mute
from ..core.statics.applying import apply_statics
from ..core.statics.residual import residual_statics
from ..core.velocity_range import velocity_range
from ..core.velocity_spectrum import velocity_spectrum
from ..data.errors import collecting_warnings
from ..data.gather import Gather
from ..data.mute import Mute
from ..io.samples import IBM, decode
from ..synthetics.diffractors import diffractor_gather
from ..synthetics.hills import hilly_line
from ..synthetics.marine import marine_line
from ..widgets.kit.drawing.raster import Picture, Style, render
from .stamp import mark_compiled


def compile_common_kernels() -> None:
    """Those behind the first frame of most apps."""
    gather = Gather(np.ones((2, 16)), 0.004, headers={"offset": [10, 20]})
    semblance(agc(gather), [1500, 2000])
    velocity_range(diffractor_gather(receivers=24))
    stack(nmo(mute(gather, Mute("top", {0: ((0, 0),)})), 2000))
    decode(np.zeros((1, 4), np.uint8), IBM, "big", np.empty((1, 1), np.float32))
    for mode in ("wiggle", "density"):
        render(Picture(gather.data, np.arange(2), 0, 1), Style(mode), (0, 1), (0, 15), (16, 4))


@collecting_warnings()  # about these toy lines
def compile_kernels() -> None:
    compile_common_kernels()
    gather = Gather(np.random.default_rng(0).standard_normal((2, 64)), 0.004, headers={"offset": [10, 20]})
    for decon in (spiking_decon, adaptive_decon, lp_decon, autocorrelation):
        decon(gather)
    predictive_decon(gather, channels=2)
    adaptive_decon(gather, channels=2)
    surface_consistent_decon(gather, receivers="channel")
    subtract_multiples(gather, gather, 0.1)
    shot = Gather(
        np.random.default_rng(0).standard_normal((6, 64)), 0.004, headers={"offset": np.arange(6) + 1}
    )
    radial_emd(shot, fastest=1000)
    radial_transform(shot)
    first_breaks(shot)
    velocity_spectrum(shot, [1500, 2000], "t-music")
    diffraction_image(diffractor_gather(receivers=8), 2000, [2000], [2000], rank=1, spreading=0)
    sea = marine_line(12, 8, 25, 300).data
    srme(sea, iterations=1)
    mmo_decon(sea)
    hills = hilly_line(8, 16)
    residual_statics(apply_statics(hills.data, hills.statics), hills.velocities)
    section = diffractor_gather(receivers=12, aperture=300, survey="zero offset")
    separated(section, None)
    stolt_migration(section, 2000)
    phase_shift_migration(section, 2000)
    normal_ray_depth(
        kirchhoff_migration(section, 2000), crs_search(section, 2000), dix_model(2000, section, 50)
    )
    mark_compiled()
