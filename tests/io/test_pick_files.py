# ruff: noqa: E501 - a file reads best as one string
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import seisnb as sn

from ..making import ramp, trace_bytes

FIELD = sn.VelocityField({100: ([0.5, 1.25], [1500, 2100.5]), 1200: ([0.75, 2], [1600, 2500])})
CSV = "cdp,time,velocity\n100,0.5,1500\n100,1.25,2100.5\n1200,0.75,1600\n1200,2,2500\n"
GERMAN = CSV.replace(",", ";").replace(".", ",")
FORMS = {
    "su": "cdp=100,1200\ntnmo=0.5,1.25\nvnmo=1500,2100.5\ntnmo=0.75,2\nvnmo=1600,2500",
    "su, continued and commented": "# tnmo=9 was wrong\ncdp=100,1200 \\\ntnmo=0.5,\\\n 1.25 vnmo = 1500, 2100.5 \\\n"
    "TNMO=.75,2, VNMO='1600,2.5e3' # deep\n",
    "su in a script": "#!/bin/sh\nsunmo < in.su smute=2 cdp=100 tnmo=0.5,1.25 vnmo=1500,2100.5 \\\n"
    "cdp=1200 tnmo=0.75,2 vnmo=1600,2500 > out.su 2>log",
    "su, unordered": "cdp=1200,100\ntnmo=2,0.75\nvnmo=2500,1600\ntnmo=1.25,0.5\nvnmo=2100.5,1500",
    "handvel": "* line 7\nHANDVEL 100\n500     1500    1250    2100.5\nhandvel 1200\n750 1600\n2000 2500\nEND",
    "vfunc": "VFUNC 100 0 0\n500 1500 1250 2100.5\n\nVFUNC 1200\n750 1600 2000 2500",
    "keywords": "DESC=vel=1 is a remark\nPKEYNAME=CDP\nSKEYNAME=TIME\nZKEYNAME=VEL\n CDP= 100.0\n TIME= 500 VEL=1500\n"
    " TIME=1250.00 VEL= 2100.5\n CDP=1200\n TIME=750 VEL=1600\n TIME=2000 VEL=2500",
    "blocks under headings": "# CDP 100\n0.5 1500\n1.25 2100.5\n\n# CDP 1200\n0.75 1600\n2 2500",
    "csv": CSV,
    "no titles": CSV.partition("\n")[2].replace(",", "  "),
    "no titles, velocity first": "100 1500 0.5\n100 2100.5 1.25\n1200 1600 0.75\n1200 2500 2",
    "decimal commas": GERMAN,
    "decimal commas and blanks": GERMAN.replace(";", " "),
    "tabs": CSV.replace(",", "\t"),
    "title rows and blank lines": "Line 31, picked 2024\n,,\n\n"
    + CSV.replace("\n", "\n\n")
    + ",,\nend of picks",
    "reordered, upper case, extra column": 'VRMS (M/S),Note,TWT [ms],"CMP No"\n1500,sea floor,500,100\n'
    '2100.5,"top, chalk",1250,100\n1600,,750,1200\n2500,,2000,1200',
    "a row of units": "cdp,time,vrms,vint\n,ms,km/s,km/s\n100,500,1.5,1\n100,1250,2.1005,1\n1200,750,1.6,1\n1200,2000,2.5,1",
    "commented titles": "# velocity time cdp\n1500 .5 100\n2100.5 1.25 100\n1600 .75 1200\n2500 2 1200",
    "merged cells": "cdp;time;vel\n100;0,5;1500\n;1,25;2100,5\n1200;0,75;1600\n;2;2500",
    "thousands": 'cdp,time,vel\n100,500,"1,500"\n100,"1,250","2,100.5"\n"1,200",750,"1,600"\n"1,200","2,000","2,500"',
    "thousands, German": "cdp;time;vel\n100;500;1.500\n100;1.250;2.100,5\n1.200;750;1.600\n1.200;2.000;2.500",
    "thousands, French": "cdp;temps;vitesse\n100;500;1\u202f500\n100;1\xa0250;2 100,5\n1 200;750;1 600\n1 200;2 000;2 500",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=list(FORMS))
def test_every_layout_gives_the_same_field(saved, text):
    field = sn.read_velocities(saved(text, "picks"))
    assert list(field) == list(FIELD)
    for cdp, picks in FIELD.items():
        np.testing.assert_allclose([field[cdp].times, field[cdp].velocities], [picks.times, picks.velocities])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    text = f"Ligne côtière – n° 7\n{GERMAN}".replace("\n", line_end)
    assert sn.read_velocities(saved(text.encode(encoding), "picks.csv")) == FIELD


