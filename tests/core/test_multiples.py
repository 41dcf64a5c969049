from dataclasses import replace

import numpy as np
import pytest

import seisnb as sn
from seisnb.core.multiples.experiments import channels_and_domains
from seisnb.core.multiples.product import Product
from seisnb.synthetics import ricker


def removed(line, result, kept=slice(None)):
    """Away from the start of the line, where the shots that a prediction needs were never fired."""
    data, primaries = line.data[kept], line.primaries[kept]
    inside = data.headers["fldr"] > 24
    return sn.multiples_removed(data[inside], result[inside], primaries[inside])


def differs(first, second):
    return np.linalg.norm(first.data - second.data) / np.linalg.norm(second.data)


@pytest.fixture(scope="module")
def cleaned(sloping):
    return sn.srme(sloping.data)


@pytest.mark.parametrize(("n", "lags", "piece"), [(11, 4, 10**6), (40, 5, 1), (70, 2, 10**6), (5, 1, 1)])
def test_the_banded_product_is_the_dense_one(n, lags, piece, monkeypatch):
    monkeypatch.setattr("seisnb.compute.engine.PIECE_SAMPLES", piece)
    bands = np.random.default_rng(1).standard_normal((2, n, lags, 20)).astype(np.float32)
    dense = np.zeros((2, n, n, 20))
    cells = [(a, lag) for a in range(n) for lag in range(min(lags, n - a))]
    for a, lag in cells:
        dense[:, a, a + lag] = dense[:, a + lag, a] = bands[:, a, lag]
    # The margin is so wide that no bounce is tapered.
    product = Product.of(sn.Gather(np.zeros(20), 0.004), np.inf, 6 * lags)
    factors = [band.reshape(-1, 20).__getitem__ for band in bands]
    out = product.of_line(np.arange(n * lags).reshape(n, lags), *factors)
    for a, lag in cells:
        wanted = sum(np.convolve(dense[0, a, k], dense[1, k, a + lag])[:20] for k in range(n))
        assert out.read(a * lags + lag) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("delay", [0, 25, -10])
def test_the_damped_product_is_the_convolution_at_early_and_late_times(delay):
    times, reach, rng = 0.004 * np.arange(600), 8, np.random.default_rng(2)
    spikes = rng.standard_normal((2, 600)) * (times > 0.2) * (times < 2.3) / (times + 0.1)
    one, other = (np.convolve(each, sn.synthetics.ricker(times[:41] - 0.08, 25), "same") for each in spikes)
    product = Product.damped(sn.Gather(one, 0.004, 0.004 * delay), 100, reach, 0, 0)
    factors = (np.float32([each]).__getitem__ for each in (one, other))
    found = product.of_line(np.zeros((1, 1), int), *factors).read(0)
    wanted = np.roll(np.convolve(one, other), reach + delay)[: len(found)]
    for part in (slice(150, 300), slice(500, None)):
        assert np.std((found - wanted)[part]) < 0.002 * np.std(wanted[part])


def test_srme_beats_one_iteration_and_the_1d_series(sloping, cleaned):
    best = removed(sloping, cleaned)
    assert best > 13
    assert best > removed(sloping, sn.srme(sloping.data, iterations=1)) + 1
    assert best > removed(sloping, sn.srme(sloping.data, dimensions="1d")) + 5


@pytest.mark.parametrize("shots", [range(2, 57, 2), [30, 31, 32, 40]], ids=["every second", "gaps"])
def test_srme_survives_missing_shots(sloping, shots):
    kept = ~np.isin(sloping.data.headers["fldr"], shots)
    assert removed(sloping, sn.srme(sloping.data[kept]), kept) > 8


def test_dead_channels_stay_dead_and_harm_little(sloping):
    live = ~np.isin(sloping.data.headers["tracf"], [1, 7, 8])[:, None]
    line = replace(
        sloping,
        **{
            name: getattr(sloping, name).with_data(getattr(sloping, name).data * live)
            for name in ("data", "primaries")
        },
    )
    result = sn.srme(line.data)
    assert removed(line, result) > 10
    assert not result.data[~live[:, 0]].any()


def test_direction_order_and_scale_do_not_matter(sloping, cleaned):
    data, order = sloping.data, np.random.default_rng(0).permutation(len(sloping.data))
    mirrored = sn.assign_geometry(data, 25, 100, shot_spacing=-25, spread="ahead")
    assert np.array_equal(mirrored.headers["offset"], -data.headers["offset"])
    assert differs(sn.srme(mirrored), cleaned) < 0.05
    assert differs(sn.srme(data[order]), cleaned[order]) < 0.02
    huge = sn.srme(data.with_data(data.data * 1e20))
    assert differs(huge.with_data(huge.data / 1e20), cleaned) < 0.01


