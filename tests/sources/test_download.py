"""From a place to its map, against services on loopback that serve the Barbican."""

import gzip
import json
import re
import socket
import subprocess
import sys
import time
import tomllib
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import rasterio
import shapely
from rasterio.features import shapes

import citywind
from citywind.inputs.remote import retries, web
from citywind.sources.gazetteer import find_town
from citywind.sources.interface import Source
from citywind.sources.station_list import read_station_list, stations_near
from citywind.sources.table import SOURCES
from citywind.sources.yearly_wind import Reanalysis
from tests.conftest import ROOT, needs
from tests.server import serving
from tests.towns import write_raster

# Where each service has the north-west corner of its survey. England's is where the Barbican really is.
CORNERS = {
    "england": (27700, 532_000, 181_950),
    "netherlands": (28992, 84_000, 448_000),
    "nrw": (25832, 366_000, 5_622_000),
    "france": (2154, 844_000, 6_319_000),
    "wales": (27700, 318_000, 177_000),
    "switzerland": (2056, 2_600_100, 1_199_900),
    "united-states": (32612, 425_000, 4_513_000),
}
RELEASE = "release/2026-11-18.0/theme=buildings/type=building"
STATIONS = """\
GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,(US)HCN_(US)CRN,WMO_ID,ICAO,ISO_CODE
UKM00003770,51.505,-0.131,5.0,,ST JAMES PARK,,,03770,,GB
UKI0000SHUT,51.51,-0.05,5.0,,RIVERSIDE AIRFIELD,,,,SHUT,GB
UKI0000DAYS,51.51,0.0,5.0,,OPEN BY DAY,,,,DAYS,GB
UKU00EGLC-1,51.505,0.055,5.8,,LONDON CITY,,,,EGLC,GB
UKI0000EGLL,51.478,-0.461,25.3,,HEATHROW,,,,EGLL,GB
"""


def bounds_of(service):
    crs, west, north = CORNERS[service]
    return tuple(
        gpd.GeoSeries([shapely.box(west + 60, north - 500, west + 560, north - 60)], crs=crs).to_crs(4326).total_bounds
    )


def write_buildings(folder, heights):
    """Traced from the LiDAR. Every second one has a height."""
    listed = []
    for number, (crs, west, north) in enumerate(CORNERS.values()):
        traced = shapes((heights > 6).astype("uint8"), heights > 6, transform=rasterio.Affine(1, 0, west, 0, -1, north))
        outlines = gpd.GeoSeries([shapely.geometry.shape(shape) for shape, _ in traced], crs=crs).loc[
            lambda outline: outline.area > 200
        ][:40]
        columns = {
            "id": [f"{number}-{n}" for n in range(40)],
            "height": [20, None] * 20,
            "num_floors": [None] * 40,
            "names": [{"primary": "Hall"}] * 40,
        }
        frame = gpd.GeoDataFrame(columns, geometry=outlines.to_crs(4326).values).astype({"num_floors": "Int32"})
        (path := folder / f"overture-files/{RELEASE}/part-{number}.zstd.parquet").parent.mkdir(
            parents=True, exist_ok=True
        )
        frame.to_parquet(path, write_covering_bbox=True, row_group_size=10)
        box = dict(zip(("xmin", "ymin", "xmax", "ymax"), frame.total_bounds, strict=True))
        listed.append(
            {"collection": "building", "bbox": box, "assets": {"aws": {"href": f"s3://bucket/{RELEASE}/{path.name}"}}}
        )
    (folder / "overture-files/release/2026-10-21.0").mkdir()
    (folder / "overture/2026-11-18.0").mkdir(parents=True)
    (folder / "overture/catalog.json").write_text('{"latest": "2026-11-18.0"}')
    pq.write_table(pa.Table.from_pylist(listed), folder / "overture/2026-11-18.0/collections.parquet")


def write_cloud_files(folder, service, layers):
    crs, west, north = CORNERS[service]
    names = {
        "wales": "wales_{role}_32bit_cog.tif",
        "switzerland": "files/{role}_2025_2600-1199_0.5_2056_5728.tif",
        "united-states": "files/{role}.tif",
    }
    for role, values in layers.items():
        path = folder / service / names[service].format(role=role)
        write_raster(path, values, rasterio.Affine(1, 0, west, 0, -1, north), crs, driver="COG", nodata=-9999)


