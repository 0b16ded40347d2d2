"""One wind in every format must give one climate."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import citywind
from citywind.grid import Grid
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.climate import read_climate
from citywind.notices.notes import Notes
from citywind.physics.compass import POINTS
from tests.towns import CRS, NORTH, WEST, placed, write_raster

CELLS = Grid(CRS, WEST, NORTH, 250, 2, 8)
# Three hours from the west at 6 m/s, one from the north at 4, and a calm.
HOURS = [(6.0, 270), (6.0, 270), (6.0, 270), (4.0, 360), (0.0, 0)]
KNOTS = 3600 / 1852


def climate(wind, rose=None, **settings):
    settings = {"wind_roughness": 0.14} | settings  # so that a mean at 10 m is the regional wind itself
    return read_climate(citywind.Settings(heights="unused", wind=wind, rose=rose, **settings), CELLS, CRS, Notes())


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def rows(pattern, missing, factor=1):
    return (
        "".join(pattern.format(speed=speed * factor, direction=direction) + "\n" for speed, direction in HOURS)
        + pattern.format(speed=missing, direction=missing)
        + "\n"
    )


RECORDS = {
    "a.epw": "LOCATION,Leeds,-,GBR,x,1,53.8,-1.5,0,50\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    + rows("2001,1,1,1,0,?9?9," + "9," * 14 + "{direction},{speed}" + ",9" * 13, 999),
    "tmy3.csv": '723170,"GREENSBORO",NC,-5.0,36.1,-79.9,273\nDate (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wdir source,'
    "Wspd (m/s),Wspd source,Wspd uncert (code)\n" + rows("01/01/1988,01:00,{direction},A,{speed},A,7", -9900),
    "umep.txt": "%iy id it imin Q* QH QE Qs Qf Wind RH Td press rain Kdn snow ldown fcld wuh xsmd lai Kdiff Kdir Wd\n"
    + rows("2018 1 0 0" + " -999" * 5 + " {speed}" + " -999" * 13 + " {direction}", -999),
    "midas.csv": "Conventions,G,BADC-CSV,1\nlong_name,mean_wind_speed,Mean wind speed,knots\ndata\n"
    "ob_end_time,version_num,mean_wind_dir,mean_wind_speed,max_gust_speed,mean_wind_speed_q\n"
    + rows("1991-12-01 01:00:00,1,{direction},{speed},40,9", "NA", KNOTS)
    + "1991-12-01 01:00:00,0,90,50,60,9\nend data\n",
    "plain.csv": "Wind at the depot\n\nWindSpeed [km/h];Wind Direction\n"
    + rows("{speed};{direction}", "", 3.6).replace(".", ","),
    "units.txt": "speed\tdirection\nmph\tdeg\n" + rows("{speed}\t{direction}", "n/a", 1 / 0.44704),
    "named.csv": "speed,direction\n6,W\n6,west\n6,w\n4,N\n0,Calm\n",
    "components.csv": "time,u,v\n1,6,0\n2,6,0\n3,6,0\n4,0,-4\n5,0,0\n",
}


def assert_is_the_wind(found):
    np.testing.assert_allclose(found.regional_speed, 22 / 5, rtol=1e-6)
    assert found.frequency == pytest.approx([0.25, 0, 0, 0, 0, 0, 0.75, 0])
    assert found.speed_share[[0, 6]] == pytest.approx([4 / 5.5, 6 / 5.5])


@pytest.mark.parametrize("name", RECORDS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_records(tmp_path, name, encoding):
    assert_is_the_wind(climate(written(tmp_path / name, RECORDS[name].replace("\n", "\r\n"), encoding)))


def test_era5_takes_the_nearest_point(tmp_path):
    u, v = np.ones((2, 5, 2, 2))
    u[:, 0, 1], v[:, 0, 1] = [6, 6, 6, 0, 0], [0, 0, 0, -4, 0]
    axes = {
        "valid_time": pd.date_range("2020", periods=5, freq="h"),
        "latitude": [52.75, 52.5],
        "longitude": [357.75, 358.0],
    }
    xr.Dataset({"u10": (list(axes), u), "v10": (list(axes), v)}, axes).to_netcdf(tmp_path / "era5.nc")
    assert_is_the_wind(climate(tmp_path / "era5.nc"))


def test_wasp_tab_with_its_own_height(tmp_path):
    text = "A mast\n53.8 -1.5 50.0\n4 1.0 0.0\n25 0 0 75\n2.0 0 0 0 0\n6.0 1000 0 0 500\n10.0 0 0 0 500\n"
    found = climate(written(tmp_path / "mast.tab", text), sectors=4)
    np.testing.assert_allclose(found.regional_speed, 5.5 * np.log(10 / 0.14) / np.log(50 / 0.14))
    assert found.frequency * found.speed_share * 5.5 == pytest.approx([1, 0, 0, 4.5])


def test_noabl_text_and_a_raster_of_means(tmp_path):
    text = "Speed at 10 m\n(300, 304) " + " 9.9;" * 100 + "\n(400, 304)  5.0; 6.0; 7.0;\n(400, 305)  1.0; 1.0;\n"
    assert climate(written(tmp_path / "speed10.asc", text)).regional_speed[0] == pytest.approx(
        0.925 * np.repeat([5, 6], 4)
    )
    raster = write_raster(tmp_path / "means.tif", [[5, 6]], placed(1000))
    assert climate(raster).regional_speed[0] == pytest.approx(np.repeat([5, 6], 4))


def test_directions_rounded_to_ten_degrees_carry_no_bias(tmp_path):
    text = "speed,direction\n" + "".join(f"5,{direction}\n" for direction in range(10, 361, 10)) + "5,VRB\n5,990\n"
    assert climate(written(tmp_path / "station.csv", text)).frequency == pytest.approx(np.full(8, 1 / 8))


def test_a_rose_of_twelve_is_shared_by_overlap(tmp_path):
    text = "direction,frequency\n" + "".join(f"{30 * n},{int(n == 1)}\n" for n in range(12))
    assert climate(5, written(tmp_path / "rose.csv", text)).frequency[:2] == pytest.approx([0.25, 0.75])


def test_a_rose_that_repeats_north_to_close_its_plot(tmp_path):
    text = "direction,frequency\n0,40\n90,20\n180,20\n270,20\n360,40\n"
    assert climate(5, written(tmp_path / "rose.csv", text), sectors=4).frequency[0] == pytest.approx(0.4)


def test_a_record_gives_its_weibull_shape(tmp_path):
    speeds = 6 * np.random.default_rng(1).weibull(2.4, 20_000)
    pd.DataFrame({"speed": speeds, "direction": 200}).to_csv(tmp_path / "record.csv", index=False)
    assert climate(tmp_path / "record.csv").weibull_shape == pytest.approx(np.full(8, 2.4), abs=0.05)


@given(
    shares=st.lists(st.integers(1, 400), min_size=16, max_size=16),
    separator=st.sampled_from([",", ";", "\t", "|", "  "]),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    title=st.sampled_from(["", "Wind direction at Göteborg\n\n", "# exported 2024\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    scale=st.sampled_from([(100, ""), (1, "%")]),
    named=st.booleans(),
)
def test_a_rose_however_it_is_saved(
    tmp_path_factory, shares, separator, decimal, encoding, title, line_end, case, scale, named
):
    def cell(number):
        text = f"{number:.4f}".replace(".", decimal)
        return f'"{text}"' if decimal == separator else text

    lines = [case(f"direction{separator}frequency")]
    for position, share in enumerate(shares):
        direction = case(POINTS[position]) if named else cell(22.5 * position)
        lines.append(direction + separator + cell(share / 10 / scale[0]) + (scale[1] if decimal != separator else ""))
    path = written(tmp_path_factory.getbasetemp() / "rose.csv", title + line_end.join(lines), encoding)
    assert climate(5, path, sectors=16).frequency == pytest.approx(np.array(shares) / sum(shares))


@given(st.sampled_from(list(RECORDS)), st.randoms(use_true_random=False))
def test_a_damaged_record_is_read_or_refused_in_plain_words(tmp_path_factory, name, random):
    text = list(RECORDS[name])
    for _ in range(random.randint(1, 6)):
        text[random.randrange(len(text))] = random.choice(['"', ",", ";", "\n", "", "-", "e", " ", "9"])
    path = written(tmp_path_factory.getbasetemp() / name, "".join(text[: random.randint(len(text) // 2, len(text))]))
    try:
        assert climate(path).frequency.sum() == pytest.approx(1)
    except citywind.InputError as error:
        assert name in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,direction\n5,270\nfive,270\n", "line 3, column speed: 'five' is not a number"),
        ("speed,direction\n5,270\n5,400\n", "line 3, column direction: '400' is not a direction"),
        ("speed,direction\n5,270\n500,270\n", "impossible wind speed"),
        ("speed,direction\n5,5,270\n4,5,90\n", "semicolons"),
        ("speed_10m,speed_50m\n4,5\n", "several columns of speeds.*`speed_column`"),
        ("direction,frequency\n0,1\n", "Give it as `rose`"),
        ("temperature,rain\n4,5\n", "no header that citywind knows"),
        ("speed,direction\n", "a header but no rows"),
        ("speed,direction\n#DIV/0!,270\n5,90\n", "line 2, column speed: '#DIV/0!' is not a number"),
        ("", "is empty"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(citywind.InputError, match=message):
        climate(written(tmp_path / "wind.csv", text))


def test_turbines_by_name_and_from_csv(tmp_path):
    skystream = read_turbine("skystream", Notes())
    assert (skystream.rated_power, skystream.speeds[0], skystream.powers[0]) == (2.1, 0.56, -0.018)
    assert "generic" in read_turbine("generic", Notes()).name
    curve = read_turbine(str(written(tmp_path / "a.csv", 'Wind (m/s),Power (W)\n2.5,0\n10,"1,500"\n')), Notes())
    assert curve.powers == [0, 1.5]
    for text, message in (
        ('speed,power (W)\n3,0\n10,"1,500"\n', "decimal comma"),
        ("speed,power\n3,0\n9,1500\n", "unit of power"),
    ):
        with pytest.raises(citywind.InputError, match=message):
            read_turbine(str(written(tmp_path / "b.csv", text)), Notes())
    with pytest.raises(citywind.InputError, match=r"BergeyExcel10.*BergeyExcel15"):
        read_turbine("bergey", Notes())


@pytest.mark.parametrize(
    "text",
    [
        "speed;power (W)\n2,5;0\n10;1.500\n",
        "speed,power\n-,W\n2.5,0\n10,1500\nSource: the maker\n",
        'note,speed,power (kW)\n"two\nlines",2.5,0\n,10,1.5\n',
        "2.5 0\n10 1.5\n",
    ],
)
def test_a_power_curve_however_it_is_saved(tmp_path, text):
    assert read_turbine(str(written(tmp_path / "curve.csv", text)), Notes())[1:3] == ([2.5, 10], [0, 1.5])


def test_a_rose_without_a_header(tmp_path):
    rose = written(tmp_path / "rose.csv", "N,10\nE,20\nS,30\nW,40\n")
    assert climate(5, rose, sectors=4).frequency == pytest.approx([0.1, 0.2, 0.3, 0.4])
