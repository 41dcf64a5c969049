"""Against closed forms in a constant velocity. The paper's results on its own models are in test_crs_models.py."""

from dataclasses import replace

import numpy as np
import pytest

import seisnb as sn
from seisnb.core.crs.filling import Filling
from seisnb.core.crs.stacking import fresnel_zones
from seisnb.synthetics import ricker

V, TIMES, X = 2000.0, 0.004 * np.arange(376), 1000 + 25.0 * np.arange(61)
INNER = np.arange(12, 49)
DIFFRACTOR = 1900, 1100


def line_of(events, noise=0.0, offsets=range(50, 1200, 100)):
    """`events` takes the positions of source and receiver, and gives pairs of a path's length and an amplitude."""
    x, offset = (each.ravel() for each in np.meshgrid(X, offsets, indexing="ij"))
    sx, gx = x - offset / 2, x + offset / 2
    data = sum(size * ricker(TIMES - path / V, 25) for path, size in events(sx[:, None], gx[:, None]))
    data = data + noise * np.random.default_rng(0).standard_normal(data.shape)
    return sn.Gather(data, 0.004, headers={"sx": sx, "gx": gx, "offset": offset, "cdp": x / 25})


def plane(sx, gx, depth, degrees):
    """The path by the source's mirror image in a plane at this depth under x = 1750."""
    dip = np.radians(degrees)
    normal = depth * np.cos(dip) + (sx - 1750) * np.sin(dip)
    return np.hypot(gx - sx + 2 * normal * np.sin(dip), 2 * normal * np.cos(dip))


def dome_and_diffractor(sx, gx):
    turn = np.linspace(-0.6, 0.6, 1201)
    x, z = 1750 + 1200 * np.sin(turn), 1800 - 1200 * np.cos(turn)
    dome = (np.hypot(sx - x, z) + np.hypot(gx - x, z)).min(axis=1, keepdims=True)
    return [(dome, 1), (sum(np.hypot(end - DIFFRACTOR[0], DIFFRACTOR[1]) for end in (sx, gx)), 1)]


def along(grid, radii):
    return grid.data[INNER, np.rint(2 * radii / V / 0.004).astype(int)]


@pytest.fixture(scope="module")
def line():
    return line_of(dome_and_diffractor, noise=0.5)


@pytest.fixture(scope="module")
def found(line):
    return sn.crs_search(line, V)


def exact(degrees):
    """The attributes of planes of one dip, at every sample."""
    values = degrees, np.maximum(V * TIMES / 2, 1), 0, 1
    return sn.CrsAttributes(
        *(sn.Grid(np.ones((len(X), len(TIMES))) * each, X, TIMES) for each in values),
        X // 25,
        V,
        200,
        0.04,
        0.1,
    )


@pytest.mark.parametrize(("centre", "radius"), [((1750, 1800), 1200), (DIFFRACTOR, 0)])
def test_attributes_of_a_circle_and_of_a_point(found, centre, radius):
    r_n = np.hypot(X[INNER] - centre[0], centre[1])
    angle, r_nip, k_n = (along(grid, r_n - radius) for grid in (found.angle, found.r_nip, found.k_n))
    assert np.median(abs(angle - np.degrees(np.arctan2(X[INNER] - centre[0], centre[1])))) < 0.2
    assert np.median(abs(r_nip / (r_n - radius) - 1)) < 0.01 and np.median(abs(k_n * r_n - 1)) < 0.08


def test_refining_and_smoothing_each_bring_the_angle_closer(line, found):
    r_n, truth = np.hypot(X[INNER] - 1750, 1800), np.degrees(np.arctan2(X[INNER] - 1750, 1800))
    stages = sn.crs_search(line, V, refine=False), found, sn.smooth_attributes(found)
    rough, refined, smooth = (np.std(along(each.angle, r_n - 1200) - truth) for each in stages)
    assert smooth < refined < rough / 2


