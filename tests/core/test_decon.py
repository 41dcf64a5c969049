import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import convolution_matrix
from scipy.optimize import minimize
from scipy.signal import lfilter

import seisnb as sn
from seisnb.core.decon.levinson import SLACK, correlate
from seisnb.core.decon.multichannel import solve_block_toeplitz
from seisnb.synthetics import convolved_traces, phase_wavelet

DT = 0.004
NOISE = np.random.default_rng(0).standard_normal((7, 160))
# Ringing traces that share part of their signal, so that neighbours have something to tell.
RINGING = sn.Gather(
    lfilter([1], [1, -0.9, 0.6], NOISE + np.roll(NOISE, (1, 3), (0, 1))),
    DT,
    headers={"offset": 100 * np.arange(7)},
)


def dense_filters(segments, gap, length, prewhitening):
    """The least-squares prediction of the first segment, from a matrix of every shifted copy."""
    shifted = np.hstack([convolution_matrix(x, gap + length)[:, gap:] for x in segments])
    damping = np.diag(np.repeat(np.sqrt(prewhitening * (segments**2).sum(axis=1)), length))
    wanted = np.zeros(len(shifted) + len(damping))
    wanted[: segments.shape[1]] = segments[0]
    return np.linalg.lstsq(np.r_[shifted, damping], wanted)[0].reshape(len(segments), length)


def dense_errors(traces, segments, gap, length, prewhitening):
    filters = dense_filters(segments, gap, length, prewhitening)
    return traces[0] - sum(
        lfilter(np.r_[np.zeros(gap), h], 1, x) for h, x in zip(filters, traces, strict=True)
    )


def match(result, truth, lags=0):
    """The mean correlation of traces with their truth, at the best of some shifts."""
    scale = np.linalg.norm(result.data, axis=1) * np.linalg.norm(truth.data, axis=1)
    sums = [(np.roll(result.data, lag, axis=1) * truth.data).sum(axis=1) for lag in range(-lags, lags + 1)]
    return np.mean(np.abs(sums).max(axis=0) / scale)


@pytest.mark.parametrize("solver", ["levinson", "direct"])
@given(
    st.integers(1, 12),
    st.integers(1, 14),
    st.sampled_from([1, 3, 5]),
    st.sampled_from([0, 0.03]),
    st.integers(0, 40),
)
def test_prediction_against_a_dense_least_squares_solve(solver, gap, length, channels, prewhitening, first):
    window = {"start": first * DT, "end": 140 * DT, "solver": solver}
    result = sn.predictive_decon(RINGING, gap * DT, length * DT, prewhitening, channels, **window).data
    for trace, others in ((3, [2, 4, 1, 5]), (0, [1, 2, 3, 4])):
        traces = RINGING.data[[trace, *others][:channels]].astype(float)
        expected = dense_errors(traces, traces[:, first:141], gap, length, prewhitening)
        np.testing.assert_allclose(result[trace], expected, atol=2e-5)


def test_the_design_window_follows_its_hyperbolas():
    result = sn.spiking_decon(RINGING, 5 * DT, 0.01, start=0.12, end=0.32, moveout=2500).data
    trace = RINGING.data[[4]].astype(float)  # 400 m, so 0.16 s of x / v
    first, last = (round(np.hypot(time, 0.16) / DT) for time in (0.12, 0.32))
    np.testing.assert_allclose(
        result[4], dense_errors(trace, trace[:, first : last + 1], 1, 5, 0.01), atol=2e-5
    )


def test_gapped_deconvolution_removes_a_reverberation_and_keeps_the_wavelet():
    wavelet = np.r_[phase_wavelet(), np.zeros(1500)]
    ringing = sn.Gather(lfilter([1], np.r_[1, np.zeros(59), 0.6], wavelet), DT)
    result = sn.predictive_decon(ringing, gap=50 * DT, length=20 * DT, prewhitening=0)
    np.testing.assert_allclose(result.data[0], wavelet, atol=0.01)


@pytest.mark.parametrize("decon", [sn.spiking_decon, sn.adaptive_decon, sn.lp_decon])
def test_the_level_can_be_kept(decon):
    plain, kept = decon(RINGING).data, decon(RINGING, keep_level=True).data
    ratio = np.linalg.norm(RINGING.data, axis=1) / np.linalg.norm(plain, axis=1)
    np.testing.assert_allclose(kept, plain * ratio[:, None], atol=1e-5)


def test_autocorrelation_against_numpy():
    lags = sn.autocorrelation(RINGING, 9 * DT)
    expected = np.correlate(RINGING.data[2], RINGING.data[2], "full")[159:169]
    np.testing.assert_allclose(lags.data[2], expected / expected[0], atol=1e-6)