def test_a_line_without_multiples_comes_back(sloping):
    assert differs(sn.srme(sloping.primaries), sloping.primaries) < 0.02


@pytest.mark.parametrize("norm", ["l1", "l2"])
def test_subtraction_undoes_a_short_filter_up_to_the_limit(norm):
    predicted = sn.Gather(np.random.default_rng(0).standard_normal((12, 400)), 0.004, headers={"fldr": 1})
    data = predicted.with_data([np.convolve(trace, [0.3, 1.6, -0.4], "same") for trace in predicted.data])
    assert sn.subtract_multiples(data, predicted, norm=norm).data.std() < 0.01
    assert (
        differs(sn.subtract_multiples(data, predicted, norm=norm, limit=0.8), data.with_data(data.data / 2))
        < 0.02
    )


def test_l1_spares_a_strong_primary_that_l2_eats():
    times = 0.004 * np.arange(200)
    multiples = sn.Gather(
        np.tile(ricker(times - np.c_[[0.2, 0.3, 0.4, 0.5, 0.6]], 30).sum(0), (4, 1)) + 1e-6, 0.004
    )
    primary = 3 * ricker(times - 0.404, 30)
    errors = {
        norm: np.linalg.norm(
            sn.subtract_multiples(
                multiples.with_data(multiples.data + primary), multiples, 1.6, norm=norm, damping=0
            ).data
            - primary
        )
        for norm in ("l1", "l2")
    }
    assert errors["l1"] < 0.5 * errors["l2"]


def test_the_sea_floor_is_tracked_in_noise_and_a_guide_finds_another_horizon(sloping):
    data = sloping.data
    noise = np.random.default_rng(0).standard_normal(data.data.shape) * 0.05 * np.abs(data.data[:, 60:]).max()
    floor = sn.track_sea_floor(data.with_data(data.data + noise))
    depths = (
        140
        + 0.04
        * data.headers["midpoint"][[np.flatnonzero(data.headers["cdp"] == cdp)[0] for cdp in floor.cdps]]
    )
    assert floor.times == pytest.approx(depths / 750, abs=0.008)
    deeper = sn.track_sea_floor(sloping.primaries, guide=sn.Horizon([1], [0.65]))
    assert deeper.at(floor.cdps) == pytest.approx(depths / 750 + (560 - depths) / 900, abs=0.01)


@pytest.mark.parametrize("guide", [None, sn.Horizon([1], [0.65])])
def test_tracking_in_parts_gives_what_the_whole_does(sloping, guide, monkeypatch):
    whole = sn.track_sea_floor(sloping.data, guide=guide)
    monkeypatch.setattr("seisnb.core.multiples.water._PART_TRACES", 5)
    assert np.array_equal(sn.track_sea_floor(sloping.data, guide=guide).times, whole.times)


