import numpy as np
import pytest

import seisnb as sn

from ..making import segy_bytes

SHOT, CHANNEL = np.divmod(np.arange(48), 6)
SX = 50 * SHOT
GX = SX - 100 - 50 * CHANNEL
CDP = (SX + GX) // 50 + 20


@pytest.fixture
def line(saved):
    """Each trace's samples are its place in the file."""
    data = np.arange(1, 49)[:, None] * np.ones(4)
    return sn.open(
        saved(segy_bytes(data, fldr=SHOT + 1, tracf=CHANNEL + 1, cdp=CDP, offset=GX - SX, sx=SX, gx=GX))
    )


def places(gather):
    return (gather.data[:, 0] - 1).astype(int).tolist()


def test_shot_receiver_cmp_and_common_offset_gathers(line):
    assert places(line.gather("shot", 2)) == [6, 7, 8, 9, 10, 11]
    assert places(line.gather("receiver", 0)) == np.flatnonzero(GX == 0)[::-1].tolist()
    assert places(line.gather("cdp", 22)) == np.flatnonzero(CDP == 22)[::-1].tolist()
    assert places(line.gather("offset", -149)) == list(range(1, 48, 6))


def test_a_supergather_is_in_order_of_offset(line):
    gather = line.gather("cdp", 22, size=3)
    assert sorted(places(gather)) == np.flatnonzero(abs(CDP - 22) <= 1).tolist()
    assert (np.diff(gather.headers["offset"]) >= 0).all()
    assert set(line.gather("cdp", CDP.min(), size=5).headers["cdp"]) == set(CDP.min() + np.arange(3))


def test_stepping_through_gives_every_trace_once(line):
    assert sorted(place for gather in line.gathers("cdp") for place in places(gather)) == list(range(48))


def test_surveyed_offsets_are_binned(line):
    jitter = np.random.default_rng(0).uniform(-2, 2, 48)
    surveyed = line.with_headers(offset=GX - SX + jitter)
    assert len(surveyed.values("offset")) == 6
    assert places(surveyed.gather("offset", -150)) == list(range(1, 48, 6))


def test_a_missing_gather_names_the_nearest(line):
    with pytest.raises(sn.SeisnbError, match=r"no fldr 99.*nearest is 8"):
        line.gather("fldr", 99)
    with pytest.raises(sn.SeisnbError, match="Did you mean 'cdp'"):
        line.gather("cdpp", 1)


def test_a_line_in_memory_does_not_touch_its_gather():
    gather = sn.Gather([[np.nan, 1]], 0.004)
    assert sn.Line.from_gather(gather).load().data.tolist() == [[0, 1]]
    assert np.isnan(gather.data[0, 0])