@pytest.mark.parametrize("channels", [1, 3])
def test_adaptive_deconvolution_is_the_mean_over_every_window(channels):
    result = sn.adaptive_decon(RINGING, 4 * DT, 50 * DT, channels, 0.01, overlap=1, taper=False).data
    traces, total, count = RINGING.data[[3, 2, 4][:channels]].astype(float), np.zeros(160), np.zeros(160)
    for window in (slice(first, first + 50) for first in range(111)):
        total[window] += dense_errors(traces, traces[:, window], 1, 4, 0.01)[window]
        count[window] += 1
    np.testing.assert_allclose(result[3], total / count, atol=2e-5)


@pytest.mark.parametrize("seed", range(3))
def test_adaptive_beats_stationary_when_the_wavelet_broadens(seed):
    model = convolved_traces([1, -0.5], n_samples=1001, q=150, noise=1e-4, seed=seed)
    adaptive, stationary = (
        decon(model.data, 0.04, prewhitening=1e-5) for decon in (sn.adaptive_decon, sn.spiking_decon)
    )
    scores = [match(sn.agc(result, 1), sn.agc(model.reflectivity, 1)) for result in (adaptive, stationary)]
    assert scores[0] > scores[1] + 0.1


def test_the_three_wavelets_share_a_spectrum_and_differ_in_their_zeros():
    wavelets = [phase_wavelet(phase) for phase in ("minimum", "mixed", "maximum")]
    for wavelet in wavelets:
        np.testing.assert_allclose(
            abs(np.fft.rfft(wavelet, 256)), abs(np.fft.rfft(wavelets[0], 256)), atol=1e-12
        )
    outside = [np.mean(abs(np.roots(wavelet)) > 1) for wavelet in wavelets]
    assert outside == [0, pytest.approx(0.5, abs=0.1), 1]


def test_the_best_spike_delay_goes_with_the_phase():
    designs = [sn.wiener_filter(phase_wavelet(phase), DT, 0.12) for phase in ("minimum", "mixed", "maximum")]
    assert [design.delay / design.delays[-1] for design in designs] == [0, pytest.approx(0.5, abs=0.35), 1]
    # The errors are the diagonal of a projection's complement, so they sum to the wavelet's length less one.
    assert [design.errors.sum() for design in designs] == pytest.approx(
        [len(phase_wavelet()) - 1] * 3, abs=1e-4
    )


def test_a_shaping_filter_against_a_dense_solve():
    wavelet, desired = phase_wavelet("mixed"), [0.3, 1, 0.3]
    design = sn.wiener_filter(wavelet, DT, 20 * DT, desired, delay=7 * DT)
    wanted = np.zeros(len(wavelet) + 19)
    wanted[7:10] = desired
    expected, misfit, *_ = np.linalg.lstsq(convolution_matrix(wavelet, 20), wanted)
    np.testing.assert_allclose(design.coefficients, expected, atol=1e-5)
    assert design.error == pytest.approx(misfit[0] / 1.18)


@pytest.mark.parametrize("phase", ["minimum", "mixed", "maximum"])
def test_a_known_wavelet_of_any_phase_leaves_the_reflections_in_place(phase):
    model = convolved_traces(phase_wavelet(phase), noise=0)
    inner = {"start": 0, "end": 2.6}
    spikes = sn.shaping_decon(model.data, phase_wavelet(phase), 0.4, 1e-8)
    assert match(sn.crop(spikes, **inner), sn.crop(model.reflectivity, **inner)) > 0.999
    ricker = sn.synthetics.ricker(DT * np.arange(-10, 11), 30)
    expected = model.data.with_data([np.convolve(trace, ricker, "same") for trace in model.reflectivity.data])
    shaped = sn.shaping_decon(model.data, phase_wavelet(phase), desired=ricker)
    assert match(sn.crop(shaped, **inner), sn.crop(expected, **inner)) > 0.995


def sparse_mixed_phase(seed):
    rng = np.random.default_rng(seed)
    inside, outside = (
        radius * np.exp(1j * rng.uniform(0.6, 2.5))
        for radius in (rng.uniform(0.5, 0.75), rng.uniform(1.35, 2))
    )
    return convolved_traces(
        np.poly([inside, inside.conjugate(), outside, outside.conjugate()]).real, 6, 1001, seed=seed
    )


@pytest.mark.parametrize("design", ["trace", "gather"])
@pytest.mark.parametrize("seed", range(5))
def test_joint_lp_recovers_what_wiener_and_the_sequential_order_cannot(seed, design):
    model = sparse_mixed_phase(seed)
    joint, sequential = (
        sn.lp_decon(model.data, design=design, solve=solve) for solve in ("joint", "sequential")
    )
    scores = [
        match(result, model.reflectivity, 6)
        for result in (joint, sequential, sn.spiking_decon(model.data, 0.048))
    ]
    assert scores[0] > 0.98
    assert scores[0] > max(scores[1:])