def write_degrees(path, value, dtype, west=-1, north=52, side=1, **profile):
    write_raster(
        path,
        np.full((400, 400), value),
        rasterio.Affine(side / 400, 0, west, 0, -side / 400, north),
        4326,
        dtype,
        **profile,
    )


@pytest.fixture(scope="module")
def served(tmp_path_factory, real_data):
    folder, layers = tmp_path_factory.mktemp("services"), {}
    for role, name in ("dsm", "dsm"), ("dtm", "dem"):
        with rasterio.open(real_data / f"london-barbican/{name}_barb_1m_tif.tif") as file:
            layers[role] = file.read(1)[:580, :620]
        write_raster(folder / f"barbican_{role}.tif", layers[role])
    (folder / "places.json").write_text(json.dumps({name: corner[1:] for name, corner in CORNERS.items()}))
    write_buildings(folder, layers["dsm"] - layers["dtm"])
    for service in "wales", "switzerland", "united-states":
        write_cloud_files(folder, service, layers)
    tile = "Copernicus_DSM_COG_10_N51_00_W001_00_DEM"
    write_degrees(folder / f"copernicus/{tile}/{tile}.tif", 25, "float32")
    write_degrees(folder / "worldcover/ESA_WorldCover_10m_2021_v200_N51W003_Map.tif", 50, "uint8", -3, 54, 3, nodata=0)
    write_degrees(folder / "wsf3d/WSF3D_V02_BuildingHeight.tif", 135, "int16", nodata=-32767)
    (folder / "ghcnh/doc").mkdir(parents=True)
    (folder / "ghcnh/doc/ghcnh-station-list.csv").write_text(STATIONS)
    with serving(folder, ROOT / "tests/services.py") as server:
        yield server


@pytest.fixture
def server(served, monkeypatch):
    monkeypatch.setattr(retries, "PAUSES", (0.01,) * 4)
    for kind in Source, Reanalysis:
        monkeypatch.setattr(kind, "pause", 0)
    served.behave()
    return served


def addresses(server):
    return {name: f"{server.url}/{name}" for kind in SOURCES for name in kind.addresses}


def download(server, out, service="england", **settings):
    return citywind.download(
        **{"bounds": bounds_of(service), "address": addresses(server), "years": 1, "out": out} | settings
    )


def settings_in(folder):
    return tomllib.loads((folder / "city.toml").read_text(encoding="utf-8"))


def test_two_commands_map_the_barbican(server, command, tmp_path):
    flags = [f"--address={name}={url}" for name, url in addresses(server).items()]
    status, printed, _ = command(
        "download", f"--bounds={','.join(map(str, bounds_of('england')))}", "--years=2", "--out", tmp_path, *flags
    )
    assert (status, "has not yet run against the live services" in printed) == (0, True)
    assert "London City (UKU00EGLC-1)" in printed  # two nearer ones are shut, or read only by day
    assert all(entry["agent"].startswith("citywind/") for entry in server.requests())
    assert (
        not server.requests("copernicus")
        + server.requests("wsf3d")
        + server.requests("open-meteo")
        + server.requests("part-1")
    )

    server.behave()
    assert command("run", tmp_path / "city.toml")[0] == 0
    results = citywind.open_results(tmp_path / "results")
    assert not server.requests()
    assert results.turbines.roof_height[0] > 115  # one of its towers
    assert (results.turbines["name"][0], results.summary["inputs"]["wind"][-16:]) == ("Hall", "4.00 m/s at 10 m")
    with zipfile.ZipFile(results.folder / "city.qgz") as project:
        for text in (
            (results.folder / "report.html").read_text("utf-8"),
            project.read("city.qgs").decode(),
            (tmp_path / "LICENCES.txt").read_text("utf-8"),
        ):
            assert "© Environment Agency" in text
            assert "OpenStreetMap contributors, Overture" in text


@pytest.mark.parametrize("service", CORNERS)
def test_each_lidar_comes_at_2_m_and_what_is_unsurveyed_is_no_data(server, tmp_path, service):
    download(server, tmp_path, service)
    surveyed = []
    for path in (tmp_path / "dsm").iterdir():
        with rasterio.open(path) as tile:
            assert (tile.res, tile.crs.to_epsg()) == ((2, 2), CORNERS[service][0])
            surveyed.append(tile.read(1, masked=True).compressed())
    assert 4 * len(np.concatenate(surveyed)) == pytest.approx(580 * 620, rel=0.02)
    assert 130 < np.concatenate(surveyed).max() < 160