def test_feet(saved):
    assert sn.read_velocities(saved("vnmo=5000"), units="ft").at(1, [1]) == pytest.approx(1524)
    assert sn.read_velocities(saved("Velocities in ft/s\n1 5000\n2 6000")).at(1, [1]) == pytest.approx(1524)
    with pytest.warns(sn.SeisnbWarning, match="ft/s"):
        sn.read_velocities(saved("vnmo=12000"))
    stated = saved("time (s),velocity (ft/s)\n1,5000")
    assert sn.read_velocities(stated).at(1, [1]) == pytest.approx(1524)
    with pytest.raises(sn.SeisnbError, match="says that it is in ft"):
        sn.read_velocities(stated, units="m")


@pytest.mark.parametrize("name", ["line.su", "line.dat"])
def test_picks_never_replace_seismic_data(saved, name):
    path = saved(trace_bytes(ramp()), name)
    with pytest.raises(sn.SeisnbError, match="seismic file"):
        sn.write_velocities(path, FIELD)
    assert path.read_bytes() == trace_bytes(ramp())


def test_times_that_could_be_either_unit_are_asked_about(saved):
    path = saved("time velocity\n10 300\n40 450")
    with pytest.raises(sn.SeisnbError, match="time_units"):
        sn.read_velocities(path)
    assert sn.read_velocities(path, time_units="ms")[0].times.tolist() == [0.01, 0.04]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cdp=1,2\ntnmo=1\nvnmo=1500\ntnmo=1,2\nvnmo=1500", "line 5, CMP 2: vnmo has 1 value"),
        ("cdp=1,2\ntnmo=1\ntnmo=1\nvnmo=1500", "line 2, for CMP 1"),
        ("cdp=7\ntnmo=1,2\nvnmo=1500,16OO", "line 3, CMP 7, vnmo: '16OO'"),
        ("cdp=7\ntnmo=1 2\nvnmo=1500 1600", "line 2, CMP 7, tnmo"),
        ("cdp=7,7\ntnmo=1\nvnmo=1500\ntnmo=1\nvnmo=1600", "line 4: CMP 7 comes a second time"),
        ("HANDVEL 5\n100 1500 200", "line 1: CMP 5 is followed by 3 numbers"),
        ("CDP=5\nTIME=100\nTIME=200 VEL=1500", "line 3, CMP 5"),
        ("cdp,time,vel\n5,1,1500\n5,1,1600", "line 3, CMP 5: the time 1 has two"),
        ("cdp,time,vel\n5,1,n/a\n5,2,1600", "line 2, velocity: 'n/a'"),
        ("cdp,time,vel\n#DIV/0!,1,1500\n5,2,1600", "line 2, CMP: '#DIV/0!'"),
        ("5 1 x1500\n5 2 1600\n5 3 1700", "line 1, velocity"),
        ("cdp,time,vel\n5,1,1500\n5,,1600", "line 3: the time is missing"),
        ("cdp,time,vel\n5,1,1500\n5,1,5,1600", "line 3 has 4 values"),
        ("cdp,time,vel\n5,1,-1500", "line 2, CMP 5: -1500 is no velocity"),
        ("cdp,time,vel\n5,0.5,1.5", "km/s"),
        ("cdp,time,vint\n5,1,1500", "stacking velocity"),
        ("cdp;time;vel\n5;800;1500\n5;1.200;1600", "line 3, time: '1.200'"),
        ("cdp;time;vel\n5;0,5;1500\n5;1.2;1600", "decimal mark"),
        ("500 1500 7\n900 1700 7\n500 1500 9\n900 1800 9", "Add a first row"),
        ("station,time,vel\n1,1,1500\n1,2,1600\n2,1.1,1500\n2,2.1,1700", "CMP number"),
        ("500 1500\n900 1700\n\n600 1600\n1100 1800", "line 4: a new function"),
        ("line,cdp,time,vel\n1,5,1,1500\n2,5,2,1600", "several lines"),
        ("cdp,one-way time,vel\n5,1,1500", "two-way time"),
        ("xmute=1 tmute=1", "read_mute"),
        ("", "no picks"),
        (b"PK\x03\x04....", "Save it as CSV"),
    ],
)
def test_a_wrong_list_names_its_place(saved, text, words):
    with pytest.raises(sn.SeisnbError, match=f"picks.txt.*{words}"):
        sn.read_velocities(saved(text, "picks.txt"))


