"""Where two pieces of evidence about one height disagree, and where a file holds less than it lists."""

import gzip
import json
import os

import geopandas as gpd
import netCDF4
import numpy as np
import pytest
import rasterio
import shapely

import citywind
from citywind.inputs.surface import point_cloud
from tests.conftest import ROOT
from tests.towns import CRS, NORTH, WEST, box, heights_of, run, write_raster, write_shapes

HOUSES = [box(east, south, 12, 12) for east in range(20, 480, 40) for south in range(20, 480, 40)]
HEIGHTS = heights_of([(house, 8) for house in HOUSES])
SLOPE = 20 + np.indices(HEIGHTS.shape)[1] * 0.05
BY_PDAL = ROOT / "tests/fixtures/by_pdal"


def roofs(results):
    return set(results.turbines.roof_height.round(1))


def with_dsm(folder, dsm, dtm=SLOPE, **settings):
    files = {"dsm": write_raster(folder / "dsm.tif", dsm), "dtm": write_raster(folder / "dtm.tif", dtm, nodata=0)}
    return run(folder, **{"footprints": write_shapes(folder / "f.gpkg", HOUSES), **files, **settings})


def test_a_terrain_that_declares_0_as_nodata_has_holes_there(tmp_path):
    assert roofs(with_dsm(tmp_path, 20 + HEIGHTS, 20 * (HEIGHTS == 0))) == {8}


def test_a_cloud_is_no_obstacle(tmp_path):
    dsm = SLOPE + HEIGHTS
    dsm[11:15, 11:15] = np.random.default_rng(0).normal(320, 3, (4, 4))
    results = with_dsm(tmp_path, dsm)
    assert results.maps.max_height.max() == pytest.approx(8)
    assert any("hang in the air" in sentence for sentence in results.summary["assumptions"])


@pytest.mark.parametrize("has_canopy", [False, True])
def test_a_crown_over_a_house_is_not_its_roof(tmp_path, has_canopy):
    away = 2 * np.hypot(*(np.indices(HEIGHTS.shape) - np.array([29, 36])[:, None, None]))
    crown = (24 - away**2 / 10 + np.random.default_rng(0).normal(0, 0.6, away.shape)) * (away < 8)
    canopy = {"canopy": write_raster(tmp_path / "c.tif", crown)} if has_canopy else {}
    assert (crown * HEIGHTS).any()
    assert roofs(with_dsm(tmp_path, SLOPE + np.maximum(HEIGHTS, crown), **canopy)) == {8}


@pytest.mark.parametrize("footprints", [{}, {"footprints": None}])
def test_a_block_with_another_datum_is_named_by_its_place(tmp_path, footprints):
    dsm = SLOPE + HEIGHTS
    dsm[:125, 125:] += 42
    with pytest.raises(citywind.InputError, match=r"around x 400[34]\d\d and y 304[89]\d\d .* 42.0 m above"):
        with_dsm(tmp_path, dsm, **footprints)


def test_a_vast_flat_roof_is_no_other_datum(tmp_path):
    heights = HEIGHTS.copy()
    heights[:130, 110:], heights[20:100:3, 130:230:3] = 12, 15
    assert with_dsm(tmp_path, 20 + heights, 20 + 0 * heights, footprints=None).maps.max_height.max() >= 12


def test_bands_go_by_their_names_and_units(tmp_path):
    with rasterio.open(write_raster(tmp_path / "h.tif", np.stack([0 * HEIGHTS, HEIGHTS / 0.3048])), "r+") as file:
        file.descriptions = "min", "max (ft)"
    assert roofs(run(tmp_path, tmp_path / "h.tif")) == {8}
    with pytest.raises(citywind.InputError, match="has 2 bands"):
        run(tmp_path, write_raster(tmp_path / "h.tif", np.stack([HEIGHTS, 1 + HEIGHTS])))


@pytest.mark.parametrize("name", ["blocks.copc.laz", "blocks.laz", "blocks.tif"])
def test_files_that_pdal_wrote(tmp_path, monkeypatch, name):
    """Sixteen blocks, 20 m square and 10 m tall, on ground at 30 m."""
    monkeypatch.setattr(point_cloud, "_POINTS_IN_A_PART", 30_000)
    dtm = write_raster(tmp_path / "dtm.tif", np.full((100, 100), 30))
    results = run(
        tmp_path, **({"dsm": BY_PDAL / name, "dtm": dtm} if name.endswith("tif") else {"points": BY_PDAL / name})
    )
    assert results.turbines.roof_height.tolist() == [10] * 16
    assert results.turbines["area"].tolist() == [400] * 16


