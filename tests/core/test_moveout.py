import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisnb as sn

from ..making import hyperbolas, wavelet


@given(st.floats(1400, 4000), st.floats(-0.2, 0.5), st.floats(0.05, 0.6))
def test_nmo_reads_a_sine_at_the_hyperbola_to_half_a_per_cent(velocity, t0, share_of_nyquist):
    offsets, times = np.array([-1500, 0, 333, 2000.0]), t0 + 0.004 * np.arange(600)
    omega = np.pi * share_of_nyquist / 0.004
    gather = sn.Gather(np.tile(np.sin(omega * times), (4, 1)), 0.004, t0, {"offset": offsets})
    source = np.hypot(times, offsets[:, None] / velocity)
    inside = (times > 0) & (source > times[4]) & (source < times[-5])
    assert abs(sn.nmo(gather, velocity, stretch=None).data - np.sin(omega * source))[inside].max() < 0.005


@pytest.mark.parametrize("stretch", [1.2, 1.5, 3])
def test_the_stretch_mute_is_where_the_formula_puts_it(stretch):
    offsets = np.array([500, 1000, 2000])
    corrected = sn.nmo(sn.Gather(np.ones((3, 1000)), 0.004, headers={"offset": offsets}), 2000, stretch)
    first_live = corrected.times[(corrected.data != 0).argmax(axis=1)]
    np.testing.assert_allclose(first_live, offsets / 2000 / np.sqrt(stretch**2 - 1), atol=0.0061)


def test_a_field_gives_each_cmp_its_velocity_and_keeps_the_order():
    slow, fast = (hyperbolas([(1.5, velocity, 1)]) for velocity in (1800, 2600))
    order = np.random.default_rng(0).permutation(96)
    headers = {"offset": np.tile(slow.headers["offset"], 2), "cdp": np.repeat([10, 20], 48)}
    line = sn.Gather(np.r_[slow.data, fast.data], 0.004, headers=headers)[order]
    corrected = sn.nmo(line, sn.VelocityField({10: ([1], [1800]), 20: ([1], [2600])}))
    assert (corrected.data.argmax(axis=1) == 375).all()
    assert corrected.headers == line.headers


@pytest.mark.parametrize("t0", [0, -0.1, 0.3])
def test_inverse_nmo_restores_what_was_not_muted(t0):
    gather = hyperbolas([(1.5, 2000, 1), (2.2, 2350, -1)], t0=t0)
    velocity = sn.VelocityFunction([0.5, 2.5], [1500, 2500])
    back = sn.inverse_nmo(sn.nmo(gather, velocity, 3), velocity, 3)
    assert np.linalg.norm(back.data - gather.data) < 0.005 * np.linalg.norm(gather.data)


def test_stack_divides_by_the_live_fold():
    data = [[3, 0, 0], [1, 2, 0], [0, 0, 0], [5, 4, 0]]
    headers = {"cdp": [9, 4, 4, 4], "offset": 100, "sx": [0, 10, 20, 30], "gx": [100, 110, 120, 130]}
    section = sn.stack(sn.Gather(data, 0.004, headers=headers))
    assert section.data.tolist() == [[3, 3, 0], [3, 0, 0]]
    found = [section.headers[name].tolist() for name in ("cdp", "nhs", "offset", "sx", "midpoint")]
    assert found == [[4, 9], [2, 1], [0, 0], [70, 50], [70, 50]]


def test_the_right_constant_velocity_stacks_to_the_wavelet():
    gather = hyperbolas([(2.0, 2200, 1)], offsets=np.arange(0, 1500, 50))
    panels = sn.constant_velocity_stacks(gather, [1800, 2200, 2600])
    np.testing.assert_allclose(panels[1].data[0], wavelet(gather.times - 2), atol=0.03)
    assert max(panels[0].data.max(), panels[2].data.max()) < 0.6


def test_dix_recovers_the_layers():
    thickness, velocities = np.array([300, 500, 400]), np.array([1500, 2500, 2000])
    times = np.cumsum(2 * thickness / velocities)
    layers = sn.dix(
        sn.VelocityFunction(
            np.r_[0, times], np.r_[1500, np.sqrt(np.cumsum(2 * thickness * velocities) / times)]
        )
    )
    np.testing.assert_allclose([layers.velocities, layers.depths], [velocities, [300, 800, 1200]])


def test_dix_flags_an_impossible_layer_and_goes_on_below_it():
    layers = sn.dix(sn.VelocityFunction([1, 1.1, 2], [2000, 1800, 2000]))
    assert layers.impossible.tolist() == [False, True, False]
    assert layers.velocities[2] == pytest.approx(np.sqrt((8e6 - 1.1 * 1800**2) / 0.9))


def test_smoothing_flattens_an_outlier_and_keeps_a_trend():
    trend = {cdp: ([1, 2], [1800 + cdp, 2400 + cdp]) for cdp in range(0, 101, 10)}
    smooth = sn.smooth_velocities(sn.VelocityField(trend), cmps=15, time=0.2)
    assert all(abs(smooth[cdp].velocities - trend[cdp][1]).max() < 1 for cdp in trend)
    spiked = sn.smooth_velocities(sn.VelocityField(trend | {50: ([1, 2], [2150, 2450])}), cmps=15)
    assert 1850 < spiked[50].velocities[0] < 1850 + 300 / 3
