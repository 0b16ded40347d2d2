"""One wind as each publisher writes it. Its mean is worked out here, from the numbers that go into the file."""

import gzip
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import citywind
from citywind.grid import Grid
from citywind.inputs import files
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.climate import read_climate
from citywind.inputs.wind.masts import read_masts
from citywind.notices.notes import Notes
from tests.towns import CRS, NORTH, WEST, box, placed, run, write_raster

RANDOM = np.random.default_rng(0)
HOURS = pd.DataFrame(
    {
        "t": pd.date_range("2021-03-01", periods=400, freq="h"),
        "u": np.append(9.9, (5 * RANDOM.weibull(2, 399) + 0.1).round(1)),
        "d": RANDOM.choice([270, 270, 270, 360, 260, 280], 400),
    }
)
CELLS = Grid(CRS, WEST, NORTH, 250, 2, 2)  # at 2.0°W 52.6°N


def lines(write):
    return "".join(write(*hour) + "\n" for hour in HOURS.itertuples(index=False))


def isd_line(t, u, d):
    return f"0100999990{'9' * 5}{t:%Y%m%d%H%M}4+52600-002000FM-12+001099999V020{d:03}1N{10 * u:04.0f}1"


# Each is the text, its height, and the roughness under it.
FILES = {
    "power.csv": (
        "-BEGIN HEADER-\n-END HEADER-\nYEAR,MO,DY,HR,WS10M,WS50M,WD50M\n"
        + lines(lambda t, u, d: f"{t:%Y,%m,%d,%H},1.5,{u},{d}"),
        50,
        0.14,
    ),
    "psm.csv": (
        "Source,Location ID,Time Zone\nNSRDB,1,-5\nYear,Month,Day,Hour,Minute,Wind Direction,Wind Speed\n"
        + lines(lambda t, u, d: f"{t:%Y,%m,%d,%H},30,{d},{u}"),
        2,
        0.14,
    ),
    "meteostat.csv": ("time,temp,wdir,wspd,wpgt\n" + lines(lambda t, u, d: f"{t},8,{d},{3.6 * u:.2f},"), 10, 0.03),
    "bulk.csv": (lines(lambda t, u, d: f"{t:%Y-%m-%d,%H},8,4,70,,,{d},{3.6 * u:.2f},,1010,,3"), 10, 0.03),
    "canada.csv": (
        "Date/Time (LST),Wind Dir (10s deg),Wind Dir Flag,Wind Spd (km/h),Wind Chill\n"
        + lines(lambda t, u, d: f"{t},{d // 10},,{3.6 * u:.2f},"),
        10,
        0.03,
    ),
    "knmi.txt": (
        "FH = in 0.1 m/s\n\n# STN,YYYYMMDD,   HH,   DD,   FH,   FF\n\n"
        + lines(lambda t, u, d: f"  260,{t:%Y%m%d},{t.hour + 1:5},{d:5},{10 * u:5.0f},   10"),
        10,
        0.03,
    ),
    "produkt_ff.txt": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        + lines(lambda t, u, d: f" 3;{t:%Y%m%d%H}; 10; {u}; {d};eor")
        + " 3;2021050100; 10;-999;-999;eor\n",
        10,
        0.03,
    ),
    "try.dat": (
        "  RW  HW MM DD HH  WR  WG\n*** \n" + lines(lambda t, u, d: f"37 26 {t:%m %d} {t.hour + 1} {d} {u}"),
        10,
        0.14,
    ),
    "smhi.csv": (
        "Stationsnamn;Mäthöjd (meter över marken)\nX;14.0\n\nDatum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
        + lines(lambda t, u, d: f"{t:%Y-%m-%d;%X};{d};G;{u};G"),
        14,
        0.03,
    ),
    "france.csv": (
        "NUM_POSTE;LAT;LON;AAAAMMJJHH;FF;DD;FF2;T\n"
        + lines(lambda t, u, d: f"1;48;2;{t:%Y%m%d%H};1;90;;8\n2;52;-2;{t:%Y%m%d%H};{u};{d};;8"),
        10,
        0.03,
    ),
    "asos.csv": (
        "station,valid,drct,sknt,gust,peak_wind_drct\n"
        + lines(lambda t, u, d: f"Z,{t},{d},{u * 3600 / 1852:.3f},M,M\nZ,{t:%F %H}:20,{d},40,M,M"),
        10,
        0.03,
    ),
    "isd.csv": (
        '"STATION","DATE","WND"\n'
        + lines(lambda t, u, d: f'"1","{t:%FT%X}","{d:03},1,N,{10 * u:04.0f},1"')
        + '"1","2021-05-01T00:00:00","090,1,N,0500,3"\n',
        10,
        0.03,
    ),
    "isd-lite": (
        lines(lambda t, u, d: f"{t:%Y %m %d %H}    80    40 10110 {d:5} {10 * u:5.0f}     4 -9999 -9999"),
        10,
        0.03,
    ),
    "isd-raw": (lines(isd_line), 10, 0.03),
    "lcd2.csv": (
        "STATION,DATE,HourlyWindDirection,HourlyWindGustSpeed,HourlyWindSpeed\n"
        + lines(lambda t, u, d: f"USW00094728,{t:%FT%X},{d},,{u}")
        + "USW00094728,2021-05-01T00:00:00,VRB,,30s\n",
        10,
        0.03,
    ),
    "ghcnh.psv": (
        "STATION|DATE|wind_direction|wind_speed|wind_speed_Measurement_Code|wind_speed_Quality_Code\n"
        + lines(lambda t, u, d: f"X|{t:%FT%X}|{d}|{u}|N|5")
        + "X|2021-05-01T00:00:00|90|50|N|L\n",
        10,
        0.03,
    ),
    "tenths.csv": ("time,speed (0.1 m/s),direction\n" + lines(lambda t, u, d: f"{t},{10 * u:.0f},{d}"), 10, 0.03),
}