def test_weak_zones_take_the_dip_around_them_and_a_high_cut_changes_nothing_but_itself():
    found = sn.crs_search(line_of(lambda s, g: [(plane(s, g, z, 12), 1) for z in (500, 1100)], noise=0.5), V)
    between = np.s_[20:40, 180:220]
    assert found.angle.data[between].std() > 10
    assert np.median(abs(sn.smooth_attributes(found).angle.data[between] - 12)) < 1
    assert sn.smooth_attributes(found, interpolate=False).angle.data[between].std() > 10
    assert sn.smooth_attributes(found, cut=1).cut == 1


def test_a_guide_keeps_the_search_off_a_stronger_multiple():
    line = line_of(
        lambda s, g: [(np.hypot(2000, g - s), 1), (np.hypot(2000, (g - s) * V / 1500), 2)], noise=0.1
    )
    free, guided = (
        sn.crs_search(line, 1500, guide).stacking_velocity.data[30, 250] for guide in (None, 2100)
    )
    assert (free, guided) == pytest.approx((1500, V), rel=0.02)


def test_the_stack_is_the_zero_offset_section_with_less_noise(line, found):
    truth = line_of(dome_and_diffractor, offsets=[0])[INNER]
    crs, cmp = (
        sn.signal_to_noise(sn.crop(s[INNER], 0.4), sn.crop(truth, 0.4))
        for s in (sn.crs_stack(line, sn.smooth_attributes(found)), sn.stack(sn.nmo(line, V)))
    )
    assert crs > cmp + 8


def test_without_aperture_it_is_nmo_and_stack(line):
    assert (
        sn.signal_to_noise(
            *(sn.crop(s, 0.7) for s in (sn.crs_stack(line, exact(0), 0), sn.stack(sn.nmo(line, V))))
        )
        > 50
    )


def test_the_fresnel_zone_is_where_plane_and_diffraction_part_by_half_a_period(line):
    zone = fresnel_zones(exact(0))[0, 250]
    assert np.hypot(1, 2 * zone / V) - 1 == pytest.approx(0.02, rel=0.02)
    limited, same = sn.crs_stack(line, exact(0), 500, fresnel=True), sn.crs_stack(line, exact(0), zone)
    assert np.allclose(limited.data[:, 250], same.data[:, 250], atol=1e-5)


def test_order_direction_blocks_and_a_file_do_not_matter(line, found, tmp_path, monkeypatch):
    sn.write(tmp_path / "line.sgy", line[np.random.default_rng(0).permutation(len(line))])
    monkeypatch.setattr("seisnb.compute.engine.PIECE_SAMPLES", 1)
    strong, on_disk = found.coherence.data > 0.3, sn.open(tmp_path / "line.sgy")
    assert np.median(abs(sn.crs_search(on_disk, V).angle.data - found.angle.data)[strong]) < 1e-3
    assert np.allclose(sn.crs_stack(on_disk, found).data, sn.crs_stack(line, found).data, atol=1e-4)
    backwards = sn.crs_search(line.with_headers(cdp=-line.headers["cdp"]), V)
    assert np.median(abs(backwards.angle.data[::-1] - found.angle.data)[strong]) < 0.1


def test_smoothing_in_parts_gives_what_the_whole_does(found, monkeypatch):
    whole = sn.smooth_attributes(found)
    monkeypatch.setattr("seisnb.core.crs.smoothing._PART_CMPS", 7)
    parts = sn.smooth_attributes(found)
    assert np.allclose(parts.angle.data, whole.angle.data, atol=1e-3)
    assert np.allclose(parts.r_nip.data, whole.r_nip.data, rtol=1e-4)


def test_filling_keeps_a_plane_in_place_and_reaches_everywhere(found):
    column, sample = np.indices(found.angle.data.shape, np.float32)
    plane, filling = column + 0.5 * sample, Filling(found, 1)
    filling.add(slice(None), plane[np.newaxis], np.ones_like(plane))
    assert filling.at(slice(30, 31))[0, 0, 150:200] == pytest.approx(plane[30, 150:200], abs=0.1)
    lonely = Filling(found, 1)
    lonely.add(slice(None), plane[np.newaxis], (column == 3) & (sample == 8))
    assert lonely.at(slice(None)) == pytest.approx(7, rel=1e-4)