def test_the_winds_disagreement_sets_the_error(server, tmp_path):
    found = download(server, tmp_path)
    # By way of 200 m, from 10 m over a roughness of 0.03 m, and from 50 m over 0.14 m.
    airport = 4 * np.log(200 / 0.03) / np.log(10 / 0.03) * np.log(10 / 0.14) / np.log(200 / 0.14)
    modelled = 7 * np.log(10 / 0.14) / np.log(50 / 0.14)
    assert (found["airport_wind_speed"], found["reanalysis_wind_speed"]) == pytest.approx((airport, modelled), abs=0.01)
    assert settings_in(tmp_path)["wind_error"] == round(200 * (modelled - airport) / (modelled + airport))


def test_without_lidar_heights_are_filled_and_the_range_widens(server, tmp_path):
    found = download(server, tmp_path, no_lidar=True, reanalysis="open-meteo")
    assert any("50% have a height" in note for note in found.notes)
    assert any("non-commercial" in warning for warning in found.warnings)
    assert found["reanalysis_wind_speed"] == pytest.approx(7 * np.log(10 / 0.14) / np.log(100 / 0.14), abs=0.01)
    wide, narrow = (
        citywind.run(found["settings_file"], out=tmp_path / str(share), estimated_heights=share).turbines
        for share in (None, 0)
    )
    assert set(wide.roof_height) == {20, 13.5}
    assert (wide.roof_height == 13.5).tolist() == wide.height_is_estimated.astype(str).str.lower().eq("true").tolist()
    assert (wide.wind_speed_high > narrow.wind_speed_high).all()


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (429, "england"),
        ("error as 200", "england"),
        ("drop", "england"),
        ("drop", "part-0"),
        ("error as 200", "EGLC"),
        ("error as 200", "nasa"),
        (503, "worldcover"),
    ],
)
def test_a_passing_fault_changes_nothing(server, tmp_path, fault, name):
    server.behave(fault, name, times=2)
    assert download(server, tmp_path)["sources"].fetched.all()
    assert server.faults() == 2


def test_a_failed_service_costs_its_own_layer_and_is_tried_again(server, tmp_path):
    server.behave("error as 200", "england")
    found = download(server, tmp_path)
    assert found["sources"].query("not fetched").layer.tolist() == ["LiDAR"]
    assert "The service is busy" in found.warnings[0]
    assert "environment.data.gov.uk/survey" in found.warnings[0]
    assert settings_in(tmp_path)["dtm"] == "terrain.tif"

    server.behave()
    download(server, tmp_path)
    unsound = server.requests("SHUT") + server.requests("DAYS")  # these replies are not kept either
    assert (settings_in(tmp_path)["dtm"], len(server.requests())) == ("dtm", len(server.requests("england") + unsound))
    (tmp_path / "city.toml").write_text("# mine")
    assert download(server, tmp_path)["settings_file"].endswith("city.new.toml")
    assert (tmp_path / "city.toml").read_text() == "# mine"
    with pytest.raises(citywind.InputError, match="another area"):
        download(server, tmp_path, "france")


def test_frances_refusals_are_tried_again_and_a_missing_tile_costs_only_itself(server, tmp_path):
    server.behave(400, "france", times=7)  # more than the tries of one request
    assert download(server, tmp_path / "passing", "france")["sources"].fetched[0]
    server.behave()
    download(server, tmp_path / "whole", "france")
    corner = re.search("BBOX=[^&]+", server.requests("france")[-1]["path"])[0]
    server.behave(400, corner)
    found = download(server, tmp_path / "one", "france")
    assert any("1 of the 4 tiles" in warning for warning in found.warnings)
    assert settings_in(tmp_path / "one")["dsm"] == "dsm"


def test_no_bad_reply_is_kept_for_good(server, tmp_path):
    places = server.folder / "places.json"
    surveyed = places.read_text()
    places.write_text(json.dumps({"england": (0, 0)}))  # so that every tile is all zeros
    server.behave(404, "EGLC")
    found = download(server, tmp_path)
    places.write_text(surveyed)
    assert "London City (UKU00EGLC-1), as it has no recent record" in " ".join(found.notes)
    assert "dsm" not in settings_in(tmp_path)
    server.behave()
    download(server, tmp_path)
    assert (settings_in(tmp_path)["dsm"], settings_in(tmp_path)["wind"]) == ("dsm", "wind/UKU00EGLC-1")