def read(path, **settings):
    notes = Notes()
    return read_climate(citywind.Settings(heights="unused", wind=path, **settings), CELLS, CRS, notes), notes


def regional(speed, height, roughness):
    aloft = speed * np.log(200 / roughness) / np.log(height / roughness)
    return aloft * np.log(10 / 0.14) / np.log(200 / 0.14)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("wrapper", ["", ".gz", ".zip"])
def test_unit_height_surface_and_clock_come_from_the_format(tmp_path, name, wrapper):
    (text, height, roughness), path = FILES[name], tmp_path / (name + wrapper)
    if wrapper == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(name, text)
    else:
        path.write_bytes(gzip.compress(text.encode()) if wrapper else text.encode())
    found, notes = read(path)
    np.testing.assert_allclose(found.regional_speed, regional(HOURS.u.mean(), height, roughness), rtol=1e-4)
    assert found.frequency[0] == pytest.approx((HOURS.d == 360).mean())
    assert found.record.step == 3600
    assert f"at {height} m over a roughness length of {roughness} m" in " ".join(notes.assumptions)
    assert "cover only 1 month" in " ".join(notes.warnings)


def test_lcd_version_1_is_in_miles_an_hour(tmp_path):
    rows = lines(lambda t, u, d: f"72505394728,{t:%FT%X},{d},{round(u)}")
    (tmp_path / "lcd.csv").write_text("STATION,DATE,HourlyWindDirection,HourlyWindSpeed\n" + rows)
    assert f"{0.44704 * HOURS.u.round().mean():.2f} m/s" in read(tmp_path / "lcd.csv")[1].inputs["wind"]


def test_dwd_takes_its_heights_from_the_files_beside_it(tmp_path):
    (tmp_path / "produkt_ff.txt").write_text(FILES["produkt_ff.txt"][0])
    (tmp_path / "Metadaten_Geraete_Windgeschwindigkeit_3.txt").write_text(
        "Stations_ID;Geo. Laenge [Grad];Geo. Breite [Grad];Geberhoehe ueber Grund [m];Von_Datum;eor;\n"
        "3;6.1;50.8;30;19500101;eor;\n3;6.1;50.8;16;20210310;eor;\ngeneriert: 01.01.2022\n"
    )
    expected = np.mean(HOURS.u * np.where(HOURS.t < "2021-03-10", np.log(16 / 0.03) / np.log(30 / 0.03), 1))
    found, notes = read(tmp_path)
    assert f"{expected:.2f} m/s at 16 m" in notes.inputs["wind"]
    assert found.origin.place == (6.1, 50.8)


def era5(path, times, clock="valid_time", **fields):
    axes = {clock: times, "latitude": [52.75, 52.5], "longitude": [-2.0, -1.75]}
    xr.Dataset(
        {name: (list(axes), np.broadcast_to(v, (len(times), 2, 2))) for name, v in fields.items()}, axes
    ).to_netcdf(path)
    return path


def test_era5_as_it_is_delivered(tmp_path):
    months, land = pd.date_range("2001", periods=36, freq="MS"), np.array([[np.nan, 9], [4, 9]])
    assert "4.50 m/s" in read(era5(tmp_path / "a.nc", months, u10=1.0, v10=1.0, si10=4.5))[1].inputs["wind"]
    with pytest.raises(citywind.InputError, match="monthly means of u and v"):
        read(era5(tmp_path / "b.nc", months.strftime("%Y%m%d").astype(int), "date", u10=1.0, v10=1.0))
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(era5(tmp_path / "c.nc", HOURS.t.values, tp=0.0), "accum.nc")
        archive.write(era5(tmp_path / "d.nc", HOURS.t.values, u10=land, v10=0.0), "instant.nc")
    assert "4.00 m/s" in read(tmp_path / "download.nc")[1].inputs["wind"]
    (tmp_path / "era5.grib").write_bytes(b"GRIB\0\0")
    with pytest.raises(citywind.InputError, match=r"GRIB.*NetCDF"):
        read(tmp_path / "era5.grib")