FUNCTIONS = st.dictionaries(st.integers(0, 30_000), st.integers(100, 9000), min_size=1, max_size=9)


@given(
    st.dictionaries(st.integers(-5, 10**6), FUNCTIONS, min_size=1, max_size=4),
    st.sampled_from(["su", "handvel", "vfunc", "keywords", "columns", "csv"]),
    st.sampled_from(["m", "ft"]),
)
def test_velocities_round_trip(functions, layout, units):
    field = sn.VelocityField(
        {cdp: (np.array(list(f)) / 1000, list(f.values())) for cdp, f in functions.items()}
    )
    with tempfile.TemporaryDirectory() as folder:
        sn.write_velocities(Path(folder) / "picks", field, units, layout=layout)
        back = sn.read_velocities(Path(folder) / "picks")
    assert list(back) == list(field)
    for cdp, picks in field.items():
        np.testing.assert_allclose(
            [back[cdp].times, back[cdp].velocities], [picks.times, picks.velocities], rtol=1e-5
        )


POINTS = st.lists(
    st.tuples(st.integers(-3000, 3000), st.integers(0, 4000)),
    min_size=3,
    max_size=6,
    unique_by=(lambda p: abs(p[0]), lambda p: p[1]),
)


@given(
    st.sampled_from(["top", "bottom", "surgical"]),
    st.dictionaries(st.integers(1, 500), POINTS, min_size=1, max_size=3),
    st.booleans(),
    st.sampled_from(["mute.par", "mute.csv"]),
    st.sampled_from(["m", "ft"]),
)
def test_mutes_round_trip(kind, picks, symmetric, name, units):
    mute = sn.Mute(
        kind, {n: [(x, t / 1000) for x, t in points] for n, points in picks.items()}, "fldr", 0.024, symmetric
    )
    assume(all(np.linalg.matrix_rank(np.diff(points, axis=0), 1e-6) == 2 for points in mute.picks.values()))
    with tempfile.TemporaryDirectory() as folder:
        sn.write_mute(Path(folder) / name, mute, units)
        back = sn.read_mute(Path(folder) / name)
    assert (back.kind, back.key, back.taper, back.symmetric) == (kind, "fldr", 0.024, symmetric)
    offsets = np.arange(-3200.5, 3200, 37)
    for number in picks:
        ours, theirs = (np.array(each.zone(number, offsets)) for each in (back, mute))
        # Where a polygon has no width, it does not matter whether it is said to be there.
        ours, theirs = (np.where(zone[1] - zone[0] > 1e-7, zone, np.nan) for zone in (ours, theirs))
        np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_a_symmetric_mute_is_written_for_signed_offsets(tmp_path):
    sn.write_mute(tmp_path / "m.par", sn.Mute("top", {1: [(100, 0.2), (900, 0.8)]}), dt=0.004)
    words = [word for word in (tmp_path / "m.par").read_text().split() if "=" in word]
    assert words == ["mode=0", "ntaper=10", "xmute=-10000000,-900,-100,100,900", "tmute=0.8,0.8,0.2,0.2,0.8"]


@pytest.mark.parametrize(
    ("text", "at_minus_500"),
    [
        ("xmute=0,1000 tmute=0,1", 0.5),
        ("tmute=1,0 \\\nxmute=-1000,0 key=offset", 0.5),
        ("xmute=-1000,0,1000 tmute=2,0,1", 1.0),
        ("Offset (m);Time (ms)\n0;0\n1000;1000", 0.5),
    ],
)
def test_other_peoples_mutes(saved, text, at_minus_500):
    assert sn.read_mute(saved(text)).zone([1], [-500])[1] == pytest.approx(at_minus_500)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cdp=4\nxmute=0,1000\ntmute=0", "line 3, cdp 4: tmute has 1 value"),
        ("xmute=1,48 tmute=0,1 key=tracl", "against offset"),
        ("offset,time\n0,0.1\n1000,0.9\n0,0.2\n1000,1", "several times at the same offsets"),
        ("xmute=1 tmute=1 mode=2", "mode=2"),
        ("xmute=1 tmute=1 xmute=2 tmute=2", "one of each list per gather"),
    ],
)
def test_a_wrong_mute_names_its_place(saved, text, words):
    with pytest.raises(sn.SeisnbError, match=words):
        sn.read_mute(saved(text))