def test_a_reply_that_trickles_is_given_up(server, tmp_path, monkeypatch):
    monkeypatch.setattr(web, "GRACE", 0.3)
    server.behave("trickle", "nasa")
    found = download(server, tmp_path, no_lidar=True)
    assert any("bytes a second" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("town", "airport"),
    [
        ("Amsterdam, NL", "Schipho"),
        ("New York City, US", "Laguardia"),
        ("Madrid, ES", "Barajas"),
        ("Créteil, FR", "Orly"),
    ],
)
def test_the_first_station_to_try_in_noaas_real_list(real_data, town, airport):
    path = real_data.parent / "sources/recorded/ghcnh/ghcnh-station-list.csv.gz"
    needs(path.exists(), "NOAA's list of stations")
    place = find_town(town)
    near = stations_near(read_station_list(gzip.decompress(path.read_bytes())), place.longitude, place.latitude)
    assert airport in next(station.name for station in near if not station.objection)


def test_without_its_catalogue_overtures_bucket_is_listed_page_by_page(server, tmp_path):
    server.behave(404, "catalog.json")
    download(server, tmp_path)
    assert len(pd.read_parquet(tmp_path / "buildings.parquet")) == 40
    assert len(server.requests("continuation-token")) == 1 + len(CORNERS) - 1


def test_a_killed_download_resumes(server, tmp_path):
    call = (
        f"import citywind; citywind.download(bounds={[*map(float, bounds_of('england'))]}, "
        f"address={addresses(server)}, years=1, out={str(tmp_path)!r})"
    )
    with subprocess.Popen([sys.executable, "-c", call]) as process:
        while not list(tmp_path.glob("dtm/[0-9]*[0-9].tif")) and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    first = server.requests("england")[0]["path"]
    assert not (tmp_path / "city.toml").exists()
    assert download(server, tmp_path)["sources"].fetched.all()
    assert len(server.requests(first)) == 1
    assert not list(tmp_path.rglob("partial-*"))


def test_trying_the_services_says_which_work(server):
    found = citywind.download(try_services=True, address=addresses(server))["services"].set_index("service")
    assert found.works["nasa-power"]
    assert "no buildings here" in found.problem["overture"]  # the stand-ins have none at York
    assert "open-meteo" not in found.index


@pytest.mark.parametrize(
    ("text", "place", "lidar"),
    [
        ("Leeds, GB", "Leeds, GB", "Environment"),
        ("dusseldorf", "Düsseldorf, DE", "Geobasis"),
        ("Cologne, Germany", "Köln, DE", "Geobasis"),
        ("Cardiff, UK", "Cardiff, GB", "Welsh"),
        ("Dundee, UK", "Dundee, GB", "Overture"),
        ("Lodz", "Łódź, PL", "Overture"),
    ],
)
def test_a_dry_run_names_the_place_and_uses_no_network(monkeypatch, tmp_path, text, place, lidar):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: pytest.fail("It used the network."))
    found = citywind.download(text, dry_run=True, radius="2km", out=tmp_path / "data")
    assert (found["place"], found["sources"].source[0].split()[0]) == (place, lidar)
    assert found["width"] == pytest.approx(4, abs=0.25)
    assert found["size"] > 100
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["Newport, GB"], '"Newport, WLS, GB"'),
        (["Leeds"], '"Leeds, AL, US"'),
        (["Leedz, GB"], "Did you mean 'Leeds'"),
        (["Leeds, GB", "--radius=3"], "write 3km"),
        ([], "Say where"),
    ],
)
def test_a_place_that_is_not_clear_exits_with_2(command, arguments, said):
    status, _, errors = command("download", *arguments, "--dry-run")
    assert (status, said in errors) == (2, True)


def test_a_download_reports_its_progress_and_can_be_cancelled(server, tmp_path):
    reports = []

    def cancel(*report):
        reports.append(report)
        if len({stage for stage, _, _ in reports}) > 1:
            raise citywind.Cancelled

    with pytest.raises(citywind.Cancelled):
        download(server, tmp_path, progress=cancel)
    assert all(0 <= done <= total for _, done, total in reports)
    assert not (tmp_path / "city.toml").exists()
    download(server, tmp_path)
    assert "dsm" in settings_in(tmp_path)