@pytest.mark.parametrize("suffix", ["fgb", "shp"])
def test_a_layer_that_was_cut_short_stops_the_run(tmp_path, suffix):
    path = write_shapes(tmp_path / f"f.{suffix}", HOUSES, height=[8] * len(HOUSES))
    os.truncate(path, path.stat().st_size * 3 // 4)
    with pytest.raises(citywind.InputError, match=f"f.{suffix}"):
        run(tmp_path, footprints=path)


@pytest.mark.parametrize(
    ("column", "value", "crs", "settings"),
    [
        ("height_ft", 30 / 0.3048, CRS, {"height_column": "height_ft"}),
        ("height", 30 / 0.3048, "EPSG:2263", {}),
        ("height_m", 30, "EPSG:2263", {}),
        ("numberOfFloorsAboveGround", 10, CRS, {"height_column": "numberOfFloorsAboveGround"}),
    ],
)
def test_a_height_in_feet_or_in_storeys(tmp_path, column, value, crs, settings):
    path = write_shapes(tmp_path / "f.fgb", [box(0, 0, 90, 90)], crs, **{column: [value]})
    assert roofs(run(tmp_path, footprints=path, **settings)) == {30}


def test_a_height_that_its_storeys_belie_is_named(tmp_path):
    columns = {"id": ["typo", "church", "tower"], "height": [800, 60, 100], "levels": [3, 1, 30]}
    results = run(
        tmp_path, footprints=write_shapes(tmp_path / "f.gpkg", [box(n, 0, 30, 30) for n in (0, 60, 120)], **columns)
    )
    assert results.buildings.roof_height.tolist() == [9, 60, 100]
    assert any("1 footprint: typo (800 m, 3 storeys" in warning for warning in results.summary["warnings"])


def test_parts_replace_their_outline(tmp_path):
    shapes = [box(0, 0, 80, 30), box(0, 0, 30, 30), box(30, 0, 50, 30)]
    tags = {"@id": ["w1", "w2", "w3"], "building": ["yes", None, None], "building:part": [None, "yes", "yes"]}
    results = run(tmp_path, footprints=write_shapes(tmp_path / "f.gpkg", shapes, height=[90, 90, 10], **tags))
    assert results.wind_at([WEST + 15, WEST + 60], NORTH - 15, 95).roof_height.values.tolist() == [90, 10]


def test_an_altitude_in_a_city_models_height_gives_way_to_the_solid(tmp_path):
    corners = [[WEST + x, NORTH + y, z] for z in (60, 68) for x, y in ((0, 0), (20, 0), (20, 20), (0, 20))]
    house = {
        "type": "Building",
        "attributes": {"measuredHeight": 68},
        "geometry": [{"lod": "1", "boundaries": [[[[3, 2, 1, 0]], [[4, 5, 6, 7]]]]}],
    }
    (tmp_path / "c.json").write_text(json.dumps({"type": "CityJSON", "CityObjects": {"a": house}, "vertices": corners}))
    assert roofs(run(tmp_path, footprints=tmp_path / "c.json", crs=CRS)) == {8}


@pytest.mark.parametrize("publisher", ["microsoft", "google", "google without a header"])
def test_polygons_in_files_named_csv(tmp_path, publisher):
    shapes = gpd.GeoSeries(HOUSES, crs=CRS).to_crs(4326)
    if publisher == "microsoft":
        lines = [
            f'{{"type": "Feature", "properties": {{}}, "geometry": {shapely.to_geojson(shape)}}}' for shape in shapes
        ]
    else:
        lines = ["latitude,longitude,geometry,code"] * (publisher == "google") + [
            f'52.6,-2.0,"{shape.wkt}",X' for shape in shapes
        ]
    (tmp_path / "part.csv.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
    assert len(run(tmp_path, HEIGHTS, footprints=tmp_path / "part.csv.gz").turbines) == len(HOUSES)


def test_a_file_that_spans_over_half_the_world(tmp_path):
    far = [shapely.box(east, 10, east + 1e-4, 10.0001) for east in (-170, 165)]
    shapes = [*gpd.GeoSeries(HOUSES, crs=CRS).to_crs(4326), *far]
    path = write_shapes(tmp_path / "world.parquet", shapes, 4326)
    assert len(run(tmp_path, HEIGHTS, footprints=path, bounds=box(0, 0, 500, 500).bounds).turbines) == len(HOUSES)


def test_a_relative_layer_runs_again_from_elsewhere_and_the_netcdf_can_be_added_to(tmp_path, monkeypatch):
    write_shapes(tmp_path / "f.gpkg", HOUSES[:3], layer="homes", height=[8] * 3)
    monkeypatch.chdir(tmp_path)
    first = run(tmp_path, footprints="f.gpkg#homes")
    monkeypatch.chdir(first.folder)
    assert len(citywind.run(first.settings, out=tmp_path / "again").turbines) == 3
    with netCDF4.Dataset(first.folder / "city.nc", "a") as dataset:
        dataset.history += "; looked at"
        assert dataset.history.startswith("Made by citywind")