@pytest.mark.parametrize("p", [1, 1.4, 1.8])
def test_lp_reaches_the_minimum_that_a_general_optimiser_finds(p):
    trace = np.convolve(NOISE[0] ** 3, [0.4, 1, -0.5])
    trace = np.pad(trace / np.sqrt(np.mean(trace**2) * 162 / 170), 4)

    def operator(x):
        return np.convolve(np.r_[1, x[:2]], np.r_[x[2:], 1])

    def cost(x):
        # The design series has this many zeros around the trace, which count towards the prewhitening.
        return np.sum(
            (np.pad(np.convolve(trace, operator(x)), (20, 0)) ** 2 + 1e-4 * np.sum(operator(x) ** 2))
            ** (p / 2)
        )

    best = minimize(
        cost, [0.4, 0.1, 0.1, -0.3], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}
    ).x
    result = sn.lp_decon(sn.Gather(trace, DT), 2 * DT, p, 1e-4, iterations=200).data[0]
    expected = np.convolve(trace, operator(best), "same")
    assert np.linalg.norm((result - expected)[4:-4]) < 0.02 * np.linalg.norm(expected)


def surface_line(noisy_trace=None):
    """A fixed spread, where each shot and each receiver rings in its own way."""
    rng = np.random.default_rng(0)
    shot, receiver = np.divmod(np.arange(144), 12)
    truth = rng.standard_normal((144, 300))
    sources, receivers = rng.uniform(-0.8, 0.8, (2, 12))
    data = np.array(
        [
            lfilter([1], np.convolve([1, sources[s]], [1, 0, receivers[r]]), x)
            for s, r, x in zip(shot, receiver, truth, strict=True)
        ]
    )
    if noisy_trace:
        data[noisy_trace] += 20 * np.sin(np.arange(300))
    line = sn.Gather(
        data,
        DT,
        headers={"fldr": shot + 1, "sx": 50 * shot, "gx": 50 * receiver, "offset": 50 * (receiver - shot)},
    )
    return line, line.with_data(truth)


def test_surface_consistent_operators_beat_those_of_single_traces():
    line, truth = surface_line()
    together, alone = (
        sn.surface_consistent_decon(line, 0.08, 1e-4, offset_term=True),
        sn.spiking_decon(line, 0.08, 1e-4),
    )
    assert 1 - match(together, truth) < 0.4 * (1 - match(alone, truth))
    assert match(sn.surface_consistent_decon(line, 0.08, 1e-4), truth) > match(alone, truth)


def test_one_noisy_trace_hardly_changes_the_operators():
    clean, noisy = (sn.surface_consistent_decon(surface_line(trace)[0], 0.08).data for trace in (None, 65))
    others = np.arange(144) != 65
    assert np.linalg.norm((clean - noisy)[others]) < 0.08 * np.linalg.norm(clean)


def test_for_one_trace_surface_consistent_is_spiking():
    trace = RINGING[1].with_headers(sx=0, gx=100)
    np.testing.assert_allclose(
        sn.surface_consistent_decon(trace, 0.04).data, sn.spiking_decon(trace, 0.04).data, atol=2e-3
    )


def test_balancing_levels_the_spectrum_without_moving_the_phase():
    red = sn.Gather(lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal((100, 1000))), DT)

    def tilt(gather):
        frequencies, amplitudes = sn.amplitude_spectrum(gather)
        return 20 * np.log10(
            amplitudes[abs(frequencies - 20) < 3].mean() / amplitudes[abs(frequencies - 70) < 3].mean()
        )

    assert tilt(red) > 9
    assert abs(tilt(sn.spectral_balance(red, 10, 80))) < 1
    pulse = sn.spectral_balance(sn.Gather(sn.synthetics.ricker(DT * np.arange(-300, 301), 20), DT)).data[0]
    np.testing.assert_allclose(pulse, pulse[::-1], atol=1e-5)


METHODS = {
    "spiking": sn.spiking_decon,
    "gapped": sn.predictive_decon,
    "multichannel": lambda gather: sn.predictive_decon(gather, channels=3, prewhitening=0),
    "direct": lambda gather: sn.predictive_decon(gather, channels=3, solver="direct"),
    "window off the trace": lambda gather: sn.spiking_decon(gather, start=0.3, moveout=100),
    "lp": sn.lp_decon,
    "lp, one design": lambda gather: sn.lp_decon(gather, design="gather", solve="sequential"),
    "adaptive": lambda gather: sn.adaptive_decon(gather, channels=3),
    "surface-consistent": lambda gather: sn.surface_consistent_decon(gather, receivers="channel"),
    "shaping": lambda gather: sn.shaping_decon(gather, [0.5, 1]),
    "balancing": lambda gather: sn.spectral_balance(gather, bands=4),
}