def test_prediction_removes_a_periodic_series_and_leaves_what_is_above():
    line = sn.assign_geometry(
        sn.Gather(np.zeros((60, 500)), 0.004, headers={"fldr": np.arange(60) // 6}), 10, 10
    )
    arrivals = [np.hypot(0.3 * k, line.headers["offset"][:, None] / 1500) for k in range(1, 8)]
    events = [(-0.5) ** k * ricker(line.times - time, 25) for k, time in enumerate(arrivals)]
    data, primaries = line.with_data(sum(events)), line.with_data(events[0])
    result = sn.mmo_decon(data, 1, 0.9, 0.2, 0.001, power=0)
    assert sn.multiples_removed(data, result, primaries) > 25
    assert np.abs(result.data - data.data)[:, :115].max() < 1e-3


def test_more_channels_predict_better_on_a_slope(sloping):
    scores = {each.label: each.removed_near for each in channels_and_domains(sloping.data, sloping.primaries)}
    assert scores["Common offset, 5"] > scores["Common offset, 1"] + 0.3 > 3
    assert scores["CMP, 1"] == pytest.approx(scores["Common offset, 1"], abs=0.01)


@pytest.mark.parametrize("flat", [True, False])
def test_radon_separates_by_moveout(flat):
    offsets, times = np.arange(100, 2500, 50.0), 0.004 * np.arange(750)
    x = offsets[:, None]
    if flat:
        primaries, multiples = (
            sum(ricker(times - t - q * (x / x.max()) ** 2, 25) for t in (1.2, 1.6, 2)) for q in (0, 0.15)
        )
    else:
        primaries, multiples = (
            sum(ricker(times - np.hypot(t, x / v), 25) for t in (1.6, 2)) for v in (2500, 1950)
        )
    gather = sn.Gather(primaries + multiples, 0.004, headers={"offset": offsets})
    result = sn.radon_demultiple(gather, None if flat else 2500)
    assert sn.multiples_removed(gather, result, gather.with_data(primaries)) > 18
    assert np.array_equal(sn.radon_demultiple(gather, start=2.5).data[:, :620], gather.data[:, :620])


def test_radon_treats_each_cmp_of_a_line_alone(sloping):
    some = sloping.data[np.isin(sloping.data.headers["cdp"], [60, 61])]
    one = some.headers["cdp"] == 61
    assert np.array_equal(
        sn.radon_demultiple(some, 1600).data[one], sn.radon_demultiple(some[one], 1600).data
    )


def test_radon_on_the_gulf_of_mexico_gather(test_data):
    gather = sn.read(test_data / "field/gom_cdp_nmo.su")
    result, deep = sn.radon_demultiple(gather), (gather.times > 3.7) & (gather.times < 6.5)

    def flat_share(data):
        return (data[:, deep].mean(axis=0) ** 2).sum() / (data[:, deep] ** 2).mean(axis=0).sum()

    assert flat_share(result.data) > 2 * flat_share(gather.data)
    primary = np.tile(gather.data.std() * ricker(gather.times - 4.5, 25), (len(gather), 1))
    survivor = sn.radon_demultiple(gather.with_data(gather.data + primary)).data - result.data
    assert np.vdot(survivor, primary) > 0.9 * np.vdot(primary, primary)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: sn.srme(sn.Gather(data.data, 0.004)), "Assign a geometry"),
        (lambda data: sn.srme(data[:72]), "3 shots"),
        (lambda data: sn.srme(sn.crop(data, 0, 0.33)), "before the first sea-floor multiple"),
        (lambda data: sn.mmo_decon(data, horizon=sn.Horizon([1], [270])), "in seconds"),
        (lambda data: sn.mmo_decon(data, distance=0.5, length=0.2), "sum more than 1"),
        (lambda data: sn.subtract_multiples(data, data[:5]), "do not match"),
        (lambda data: sn.subtract_multiples(data, data[::-1]), "same order"),
        (lambda data: sn.srme(data.with_headers(cdp=0)), "Bin CMPs"),
        (lambda data: sn.srme(data.with_headers(offset=data.headers["offset"] * 3.28)), "contradict"),
        (lambda data: sn.mmo_decon(data.with_data(data.data * np.nan)), "NaN"),
        (lambda data: sn.track_sea_floor(data, guide=0.5), "must be a Horizon"),
        (lambda data: sn.radon_demultiple(data[:24]), "no CMP here has"),
        (lambda data: sn.subtract_multiples(data, data, 0.02, 0.02), "too short"),
        (lambda data: sn.radon_demultiple(data[:24], cut=1.5), "must lie between"),
    ],
)
def test_what_cannot_work_is_explained(sloping, call, words):
    with pytest.raises(sn.SeisnbError, match=words):
        call(sloping.data)


def test_horizons_in_flow_files(sloping, tmp_path):
    horizon = sn.Horizon([20, 120], [0.24, 0.3])
    flow = sn.Flow().then(sn.mmo_decon, channels=1, horizon=horizon)
    sn.write_flow(tmp_path / "flow.toml", flow)
    assert sn.read_flow(tmp_path / "flow.toml") == flow
    sn.write_project(tmp_path / "p.json", sn.Project(horizons={"second": horizon}))
    start = 'format = 1\n[[step]]\nname = "mmo_decon"\nchannels = 1\nhorizon = '
    (tmp_path / "flow.toml").write_text(start + '{ file = "p.json", name = "second" }')
    assert sn.read_flow(tmp_path / "flow.toml") == flow
    (tmp_path / "flow.toml").write_text(start + '"p.json"')
    with pytest.raises(sn.SeisnbError, match="no horizon 'sea floor'"):
        sn.read_flow(tmp_path / "flow.toml")
    names = {}
    exec(flow.to_python().rpartition("flow.run")[0], names)
    assert names["flow"] == flow
    heard = []
    flow.apply(sloping.data, heard.append)
    assert heard == sorted(heard) and any(0 < done < 1 for done in heard)


@pytest.mark.parametrize("step", [sn.srme, sn.mmo_decon, lambda line: sn.srme(line, dimensions="1d")])
def test_small_pieces_from_a_file_give_the_result_of_one_piece_in_memory(
    sloping, step, tmp_path, monkeypatch
):
    line = sloping.data[np.arange(len(sloping.data)) % 17 != 3]
    whole = step(line)
    sn.write(tmp_path / "line.sgy", line)
    monkeypatch.setattr("seisnb.compute.engine.PIECE_SAMPLES", 20_000)
    sn.Flow().then(step, gathers="line").run(tmp_path / "line.sgy", tmp_path / "out.sgy")
    assert sn.signal_to_noise(sn.read(tmp_path / "out.sgy"), whole) > 80
    assert {path.name for path in tmp_path.iterdir()} == {"line.sgy", "out.sgy"}
