"""The short cuts that make a frame quick give what the plain ways do."""

import numpy as np
import pytest

import seisnb as sn
from seisnb.core.spectra import quick_spectrum
from seisnb.plotting.colour_maps import clip_level
from seisnb.widgets.kit.drawing.raster import _resampled
from seisnb.widgets.kit.drawing.span import round_ticks

NOISE = np.random.default_rng(0).standard_normal((3, 400)).astype(np.float32)


@pytest.mark.parametrize("percentile", [0, 50, 99.3, 100])
def test_the_clip_is_numpys_percentile(percentile):
    assert clip_level(NOISE, percentile) == pytest.approx(np.percentile(abs(NOISE), percentile), rel=1e-6)


def test_a_row_of_many_samples_shows_the_one_farthest_from_zero():
    groups = NOISE.reshape(3, 80, 5)
    farthest = np.take_along_axis(groups, abs(groups).argmax(axis=2, keepdims=True), axis=2)[..., 0]
    assert np.array_equal(_resampled(NOISE, np.array([0, 400]), 80, 2), farthest / 2)
    beyond = _resampled(NOISE, np.array([-50, 450]), 100, 1)
    assert (beyond[:, :10] == NOISE[:, :1]).all() and (beyond[:, 90:] == NOISE[:, -1:]).all()


def test_the_quick_spectrum_shows_a_tone_at_its_frequency_and_amplitude():
    frequencies, amplitudes = quick_spectrum(sn.Gather(3 * np.sin(0.2 * np.pi * np.arange(1751)), 0.004))
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((25, 3), rel=0.01)


def test_ticks_on_a_narrow_axis_do_not_run_into_each_other():
    assert round_ticks(181, 198, 12, whole_numbers=True).tolist() == [185, 195]