def test_fine_sampling_and_a_late_start(line):
    found = sn.crs_search(sn.crop(sn.resample(line, 0.001), 0.4), V)
    assert found.angle.data.shape[1] == 1101 and found.r_nip.data[30, 200] == pytest.approx(600, rel=0.02)


@pytest.mark.parametrize("degrees", [-25, 0, 25])
def test_apexes_and_stationary_points_of_a_plane(degrees):
    found, dip = exact(degrees), np.radians(degrees)
    x, z = X[30] - 1000 * np.sin(dip), 1000 * np.cos(dip)  # where the normal ray of 1 s ends
    apexes, points = sn.diffraction_apexes(found), sn.stationary_points(found, -1200)
    assert [grid.data[30, 250] for grid in (apexes.x, apexes.time, apexes.velocity)] == pytest.approx(
        [x, 2 * z / V, V]
    )
    # At the stationary point, the plane's reflection is as late as the diffraction from that point, and nowhere later.
    middle = points.x.data[30, 250]
    assert plane(middle - 600, middle + 600, 1000 / np.cos(dip), degrees) / V == pytest.approx(
        points.time.data[30, 250], abs=1e-6
    )
    assert np.sign(round(middle - X[30], 2)) == np.sign(degrees)


def test_the_apex_map_and_the_migration_velocities(found):
    assert sn.find_apexes(sn.apex_map(found), 0.3) == pytest.approx(np.array([[1900, 1.1]]), abs=0.03)
    assert np.allclose(sn.migration_velocities(found).data[15:45, 150:330], V, rtol=0.03)
    assert not sn.apex_map(found, threshold=0.5).data[:20].any()


@pytest.mark.parametrize("function", [sn.crs_migration, sn.true_amplitude_section])
def test_amplitudes_are_reflection_coefficients_on_every_offset(function):
    planes = ((500, 0, 0.2), (1000, 10, -0.08))
    line = line_of(lambda s, g: [(path := plane(s, g, z, dip), r / path) for z, dip, r in planes], noise=4e-6)
    found = sn.smooth_attributes(sn.crs_search(line, V))
    section, gathers = function(line, found), function(line, found, image_gathers=True)
    first, second = section.data[26:35, :190].max(axis=1).mean(), section.data[26:35, 190:].min(axis=1).mean()
    assert (first, second, first / second) == pytest.approx((0.2, -0.08, -2.5), rel=0.1)
    deep = gathers[gathers.headers["cdp"] == 70].data[:, 190:]
    assert (
        len(deep) == 12
        and np.ptp(deep.argmin(axis=1)) <= 1
        and deep.min(axis=1) == pytest.approx(-0.08, rel=0.2)
    )


def gradient(by_x, by_z):
    x, z = np.arange(0, 3501, 12.5), np.arange(0, 2501, 5.0)
    return sn.Grid(V + by_x * (x[:, None] - 1750) + by_z * z, x, z)


def test_normal_rays_are_the_circles_of_a_linear_gradient():
    points = sn.incidence_points(exact(20), gradient(0, 0.8), smoothing=0)
    p, turned = np.sin(np.radians(20)) / V, 2 * np.arctan(np.tan(np.radians(10)) * np.exp(0.8 * TIMES / 2))
    assert points.x.data[30] == pytest.approx(
        X[30] - (np.cos(np.radians(20)) - np.cos(turned)) / (0.8 * p), abs=1
    )
    assert points.depth.data[30] == pytest.approx((np.sin(turned) / p - V) / 0.8, abs=1)


