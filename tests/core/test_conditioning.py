import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfilt

import seisnb as sn

from ..making import hyperbolas, wavelet

NOISE = sn.Gather(
    np.random.default_rng(0).standard_normal((6, 400)), 0.004, headers={"offset": np.arange(6) * 100 - 200}
)


def test_time_gain_follows_the_recorded_times():
    gained = sn.time_gain(sn.Gather(np.ones((1, 4)), 0.5, -0.5), power=2, exponent=1)
    np.testing.assert_allclose(gained.data[0], [0, 0, 0.25 * np.exp(0.5), np.e], rtol=1e-6)


@given(st.integers(1, 60), st.integers(1, 120))
def test_agc_against_a_plain_loop_over_thirty_decades(half, n):
    trace = (NOISE.data[0, :n] * np.logspace(15, -15, n)).astype(np.float32)
    trace[n // 3 : n // 2] = 0
    windows = [trace[max(i - half, 0) : i + half + 1].astype(float) for i in range(n)]
    expected = [x / np.sqrt(np.mean(w[w != 0] ** 2)) if x else 0 for x, w in zip(trace, windows, strict=True)]
    np.testing.assert_allclose(sn.agc(sn.Gather(trace, 0.004), 2 * half * 0.004).data[0], expected, rtol=1e-5)


@pytest.mark.parametrize(("measure", "level"), [("rms", np.sqrt(26 / 3)), ("max", 4), ("median", 3)])
def test_balance_ignores_zeros_and_dead_traces(measure, level):
    data = np.array([[0, 1, -4, 3, 0], [0, 0, 0, 0, 0]]) * 1e25
    np.testing.assert_allclose(
        sn.balance(sn.Gather(data, 0.004), measure).data, data / 1e25 / level, rtol=1e-6
    )


def test_killed_traces_are_zero_and_flagged():
    killed = sn.kill_traces(NOISE, [0, 200], key="offset")
    assert killed.data.any(axis=1).tolist() == [True, True, False, True, False, True]
    assert killed.headers["trid"].tolist() == [1, 1, 2, 1, 2, 1]


def test_minimum_phase_band_pass_is_the_recursive_butterworth():
    sections = np.r_[butter(4, 10, "high", fs=250, output="sos"), butter(4, 50, fs=250, output="sos")]
    np.testing.assert_allclose(
        sn.bandpass(NOISE, 10, 50, phase="minimum").data, sosfilt(sections, NOISE.data), atol=1e-3
    )


def test_zero_phase_band_pass_is_symmetric_with_the_same_amplitudes():
    spike = sn.Gather(np.eye(1, 1001, 500), 0.004)
    zero, minimum = (sn.bandpass(spike, 10, 50, phase=phase).data[0] for phase in ("zero", "minimum"))
    np.testing.assert_allclose(zero, zero[::-1], atol=1e-6)
    np.testing.assert_allclose(abs(np.fft.rfft(zero)), abs(np.fft.rfft(minimum)), atol=1e-3)
    assert abs(np.fft.rfft(zero, 1250))[[50, 250]] == pytest.approx(0.5**0.5, abs=0.002)


def test_an_empty_band_is_refused():
    with pytest.raises(sn.SeisnbError, match="Nyquist frequency of 125"):
        sn.bandpass(NOISE, 130, 200)


@pytest.mark.parametrize("dt", [0.001, 0.003, 0.008])
def test_resampling_a_wavelet_gives_that_wavelet(dt):
    result = sn.resample(sn.Gather(wavelet(0.004 * np.arange(200) - 0.4, 15), 0.004, -0.1), dt)
    np.testing.assert_allclose(result.data[0], wavelet(result.times - 0.3, 15), atol=2e-3)


def test_resampling_does_not_alias():
    assert (
        abs(sn.resample(sn.Gather(np.sin(2 * np.pi * 90 * NOISE.times), 0.004), 0.008).data[0, 30:-30]).max()
        < 0.01
    )


def test_crop_includes_both_ends():
    cropped = sn.crop(NOISE, 0.1, 0.2)
    assert (cropped.t0, cropped.n_samples, cropped.headers["delrt"][0]) == (0.1, 26, 0.1)
    assert np.array_equal(cropped.data, NOISE.data[:, 25:51])


def test_a_sine_shows_its_amplitude_and_dead_traces_do_not_count():
    times = 0.004 * np.arange(500)
    frequencies, amplitudes = sn.amplitude_spectrum(
        sn.Gather([3e20 * np.sin(2 * np.pi * 30 * times), 0 * times], 0.004)
    )
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == (30, pytest.approx(3e20, rel=1e-3))


@pytest.mark.parametrize("velocity", [1500, -1500])
def test_a_plane_wave_lies_at_its_wavenumber_across_a_gap(velocity):
    offsets = np.r_[-40:-3, 4:41] * 12.5
    data = np.cos(2 * np.pi * 30 * (0.004 * np.arange(500) - offsets[:, None] / velocity))
    fk = sn.fk_spectrum(sn.Gather(data, 0.004, headers={"offset": np.rint(offsets)}))
    ik, jf = np.unravel_index(fk.data.argmax(), fk.data.shape)
    assert (fk.x[ik], fk.y[jf]) == (pytest.approx(30 / velocity, abs=3e-4), 30)


STEPS = {
    "time_gain": sn.time_gain,
    "agc": sn.agc,
    "balance": sn.balance,
    "bandpass": sn.bandpass,
    "nmo": lambda gather: sn.nmo(gather, 2000),
    "inverse_nmo": lambda gather: sn.inverse_nmo(gather, 2000),
    "mute": lambda gather: sn.mute(gather, sn.Mute("top", {1: [(0, 0.3)]})),
    "stack": sn.stack,
    "semblance": lambda gather: sn.semblance(gather, [1500, 2000]),
}


@pytest.mark.parametrize("step", STEPS.values(), ids=list(STEPS))
@pytest.mark.parametrize("scale", [1e-25, 1e15, 1e30])
def test_extreme_amplitudes_give_the_same_shapes_and_leave_the_input_alone(step, scale):
    gather = hyperbolas([(0.8, 2000, 1)], n_samples=400, noise=0.1)
    scaled = gather.with_data(gather.data * scale)
    before = scaled.data.copy()
    result, expected = step(scaled).data, step(gather).data
    np.testing.assert_allclose(result / abs(result).max(), expected / abs(expected).max(), atol=1e-5)
    assert np.array_equal(scaled.data, before)


@pytest.mark.parametrize("step", STEPS.values(), ids=list(STEPS))
@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (3, 200)])
def test_dead_and_tiny_gathers_give_zeros(step, shape):
    assert not step(sn.Gather(np.zeros(shape), 0.004, headers={"offset": 100})).data.any()
