"""Other people's files, against segyio and against what their sources say."""

import numpy as np
import pytest
import segyio

import seisnb as sn


@pytest.mark.parametrize(
    "name", ["alaska_31_81_stack.sgy", "east_texas.sgy", "viking_4shots.sgy", "cdp601to610.su", "oz25.su"]
)
def test_samples_and_headers_agree_with_segyio_and_survive_a_write(test_data, tmp_path, name):
    path = test_data / "field" / name
    gather = sn.read(path, units="m")
    with (segyio.su.open if name.endswith(".su") else segyio.open)(path, ignore_geometry=True) as file:
        assert np.array_equal(gather.data, file.trace.raw[:])
        for word in ("fldr", "cdp", "offset"):
            assert np.array_equal(gather.headers[word], file.attributes(getattr(segyio.su, word))[:])
    sn.write(tmp_path / name, sn.read(path))
    assert (tmp_path / name).read_bytes() == path.read_bytes()


def test_east_texas_is_in_feet_with_a_wrong_coordinate_scalar(test_data):
    line = sn.open(test_data / "field/east_texas.sgy")
    assert "contradict" in line.warnings[0]
    np.testing.assert_allclose(
        line.headers["midpoint"], (line.headers["cdp"] - 202) * 110 * 0.3048, atol=1e-6
    )


def test_trace_header_extensions(test_data):
    gather = sn.read(test_data / "formats/trace-header-extensions.sgy")
    np.testing.assert_allclose(gather.data[:, 0], [1.2, 1.21], rtol=1e-6)


def test_a_seismic_unix_gui_mute(test_data):
    mute = sn.read_mute(test_data / "picks/loma_top_mute_ep25.par")
    np.testing.assert_allclose(mute.zone([25, 25], [-21.3143, 36])[1], [0.143667, 0.185255])