def test_vertical_stretch_and_image_rays_put_a_spot_where_their_closed_forms_do():
    data = ricker(TIMES - 1.2, 25) * np.exp(-(((X[:, None] - 1750) / 60) ** 2))
    section = sn.Gather(data, 0.004, headers={"cdp": X / 25, "sx": X, "gx": X})

    def spot(image):
        i, j = np.unravel_index(image.data.argmax(), image.data.shape)
        assert image.data.max() == pytest.approx(1, abs=0.15)
        return image.x[i], image.y[j]

    assert spot(sn.vertical_depth(section, gradient(0, 0.8))) == pytest.approx(
        (1750, V / 0.8 * np.expm1(0.48)), abs=5
    )
    radius = V / 0.5  # the image ray is a circle about the place where the velocity would be zero
    expected = 1750 - radius * (1 - 1 / np.cosh(0.3)), radius * np.tanh(0.3)
    assert spot(sn.image_ray_depth(section, gradient(0.5, 0))) == pytest.approx(expected, abs=13)


def test_normal_rays_put_the_dome_back_on_its_circle(line, found):
    image = sn.normal_ray_depth(sn.crs_stack(line, found), found, gradient(0, 0))
    crest = abs(image.x - 1750) < 400
    depths = image.y[image.data[crest, :200].argmax(axis=1)]
    assert depths == pytest.approx(1800 - np.sqrt(1200**2 - (image.x[crest] - 1750) ** 2), abs=6)


def test_a_dix_model_and_the_conversion_step(line):
    interval = np.where(TIMES <= 0.6, 1800.0, 2600.0)
    rms = sn.VelocityFunction(TIMES[1:], np.sqrt(np.cumsum(interval[1:] ** 2) / np.arange(1, len(TIMES))))
    assert sn.dix_model(rms, line).data[30, [50, 160]] == pytest.approx([1800, 2600], rel=0.01)
    section = sn.Gather(
        np.tile(ricker(TIMES - 1, 25), (len(X), 1)), 0.004, headers={"cdp": X / 25, "sx": X, "gx": X}
    )
    for method in ("vertical", "image rays", "normal rays"):
        result = sn.convert_to_depth(section, method, rms, attributes=exact(0), dz=4)
        assert 1000 * result.times[result.data[30].argmax()] == pytest.approx(540 + 520, abs=4)


def test_critical_frequency():
    assert sn.critical_frequency([4000, 7500], 3000, [10_000, 1]) == pytest.approx([131.7, 30], abs=0.1)
    frequency = sn.critical_frequency(2000, 2500, 64, q=50)
    assert np.exp(-np.pi * frequency * 1.6 / 50) == pytest.approx(1 / 31 / 8)


def test_attributes_and_models_save_load_and_run_in_flows(line, found, tmp_path, saved):
    sn.write_attributes(tmp_path / "a.npz", found)
    sn.write_depth(tmp_path / "v.sgy", gradient(0.1, 0.5))
    again, model = sn.read_attributes(tmp_path / "a.npz"), sn.read_model(tmp_path / "v.sgy")
    assert all(
        np.array_equal(getattr(again, n).data, getattr(found, n).data)
        for n in ("angle", "r_nip", "k_n", "coherence")
    )
    assert np.array_equal(model.data, gradient(0.1, 0.5).data) and (model.x[1], model.y[1]) == (12.5, 5)
    text = 'format = 1\n[[step]]\nname = "crs_stack"\nattributes = "a.npz"\nstops = [[1900, 1.1]]\n'
    text += (
        '[[step]]\nname = "convert_to_depth"\nmethod = "normal rays"\nmodel = "v.sgy"\nattributes = "a.npz"\n'
    )
    flow = sn.read_flow(saved(text, "flow.toml"))
    expected = sn.convert_to_depth(
        sn.crs_stack(line, found, stops=[(1900, 1.1)]), "normal rays", None, model, found
    )
    assert np.array_equal(sn.read_flow(saved(flow.to_toml(), "copy.toml")).apply(line).data, expected.data)
    assert "sn.read_model(" in flow.to_python()
    with pytest.raises(sn.SeisnbError, match="write_attributes"):
        sn.Flow().then(sn.crs_stack, attributes=found).to_toml()


