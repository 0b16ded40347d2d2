"""Files that look ordinary, and mean something else. Where one is refused, doing what it says gives the right answer."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import citywind
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.masts import read_masts
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record, read_rose
from citywind.notices.notes import Notes
from citywind.physics.compass import POINTS
from tests.towns import box, write_shapes

TIMES = pd.date_range("2023-01-01", periods=160, freq="6h")
SPEEDS = np.random.default_rng(0).integers(10, 90, 160) / 10
DIRECTIONS = 90.0 * (1 + np.arange(160) % 4) - 45 * (np.arange(160) % 3 == 0)
STAMPS = TIMES.strftime("%Y-%m-%dT%H:%M:%SZ")


def saved(folder, content, name="wind.csv", encoding="utf-8"):
    text = pd.DataFrame(content).to_csv(index=False) if isinstance(content, dict | pd.DataFrame) else content
    (folder / name).write_text(text, encoding=encoding)
    return str(folder / name)


def assert_is_the_wind(record, height=None):
    np.testing.assert_allclose(record.speeds, SPEEDS, atol=0.01)
    np.testing.assert_allclose(record.directions % 360, DIRECTIONS % 360, atol=0.1)
    np.testing.assert_array_equal(record.times, TIMES.as_unit("s").astype("int64"))
    assert record.height == height


def lines(form, **more):
    rows = zip(TIMES, SPEEDS, DIRECTIONS, *more.values(), strict=True)
    return "".join(form.format(t=t, u=u, d=d, **dict(zip(more, rest, strict=True))) + "\n" for t, u, d, *rest in rows)


IN_JAPANESE = [POINTS[int(d / 22.5) % 16].translate(str.maketrans("NESW", "北東南西")) for d in DIRECTIONS]
EAST, NORTH = -SPEEDS * np.sin(np.radians(DIRECTIONS)), -SPEEDS * np.cos(np.radians(DIRECTIONS))
OF_DMI = [
    {"observed": stamp, "parameterId": name, "stationId": "06180", "value": value}
    for stamp, u, d in zip(STAMPS, SPEEDS, DIRECTIONS, strict=True)
    for name, value in (("wind_speed", u), ("wind_dir", d), ("wind_max", 30), ("temp_dry", 4))
]
PUBLISHED = {
    "fmi": (
        "Havaintoasema,Vuosi,Kuukausi,Päivä,Aika [Paikallinen aika],Keskituulen nopeus [m/s],Kovin keskituulen nopeus [m/s],Tuulen suunnan keskiarvo [°]\n"
        + lines("A,{t.year},{t.month},{t.day},{t:%H:%M},{u},30,{d}"), None,
    ),
    "older fmi": ("Year,m,d,Time,Time zone,Wind direction (deg),Wind speed (m/s)\n" + lines("{t:%Y,%m,%d,%H:%M},UTC,{d},{u}"), None),
    "meteoswiss": ("station_abbr;reference_timestamp;fkl010h1;dkl010h0;fkl010h0\n" + lines("BER;{t:%d.%m.%Y %H:%M};30;{d};{u}"), None),
    "meteoswiss in km/h": ("stn;time;dkl010z0;fu3010z0\n" + lines("BER;{t:%Y%m%d%H%M};{d};{k:.2f}", k=3.6 * SPEEDS), None),
    "dmi": (pd.DataFrame(OF_DMI), None),
    "dmi's own": (json.dumps({"features": [{"geometry": {"coordinates": [12.6, 55.6]}, "properties": row} for row in OF_DMI]}), None),
    "aemet by the hour": (json.dumps([{"idema": "1", "fint": t, "vv": u, "vmax": 30, "dv": d} for t, u, d in zip(STAMPS, SPEEDS, DIRECTIONS, strict=True)]), None),
    "symphonie pro": (
        "Export Parameters\nUnits:\tm/s\n\nData\nTimestamp\tCh1_Anem_58.00m_E_Avg_m/s\tCh1_Anem_58.00m_E_SD_m/s\tCh1_Anem_58.00m_E_Min_m/s\t"
        "Ch13_Vane_57.00m_S_Avg_Deg\tCh13_Vane_57.00m_S_GustDir_Deg\n" + lines("{t}\t{u}\t1\t0\t{d}\t5"), 58,
    ),
    "symphonie": (
        "Channel #\t1\nDescription\tNRG #40C Anem\nHeight\t50 m\nUnits\tmph\n\nChannel #\t7\nDescription\t#200P Wind Vane\nHeight\t48 m\nUnits\tdeg\n\n"
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH7Avg\tCH7SD\n" + lines("{t:%m/%d/%Y %H:%M}\t{k:.3f}\t1\t{d}\t5", k=SPEEDS / 0.44704), 50,
    ),
    "radians": ({"time": TIMES, "speed": SPEEDS, "direction (rad)": np.radians(DIRECTIONS)}, None),
    "components beside it": ({"time": TIMES, "u_100": EAST, "v_100": NORTH, "ws_100m": SPEEDS}, 100),
    "a column of one height": ({"time": TIMES, "height (ft)": 100, "speed": SPEEDS, "dir": DIRECTIONS}, 30.48),
    "an overlap": (pd.DataFrame({"time": TIMES, "speed": SPEEDS, "dir": DIRECTIONS}).iloc[[*range(160), *range(90)]], None),
}  # fmt: skip


@pytest.mark.parametrize("name", PUBLISHED)
def test_publishers_files(tmp_path, name):
    content, height = PUBLISHED[name]
    assert_is_the_wind(read_record(saved(tmp_path, content), Reading()), height)


def test_jma_in_shift_jis_leaves_out_what_it_doubts(tmp_path):
    header = "ダウンロードした時刻：2026/01/05\n\n" + ",東京" * 5 + "\n年月日時" + ",風速(m/s)" * 5
    header += "\n,,,風向,風向,\n,,品質情報,,品質情報,均質番号\n"
    rows = lines("{t:%Y/%m/%d %H:%M:%S},{u},8,{j},8,1", j=IN_JAPANESE)
    assert_is_the_wind(read_record(saved(tmp_path, header + rows, encoding="cp932"), Reading()))
    doubted = read_record(
        saved(tmp_path, header + rows + "2024/1/1 0:00:00,40,2,静穏,8,1\n", encoding="cp932"), Reading()
    )
    assert np.isnan(doubted.speeds[-1])


def test_aemets_daily_directions_are_tens_with_codes(tmp_path):
    text = "fecha;indicativo;dir;velmedia;horaHrMax\n2025-01-01;A;27;1,5;Varias\n2025-01-02;A;99;2,5;08:00\n2025-01-03;A;88;3,5;09:00\n"
    record = read_record(saved(tmp_path, text), reading := Reading())
    np.testing.assert_array_equal(record.directions, [270, np.nan, np.nan])
    assert (record.speeds.tolist(), record.step) == ([1.5, 2.5, 3.5], 86_400)
    assert "gust" in reading.notes.warnings[0]


@pytest.mark.parametrize(("written", "unit"), [(np.radians(DIRECTIONS), "rad"), (DIRECTIONS / 10, "tens of degrees")])
def test_directions_that_are_not_degrees_are_refused_until_the_header_says_what_they_are(tmp_path, written, unit):
    with pytest.raises(citywind.InputError, match=rf"direction \({unit}\)"):
        read_record(saved(tmp_path, {"time": TIMES, "speed": SPEEDS, "direction": written}), Reading())
    assert_is_the_wind(
        read_record(saved(tmp_path, {"time": TIMES, "speed": SPEEDS, f"direction ({unit})": written}), Reading())
    )


def test_a_vane_that_never_moves_gives_no_rose(tmp_path):
    rose = read_rose(saved(tmp_path, {"time": TIMES, "speed": SPEEDS, "direction": 180}), reading := Reading())
    assert rose.directed_share == 0
    assert any("stuck" in warning for warning in reading.notes.warnings)


def test_weights_count(tmp_path):
    states = {"wind_direction": [90, 90, 270, 270], "wind_speed": [2, 10, 2, 10], "weight": [0.1, 0.1, 0.7, 0.1]}
    for reading in Reading(), Reading(speed_column="wind_speed"):
        rose = read_rose(saved(tmp_path, states), reading)
        assert rose.mean_speed == pytest.approx(0.8 * 2 + 0.2 * 10)
        assert rose.by_sector(4, 0)[0] == pytest.approx([0, 0.2, 0, 0.8])


def two_series(name, first, second):
    one = pd.DataFrame({"time": TIMES, name: first, "speed": SPEEDS, "direction": DIRECTIONS})
    return pd.concat([one, one.assign(**{name: second}, speed=SPEEDS + 2)]).sort_values("time", kind="stable")


def test_of_a_row_for_each_height_one_is_chosen(tmp_path):
    assert_is_the_wind(read_record(saved(tmp_path, two_series("height (m)", 10, 80)), Reading()), 10)
    path = saved(tmp_path, two_series("height", 40, 80))
    with pytest.raises(citywind.InputError, match=r"40, 80 m.*wind_height"):
        read_record(path, Reading())
    assert_is_the_wind(read_record(path, Reading(wanted=(40, None))), 40)


@pytest.mark.parametrize("name", ["station", "Messstelle"])
def test_a_row_for_each_station_is_refused_until_one_is_kept(tmp_path, name):
    both = two_series(name, "Quay", "Moor")
    with pytest.raises(citywind.InputError, match=r"Quay.*Keep the rows of one"):
        read_record(saved(tmp_path, both), Reading())
    assert_is_the_wind(read_record(saved(tmp_path, both[both[name] == "Quay"]), Reading()))


def test_times_of_day_get_no_date(tmp_path):
    record = read_record(saved(tmp_path, {"time": TIMES.strftime("%H:%M"), "speed": SPEEDS}), Reading())
    np.testing.assert_array_equal(record.times, 6 * 3600 * np.arange(160))


@pytest.mark.parametrize(
    ("name", "cure"),
    [("speed (km/day)", {"unit": "m/s"}), ("speed [Hz]", {"unit": "m/s"}), ("ws 850 hPa", {"wanted": (200, None)})],
)
def test_what_a_header_states_and_is_not_understood_is_refused(tmp_path, name, cure):
    path = saved(tmp_path, {"time": TIMES, name: SPEEDS, "dir": DIRECTIONS})
    with pytest.raises(citywind.InputError, match="wind_unit" if "unit" in cure else "wind_height"):
        read_record(path, Reading())
    assert_is_the_wind(read_record(path, Reading(**cure)))


def test_a_refusal_shows_the_header_and_the_column_flags_then_win(tmp_path):
    path = saved(tmp_path, {"when": STAMPS, "a1": SPEEDS, "b2": DIRECTIONS})
    with pytest.raises(citywind.InputError, match=r"when, a1, b2.*speed_column.*direction_column"):
        read_record(path, Reading())
    assert_is_the_wind(read_record(path, Reading("a1", "b2")))
    path = saved(tmp_path, {"time": TIMES, "U-40": 1, "U-120": SPEEDS, "Dir-40": 5, "Dir-120": DIRECTIONS})
    assert_is_the_wind(read_record(path, Reading("U-120")), 120)


def test_netcdf_with_times_as_text(tmp_path):
    variables = {"ws": ("Time", SPEEDS), "wd": ("Time", np.radians(DIRECTIONS), {"units": "radian"})}
    xr.Dataset(variables, {"Time": list(TIMES.strftime("%Y-%m-%d_%H:%M:%S"))}).to_netcdf(tmp_path / "wrf.nc")
    assert_is_the_wind(read_record(str(tmp_path / "wrf.nc"), Reading()))


def test_a_data_arrays_unit_is_used_or_refused(tmp_path):
    town = write_shapes(tmp_path / "town.gpkg", [box(0, 0, 20, 20)], height=[9])
    series = xr.DataArray(np.full(160, 18.0), {"time": TIMES}, name="wind_speed")
    raster = xr.DataArray(
        np.full((3, 3), 18.0), {"y": 305e3 + np.arange(-1, 2) * 1e3, "x": 4e5 + np.arange(-1, 2) * 1e3}
    )
    for array in series, raster:
        assert "5.00 m/s" in citywind.check(footprints=town, wind=array.assign_attrs(units="km h-1"))["wind"]
        with pytest.raises(citywind.InputError, match="W m-2"):
            citywind.check(footprints=town, wind=array.assign_attrs(units="W m-2"))


@pytest.mark.parametrize(
    "text",
    [
        "Wind speed (m/s),3,6,9,12\nPower (kW),0,0.5,1.2,2.4\n",
        "speed (mph),speed (m/s),power (W)\n6.711,3,0\n13.422,6,500\n20.132,9,1200\n26.843,12,2400\n",
        "Wind;Output\n3 m/s;0 W\n6 m/s;500 W\n9 m/s;1,200 W\n12 m/s;2.4 kW\n",
        "Bin,Hub height wind speed (m/s),Power output (kW),Combined standard uncertainty (kW)\n1,3,0,1\n2,6,.5,1\n3,9,1.2,1\n4,12,2.4,1\n",
    ],
)
def test_power_curves_as_makers_print_them(tmp_path, text):
    curve = read_turbine(saved(tmp_path, text), Notes())
    assert (*curve.speeds, *curve.powers) == pytest.approx((3, 6, 9, 12, 0, 0.5, 1.2, 2.4), abs=1e-3)


@pytest.mark.parametrize("heading", ["Annual energy output (kWh)", "Power (%)", "Power (hp)"])
def test_what_is_no_power_curve_is_refused(tmp_path, heading):
    with pytest.raises(citywind.InputError, match="kW"):
        read_turbine(saved(tmp_path, {"wind speed (m/s)": [4, 5, 6], heading: [10, 50, 90]}), Notes())


def test_masts_with_altitudes_or_a_column_for_each_height(tmp_path):
    places = {"x": [1, 2], "y": [3, 4]}
    with pytest.raises(citywind.InputError, match="altitude"):
        read_masts(saved(tmp_path, places | {"z": [107, 109], "wind_speed": 4}), None, Notes())
    masts, _ = read_masts(saved(tmp_path, places | {"z": [107, 109], "height": 20, "wind_speed": 4}), None, Notes())
    assert masts.height.tolist() == [20, 20]
    masts, _ = read_masts(saved(tmp_path, places | {"ws_20m": [4, 5], "ws_30m": [6, None]}), None, Notes())
    assert masts[["x", "height", "measured"]].to_numpy().tolist() == [[1, 20, 4], [1, 30, 6], [2, 20, 5]]


def test_every_failed_check_of_ghcnh_is_left_out(tmp_path):
    flags = [
        *((letter, "343") for letter in "abcdefhiklmnoprstuvwx"),
        ("5", "220"),
        ("5", "343"),
        ("z", "343"),
        ("A", "343"),
    ]
    rows = "".join(f"U|{stamp}|90|4|{flag}|{source}\n" for stamp, (flag, source) in zip(STAMPS, flags, strict=False))
    header = "STATION|DATE|wind_direction|wind_speed|wind_speed_Quality_Code|wind_speed_Source_Code\n"
    np.testing.assert_array_equal(
        read_record(saved(tmp_path, header + rows), Reading()).times, TIMES.as_unit("s").astype("int64")[22:25]
    )