def test_atlases(tmp_path):
    for height in 10, 50, 100:
        write_raster(tmp_path / f"atlas/GBR_wind-speed_{height}m.tif", [[height / 20 + 2]], placed(1000))
    write_raster(tmp_path / "atlas/GBR_power-density_100m.tif", [[400]], placed(1000))
    assert "7.00 m/s at 100 m" in read(tmp_path / "atlas")[1].inputs["wind"]
    assert "4.50 m/s at 50 m" in read(tmp_path / "atlas", wind_height=50)[1].inputs["wind"]
    noabl = write_raster(tmp_path / "Speed45Raster.asc", [[6]], placed(1000))
    assert "5.55 m/s at 45 m" in read(noabl)[1].inputs["wind"]
    rows = "10 20 30 40\n{0} {0} {0} {0}\n2 2 2 2\n9 9 9 9\n2 2 2 2\n"
    (tmp_path / "site.lib").write_text("A site\n2 2 4\n0.0 0.1\n10 50\n" + rows.format(7) + rows.format(5))
    found, _ = read(tmp_path / "site.lib", sectors=4)
    np.testing.assert_allclose(found.regional_speed, regional(5 * np.sqrt(np.pi) / 2, 10, 0.1))
    assert found.frequency == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert found.weibull_shape == pytest.approx([2] * 4, abs=0.01)


def test_stuck_instruments_are_left_out_and_counted(tmp_path):
    record = HOURS.set_axis(["time", "speed", "direction"], axis=1).assign(direction=RANDOM.permutation(400) * 0.9)
    record.loc[50:99, "speed"], record.loc[200:299, "direction"] = 0, 45
    record.rename(columns={"speed": "speed (m/s)"}).to_csv(tmp_path / "mast.csv", index=False)
    _, notes = read(tmp_path / "mast.csv")
    assert f"{record.speed[record.speed > 0].mean():.2f} m/s" in notes.inputs["wind"]
    assert [warning.split(" of ")[0] for warning in notes.warnings[:2]] == ["50 readings", "100 directions"]


def test_a_broken_or_explosive_gzip(tmp_path, monkeypatch):
    packed = gzip.compress(("speed,direction\n" + "5,270\n" * 10**6).encode())
    (tmp_path / "cut.csv.gz").write_bytes(packed[:200])
    with pytest.raises(citywind.InputError, match=r"cut.csv.gz is not a whole"):
        read(tmp_path / "cut.csv.gz")
    (tmp_path / "bomb.csv.gz").write_bytes(packed)
    monkeypatch.setattr(files, "_ALWAYS_UNPACKED", 10**5)
    with pytest.raises(citywind.InputError, match="expands past the limit"):
        read(tmp_path / "bomb.csv.gz")


def test_a_curve_that_ends_at_rated_power(tmp_path):
    (tmp_path / "curve.csv").write_text("speed,power (W)\n3,0\n12,1000\n")
    read_turbine(str(tmp_path / "curve.csv"), notes := Notes())
    assert "ends at 12 m/s" in notes.warnings[0]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Łódź Śródmieście", "Gdańsk"], "cp1250"),
        (["Třebíč", "Plzeň"], "cp1250"),
        (["Москва центр", "Северный парк"], "cp1251"),
        (["東京タワー", "大阪の倉庫"], "cp932"),
        (["Göteborg", "Århus"], "cp1252"),
        (["Crèche", "Hôtel"], "cp1252"),
    ],
)
def test_names_in_code_pages(tmp_path, names, encoding):
    text = "name,x,y,height,wind_speed\n" + "".join(f"{name},1,2,10,5\n" for name in names)
    (tmp_path / "masts.csv").write_text(text, encoding)
    for chosen in None, encoding:
        assert read_masts(str(tmp_path / "masts.csv"), chosen, Notes())[0]["name"].tolist() == names
    frame = gpd.GeoDataFrame({"id": names, "height": 9}, geometry=[box(0, 0, 20, 20), box(50, 0, 20, 20)], crs=CRS)
    frame.to_file(tmp_path / "f.shp", encoding=encoding)
    (tmp_path / "f.cpg").unlink()
    assert run(tmp_path, footprints=tmp_path / "f.shp").buildings.id.tolist() == names


@pytest.mark.parametrize("name", ["meteostat.csv", "asos.csv", "france.csv"])
def test_a_publishers_columns_may_stand_in_any_order(tmp_path, name):
    separator = ";" if name == "france.csv" else ","
    rows = (line.split(separator)[::-1] for line in FILES[name][0].splitlines())
    (tmp_path / name).write_text("".join(f"{separator} ".join(row) + "\n" for row in rows))
    assert f"{HOURS.u.mean():.2f} m/s at 10 m" in read(tmp_path / name)[1].inputs["wind"]