def test_damaged_attribute_files_are_refused(found, tmp_path):
    path = tmp_path / "a.npz"
    sn.write_attributes(path, found)
    whole, arrays = path.read_bytes(), dict(np.load(path))
    for content in (b"", b"text", whole[: len(whole) // 2], whole[:5000] + b"xx" + whole[5002:]):
        path.write_bytes(content)
        with pytest.raises(sn.SeisnbError, match="not a whole file"):
            sn.read_attributes(path)
    for change, words in (
        ({"seisnb_crs_format": 3}, "Upgrade"),
        ({"v0": -1}, "above 0"),
        ({"x": X[1:]}, "shape"),
    ):
        np.savez(path, **arrays | change)
        with pytest.raises(sn.SeisnbError, match=words):
            sn.read_attributes(path)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda line, found: sn.crs_search(line, V, aperture=30), "50 m or more"),
        (lambda line, found: sn.crs_search(line.with_headers(cdp=1)), "several CMPs"),
        (lambda line, found: sn.crs_search("line.sgy"), "Gather or a Line"),
        (lambda line, found: sn.crs_search(line.with_data(line.data * np.nan)), "NaN"),
        (lambda line, found: sn.crs_stack(line[12:], found), "Search these traces"),
        (lambda line, found: sn.crs_stack(line, found, stops=[1, 2]), "rows of"),
        (lambda line, found: sn.crs_stack(line, found.angle), "CrsAttributes"),
        (lambda line, found: sn.vertical_depth(line, gradient(0, 0)), "one trace per CMP"),
        (
            lambda line, found: sn.vertical_depth(
                sn.stack(line), sn.Grid(np.full((2, 2), V), [0, 9], [0, 9])
            ),
            "same x",
        ),
        (lambda line, found: sn.incidence_points(found, sn.Grid(np.full((2, 2), 2), [0, 9], [0, 9])), "km/s"),
        (lambda line, found: sn.convert_to_depth(sn.stack(line)), "either"),
        (lambda line, found: sn.migration_velocities(replace(found, cut=1)), "Lower the cut"),
        (lambda line, found: sn.critical_frequency(0), "above 0"),
    ],
)
def test_refusals(line, found, call, words):
    with pytest.raises(sn.SeisnbError, match=words):
        call(line, found)


def test_a_dead_line_gives_dead_sections(line):
    dead = line[:120].with_data(np.zeros((120, 40)))
    assert not sn.crs_section(dead).data.any() and not sn.crs_section(dead, "true amplitude").data.any()


def test_on_a_field_line_the_crs_stack_is_more_continuous(test_data):
    line = sn.agc(sn.read(test_data / "field/east_texas.sgy"))
    found = sn.smooth_attributes(sn.crs_search(line))
    cmp, crs = (sn.crs_stack(line, found, aperture).data[:, 250:] for aperture in (0, None))
    rough, smooth = (np.diff(each, 2, axis=0).std() / each.std() for each in (cmp, crs))
    assert smooth < rough / 3 and np.corrcoef(cmp[20:45].ravel(), crs[20:45].ravel())[0, 1] > 0.75


@pytest.mark.parametrize("function", [sn.crs_migration, sn.true_amplitude_section])
@pytest.mark.parametrize("image_gathers", [False, True])
def test_short_sums_do_not_depend_on_the_pieces(function, image_gathers, monkeypatch):
    line = sn.synthetics.marine_line(16, 8, 25, 200).data
    found = sn.crs_search(line, v0=1500)
    whole = function(line, found, image_gathers=image_gathers)
    monkeypatch.setattr("seisnb.compute.engine.PIECE_SAMPLES", 4000)
    monkeypatch.setattr("seisnb.core.crs.stored.COLUMNS_AT_ONCE", 7)
    pieces = function(sn.Line.from_gather(line), found, image_gathers=image_gathers)
    assert np.abs(pieces.data - whole.data).max() < 1e-4 * np.abs(whole.data).max()
