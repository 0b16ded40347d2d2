"""Three readings, of 2, 4 and 9 m/s from 90°, 180° and 270°, under the headers that publishers give them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import citywind
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record
from citywind.notices.notes import Notes

SPEEDS, DIRECTIONS = [2, 4, 9], [90, 180, 270]


def rows(line, per_metre=1):
    return "".join(
        line.format(h=h, u=f"{u * per_metre:.5f}", d=d, tens=d // 10) + "\n"
        for h, (u, d) in enumerate(zip(SPEEDS, DIRECTIONS, strict=True))
    )


def read(folder, text, name="wind.csv", **reading):
    (folder / name).write_text(text, encoding="utf-8")
    return read_record(str(folder / name), asked := Reading(**reading)), asked.notes


# Each has its height, and its first reading's time in UTC if its clock is known.
MIDNIGHT = "2021-01-01T00:00"
FILES = {
    "joined": ("Time,WindDirectionDegrees,WindSpeedMPH\n" + rows("2021-01-01T0{h}:00Z,{d},{u}", 1 / 0.44704), None, MIDNIGHT),
    "legend": (
        "Station Height: 20 M\n\ndate: - Time (utc)\nwdsp: - Mean Wind Speed (knot)\nwddir: - Wind Direction (degree)\nclht: - Cloud base - 999 if clear\n\n"
        "date,ind,wdsp,ind,wddir\n" + rows("01-jan-2021 0{h}:00,2,{u},2,{d}", 3600 / 1852), None, MIDNIGHT,
    ),
    "buoy": ("#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n" + rows("2021 01 01 0{h} 00 {d} {u} MM"), None, None),
    "brazil": (
        "REGIAO:;CO\nData;Hora UTC;VENTO, DIREÇÃO HORARIA (gr);VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s)\n"
        + rows("2021/01/01;0{h}00 UTC;{d};20;{u}").replace(".", ","), None, MIDNIGHT,
    ),
    "french": ("Heure;Vitesse du vent (km/h);Rafales (km/h);Direction du vent\n" + rows("{h};{u};90;{d}", 3.6), None, None),
    "polish": ("czas,Prędkość wiatru [m/s],Kierunek wiatru\n" + rows("2021-01-01 0{h}:00,{u},{d}"), None, None),
    "australia": (
        "hc,Station Number,Year,Month,Day,Hour,Wind speed measured in km/h,Quality of wind speed,Wind direction measured in degrees,#\n"
        + rows("hc,1,2021,1,1,{h},{u},Y,{d},#", 3.6) + "hc,1,2021,1,1,9,150,W,10,#\n", None, None,
    ),
    "heights": ("variable_name,wind_speed,wind_direction\nheight,80,80\nunit,m/s,deg\n" + rows("2021-01-01 0{h}:00:00,{u},{d}"), 80, None),
    "sam": (
        "1,Town,XX,USA,2021,40,-100,500,-6,3\nmade up\nTemperature,Pressure,Speed,Direction,Speed,Direction\nC,atm,m/s,degrees,m/s,degrees\n"
        "2,2,40,40,80,80\n" + rows("10,1,1,5,{u},{d}"), 80, None,
    ),
    "open-meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.5,-2,90,3600,CET\n\n"
        "time,wind_speed_10m (km/h),wind_speed_100m (km/h),wind_direction_10m (°),wind_direction_100m (°)\n"
        + rows("2021-01-01T0{h}:00,1,{u},5,{d}", 3.6), 100, "2020-12-31T23:00",
    ),
    "canada": (
        "x,y,CLIMATE_IDENTIFIER,LOCAL_DATE,UTC_DATE,WINDCHILL,WIND_DIRECTION,WIND_DIRECTION_FLAG,WIND_SPEED,WIND_SPEED_FLAG\n"
        + rows("-75,45,61,2020-12-31 19:00:00,2021-01-01T0{h}:00:00,,{tens},,{u},", 3.6), None, MIDNIGHT,
    ),
    "meteostat": (
        "year,month,day,hour,wdir,wdir_source,wspd,wspd_source\n" + rows("2021,1,1,{h},{d},metar,{u},metar", 3.6) + "2021,1,1,9,10,metar,90,dwd_mosmix\n",
        None, MIDNIGHT,
    ),
    "ghcnh": (
        "STATION|DATE|wind_direction|wind_speed|wind_speed_Quality_Code\n" + rows("U|2021-01-01T0{h}:00:00|{d}|{u}|1") + "U|2021-01-01T09:00:00|10|40|w\n",
        None, MIDNIGHT,
    ),
    "réunion": (
        "NUM_POSTE;AAAAMMJJHH;FF;QFF;DD;QDD\n" + rows("97400001;202101010{h};{u};1;{d};1") + "97400001;2021010109;40;2;10;1\n",
        None, "2020-12-31T20:00",
    ),
    "dwd in 1999": ("STATIONS_ID;MESS_DATUM;FF_10;DD_10\n" + rows("3;1999123012{h}0;{u};{d}"), None, "1999-12-30T11:00"),
    "two digits": ("time (UTC),speed (m/s),direction\n" + rows("20/12/99 0{h}:00,{u},{d}"), None, "1999-12-20T00:00"),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_the_same_wind(tmp_path, name):
    text, height, first = FILES[name]
    record, notes = read(tmp_path, text)
    is_kept = np.isfinite(record.speeds)
    assert record.speeds[is_kept] == pytest.approx(SPEEDS, abs=1e-4)
    assert (record.directions[is_kept].tolist(), record.height, notes.warnings) == (DIRECTIONS, height, [])
    assert (record.utc_offset is None) == (first is None)
    if first:
        assert record.times[0] - 3600 * record.utc_offset == pd.Timestamp(first).timestamp()


def test_a_header_in_two_lines_and_a_unit_that_is_not_stated(tmp_path):
    text = "         Wind   Wind    Hi\n Time   Speed    Dir Speed\n--------\n" + rows("0{h}:00 {u} {d} 50", 3.6)
    record, notes = read(tmp_path, text, unit="km/h")
    assert (record.speeds.tolist(), record.directions.tolist(), notes.warnings) == (
        pytest.approx(SPEEDS),
        DIRECTIONS,
        [],
    )
    assert "names no unit of speed" in read(tmp_path, text)[1].warnings[0]


def test_beaufort_numbers_become_the_middles_of_their_classes(tmp_path):
    speeds = read(tmp_path, "wind:bft\n2\n4\n8\n")[0].speeds
    assert ((speeds > [1.6, 5.5, 17.2]) & (speeds < [3.3, 7.9, 20.7])).all()


def test_the_day_is_no_direction(tmp_path):
    assert np.isnan(read(tmp_path, "YYYY,MM,DD,hh,WSPD\n" + rows("2021,1,7,{h},{u}"))[0].directions).all()


def test_a_file_with_fewer_rows_than_it_lists_is_refused(tmp_path):
    with pytest.raises(citywind.InputError, match="3 of the 8,760 rows"):
        read(tmp_path, FILES["sam"][0].replace("-6,3", "-6,8760"))


def test_speeds_and_directions_in_two_files_are_joined_by_time(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Datum;Tid (UTC);Vindriktning\n2020-12-31;23:00:00;5\n" + rows("2021-01-01;0{h}:00:00;{d}")
    )
    (tmp_path / "b.csv").write_text("Datum;Tid (UTC);Vindhastighet\n" + rows("2021-01-01;0{h}:00:00;{u}"))
    record = read_record(str(tmp_path), Reading())
    assert (record.speeds.tolist(), record.directions.tolist()) == (SPEEDS, DIRECTIONS)


def test_the_nearest_of_two_stations_whose_places_stand_in_the_title(tmp_path):
    text = (
        "# 249  4.979  52.644  -2.4  A\n# 260  5.180  52.100  1.9  B\n# STN,YYYYMMDD,HH,DD,FH\n249,20210101,1,10,99\n"
    )
    record, _ = read(tmp_path, text + rows("260,20210101,{h},{d},{u}", 10), lonlat=(5.2, 52))
    assert (record.speeds.tolist(), record.place) == (SPEEDS, (5.18, 52.1))


def test_a_mesoscale_series_at_the_height_that_is_asked_for(tmp_path):
    fields = {
        "WS": (("time", "height"), np.outer(SPEEDS, [1, 2.0])),
        "WD": (("time", "height"), np.outer(DIRECTIONS, [1, 1])),
    }
    xr.Dataset(fields, {"time": pd.date_range("2021", periods=3, freq="h"), "height": [50, 100]}).to_netcdf(
        tmp_path / "n.nc"
    )
    record = read_record(str(tmp_path / "n.nc"), Reading(wanted=(50, None)))
    assert (record.speeds.tolist(), record.directions.tolist(), record.height) == (SPEEDS, DIRECTIONS, 50)
    with pytest.raises(citywind.InputError, match="wind at 50, 100 m, and none at 75 m"):
        read_record(str(tmp_path / "n.nc"), Reading(wanted=(75, None)))


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured on the town hall"])
    sheets = {
        "wind": [["time", "speed (m/s)"], *zip(pd.date_range("2021", periods=3, freq="h"), SPEEDS, strict=True)],
        "curve": [["Rotor diameter: 3 m"], ["Speed (miles per hour)", "Power (Watts)"], [10, 100], [50, 1500]],
    }
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
        book.save(tmp_path / f"{name}.xlsx")
    record = read_record(str(tmp_path / "wind.xlsx"), Reading())
    assert (record.speeds.tolist(), np.diff(record.times).tolist()) == (SPEEDS, [3600, 3600])
    with pytest.raises(citywind.InputError, match=r"sheets wind, curve\. Pick one"):
        read_turbine(str(tmp_path / "curve.xlsx"), Notes())
    assert read_turbine(f"{tmp_path}/curve.xlsx#curve", Notes())[1:] == (
        pytest.approx([4.4704, 22.352]),
        [0.1, 1.5],
        1.5,
        3,
    )


def test_a_curve_holds_its_last_power_up_to_the_cut_out_that_is_stated(tmp_path):
    points = (
        '<DataTable><DataPoint WindSpeed="3" PowerOutput="20"/><DataPoint WindSpeed="12" PowerOutput="{}"/></DataTable>'
    )
    tables = "".join(
        f'<PerformanceTable AirDensity="{air}"><StartStopStrategy HighSpeedCutOut="20"/>{points.format(watts)}</PerformanceTable>'
        for air, watts in ((1.0, 1200), (1.225, 1500))
    )
    (tmp_path / "t.wtg").write_text(f'<WindTurbineGenerator RotorDiameter="2.5">{tables}</WindTurbineGenerator>')
    assert read_turbine(str(tmp_path / "t.wtg"), Notes())[1:] == ([3, 12, 20], [0.02, 1.5, 1.5], 1.5, 2.5)
    skystream = read_turbine("Skystream3.7", notes := Notes())
    assert (skystream.speeds[-1], skystream.powers[-1], notes.warnings) == (25, skystream.powers[-2], [])