@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
def test_dead_traces_mutes_twins_and_huge_amplitudes_give_a_sound_result(method):
    data = RINGING.data.copy()
    data[2], data[:, :30], data[5, 80:110], data[4] = 0, 0, 0, data[3]
    data[4, :30] = 0
    gather = RINGING.with_data(data)
    result, huge = method(gather).data, method(gather.with_data(data * 2.0**80)).data
    assert not result[data == 0].any()
    assert 0.05 < result.std() / data.std() < 2
    np.testing.assert_allclose(huge / 2.0**80, result, atol=2e-3)
    assert not method(gather.with_data(0 * data)).data.any()


def test_a_dead_neighbour_is_passed_over():
    killed = sn.predictive_decon(sn.kill_traces(RINGING, [3]), channels=3)
    others = np.arange(7) != 2
    assert np.array_equal(killed.data[others], sn.predictive_decon(RINGING[others], channels=3).data)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: sn.spiking_decon(RINGING, 0.2, start=0.1, end=0.25),
            "Shorten the filter or widen the window",
        ),
        (lambda: sn.lp_decon(RINGING, 0.1, start=0.1, end=0.25), "Shorten the filter"),
        (lambda: sn.spiking_decon(RINGING, 120), "For 120 ms, give 0.12"),
        (lambda: sn.predictive_decon(RINGING, gap=0.001), "gap=0.001 s does not fit"),
        (lambda: sn.spiking_decon(RINGING, start=2, end=3), "no samples"),
        (lambda: sn.adaptive_decon(RINGING, 0.1, 0.1), "too short for a filter"),
        (lambda: sn.lp_decon(RINGING, p=0.5), "at least 1 and at most 2"),
        (lambda: sn.surface_consistent_decon(RINGING), "receivers='channel'"),
        (lambda: sn.shaping_decon(RINGING, [0, 0]), "no sample other than zero"),
        (lambda: sn.wiener_filter([1, 0.5], DT, 0.02, delay=1), "Use at most 0.02 s"),
        (lambda: sn.spectral_balance(RINGING, 50, 40), "too narrow"),
    ],
)
def test_what_cannot_work_says_why(call, words):
    with pytest.raises(sn.SeisnbError, match=words):
        call()


def test_the_reverberation_leaves_the_autocorrelation_of_a_field_shot(test_data):
    shot = sn.time_gain(sn.read(test_data / "field/oz15.su"), 1)
    before, after = (sn.autocorrelation(g, 0.3).data[:, 20:120] for g in (shot, sn.predictive_decon(shot)))
    assert np.mean(after**2) < 0.05 * np.mean(before**2)


def test_correlation_equals_numpys_for_any_length_and_number_of_lags():
    random = np.random.default_rng(0)
    for n, lags in random.integers(1, 40, (300, 2)):
        x, y, out = random.standard_normal(n), random.standard_normal(n + lags + SLACK), np.empty(lags)
        correlate(x, y, n, out)
        assert out == pytest.approx(np.correlate(y, x)[:lags], abs=1e-12)


def test_surface_consistent_decon_does_not_depend_on_the_pieces(monkeypatch):
    line = surface_line(None)[0]
    whole = sn.surface_consistent_decon(line, 0.08, keep_level=True)
    monkeypatch.setattr("seisnb.compute.engine.PIECE_SAMPLES", 7 * line.n_samples)
    pieces = sn.surface_consistent_decon(sn.Line.from_gather(line), 0.08, keep_level=True)
    assert np.abs(pieces.data - whole.data).max() < 1e-5 * np.abs(whole.data).max()
    assert np.linalg.norm(pieces.data) == pytest.approx(np.linalg.norm(line.data), rel=1e-4)


@pytest.mark.parametrize("channels", [2, 7, 8, 17])
def test_the_recursion_for_any_number_of_channels_solves_the_normal_equations(channels):
    traces, gap, n = np.random.default_rng(channels).standard_normal((channels, 400)), 2, 5
    padded = np.pad(traces, ((0, 0), (0, gap + n)))
    r = np.stack([padded @ np.roll(padded, -lag, axis=1).T for lag in range(gap + n)], axis=2)
    past = np.array([np.roll(trace, gap + k) for trace in padded for k in range(n)])
    filters = np.empty((channels, n))
    solve_block_toeplitz(r, gap, n, filters)
    assert filters.ravel() == pytest.approx(np.linalg.lstsq(past.T, padded[0])[0], abs=1e-10)
