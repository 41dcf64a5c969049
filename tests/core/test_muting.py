import numpy as np
import pytest

import seisnb as sn


def muted(mute, offsets, cdp=1, t0=0.0):
    return sn.mute(
        sn.Gather(np.ones((len(offsets), 101)), 0.01, t0, {"offset": offsets, "cdp": cdp}), mute
    ).data


def zeros(data):
    return [(int(np.argmin(trace)), int((trace == 0).sum())) for trace in data]


def test_top_and_bottom_on_both_sides_of_the_shot():
    line = {1: [(0, 0.105), (1000, 0.505)]}
    assert zeros(muted(sn.Mute("top", line, taper=0), [-500, 0, 500, 3000])) == [
        (0, 31),
        (0, 11),
        (0, 31),
        (0, 51),
    ]
    assert zeros(muted(sn.Mute("bottom", line, taper=0), [500])) == [(31, 70)]
    assert zeros(muted(sn.Mute("top", line, taper=0, symmetric=False), [-500])) == [(0, 11)]


def test_the_taper_is_sine_squared_on_the_live_side_and_the_delay_counts():
    trace = muted(sn.Mute("top", {1: [(0, 0.0)]}, taper=0.04), [10], t0=-0.2)[0]
    np.testing.assert_allclose(trace[20:26], np.sin(np.pi / 8 * np.array([0, 1, 2, 3, 4, 4])) ** 2, atol=1e-6)


def test_lines_are_interpolated_along_the_line():
    mute = sn.Mute("top", {10: [(0, 0.105)], 20: [(0, 0.505)]}, taper=0)
    assert [count for _, count in zeros(muted(mute, [9] * 4, cdp=[1, 10, 15, 30]))] == [11, 11, 31, 51]


def test_a_polygon_mutes_only_inside_and_moves_between_gathers():
    diamond = np.array([(100, 0.4), (200, 0.195), (300, 0.4), (200, 0.605)])
    mute = sn.Mute("surgical", {10: diamond, 20: diamond + np.array([400, 0.2])}, taper=0, symmetric=False)
    assert zeros(muted(mute, [50, 200, -200], cdp=10)) == [(0, 0), (20, 41), (0, 0)]
    assert zeros(muted(mute, [200, 400], cdp=15)) == [(0, 0), (30, 41)]


@pytest.mark.parametrize("mute", [sn.Mute(), sn.Mute("surgical", {1: [(0, 0), (500, 1)]})])
def test_an_unfinished_mute_removes_nothing(mute):
    assert muted(mute, [100]).all()
