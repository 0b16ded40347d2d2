"""A town of sixteen houses, each 8 m tall, as publishers and scanners really give it."""

import geopandas as gpd
import laspy
import numpy as np
import pyproj
import pytest
import shapely
import xarray as xr

import citywind
from tests.towns import CRS, NORTH, WEST, box, heights_of, run, run_blocks, write_raster, write_shapes

HOUSES = [box(10 + 40 * east, 10 + 40 * south, 20, 20) for east in range(4) for south in range(4)]
IDS = [f"NL.IMBAG.Pand.{number}" for number in range(16)]


def warned(results, words):
    return any(words in warning for warning in results.summary["warnings"])


def write_points(path, ground=0.0, classed=True, sunk=0.0):
    east, south = (along.ravel() + 0.5 for along in np.mgrid[:160, :160])
    roofs = 8.0 * shapely.contains_xy(shapely.union_all(HOUSES), WEST + east, NORTH - south)
    cloud = laspy.create(point_format=6, file_version="1.4")
    cloud.header.scales = [0.01] * 3
    cloud.header.add_crs(pyproj.CRS(CRS))
    cloud.x, cloud.y = WEST + east, NORTH - south
    cloud.z = ground + roofs - sunk * ((east < 6) & (south < 4))
    cloud.classification = np.where(roofs > 0, 6, 2) * classed
    cloud.write(path)
    return path


@pytest.mark.parametrize("sunk", [30, 900, -200])
def test_stray_ground_points_change_nothing(tmp_path, sunk):
    footprints = write_shapes(tmp_path / "houses.gpkg", HOUSES)
    clean, faulty = (
        run(
            tmp_path / str(by), points=write_points(tmp_path / f"{by}.las", 50, sunk=by), footprints=footprints
        ).turbines
        for by in (0, sunk)
    )
    np.testing.assert_allclose(faulty.wind_speed, clean.wind_speed, rtol=1e-3)


@pytest.mark.parametrize("has_terrain", [False, True])
def test_points_that_are_heights_already(tmp_path, has_terrain):
    dtm = write_raster(tmp_path / "dtm.tif", np.full((80, 80), 60.0)) if has_terrain else None
    points = write_points(tmp_path / "points.las", classed=False)
    results = run(tmp_path, points=points, dtm=dtm, footprints=write_shapes(tmp_path / "houses.gpkg", HOUSES))
    assert results.turbines.roof_height.tolist() == [8] * 16


@pytest.mark.parametrize(
    ("layer", "column"), [("", None), ("#pand", None), ("#lod12_2d", None), ("#lod12_2d", "b3_h_70p")]
)
def test_3dbag_gives_altitudes(tmp_path, layer, column):
    path = write_shapes(tmp_path / "3dbag.gpkg", HOUSES, layer="pand", identificatie=IDS, b3_h_maaiveld=np.arange(16.0))
    write_shapes(path, HOUSES[::-1], layer="lod12_2d", identificatie=IDS[::-1], b3_h_70p=8 + np.arange(16.0)[::-1])
    assert run(tmp_path, footprints=f"{path}{layer}", height_column=column).turbines.roof_height.tolist() == [8] * 16


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"height_absolutemin_m": 60, "height_absolutemax_m": 68, "height_relativemax_m": 8}, None),
        ({"height_absolutemin_m": 60, "height_absolutemax_m": 68, "numberoffloors": 2}, "height_absolutemax_m"),
        ({"hauteur": 8, "nombre_d_etages": 2, "altitude_maximale_toit": 188}, None),
        ({"altitude_minimale_sol": 180, "altitude_maximale_toit": 188}, "altitude_maximale_toit"),
    ],
)
def test_ngd_and_bd_topo(tmp_path, columns, chosen):
    path = write_shapes(tmp_path / "houses.gpkg", HOUSES, **{name: [value] * 16 for name, value in columns.items()})
    assert run(tmp_path, footprints=path, height_column=chosen).turbines.roof_height.tolist() == [8] * 16


def test_a_cadastres_parts_give_the_floors_and_its_yards_are_open(tmp_path):
    path = write_shapes(tmp_path / "cadastre.gpkg", HOUSES[:2], layer="Building", currentUse=["home"] * 2)
    write_shapes(path, HOUSES[:3], layer="BuildingPart", numberOfFloorsAboveGround=[2, 3, 0])
    results = run(tmp_path, footprints=path)
    assert sorted(results.turbines.roof_height) == [6, 9]
    assert not warned(results, "No usable height")


def test_a_refusal_names_the_other_layers(tmp_path):
    path = write_shapes(tmp_path / "town.gpkg", HOUSES, layer="buildings", use=["home"] * 16)
    write_shapes(path, HOUSES, layer="blocks", height=[8] * 16)
    with pytest.raises(citywind.InputError, match="#blocks"):
        run(tmp_path, footprints=path)
    assert set(run(tmp_path, footprints=f"{path}#blocks").turbines.roof_height) == {8}


@pytest.mark.parametrize(
    ("columns", "words"),
    [({"height": 56}, "Almost no building is under"), ({"height": 15, "floors": 2}, "storeys disagree")],
)
def test_impossible_heights_are_warned_of(tmp_path, columns, words):
    path = write_shapes(tmp_path / "houses.gpkg", HOUSES, **{name: [value] * 16 for name, value in columns.items()})
    assert warned(run(tmp_path, footprints=path, height_unit="m"), words)


def test_a_surface_under_its_terrain_is_warned_of(tmp_path):
    terrain = np.full((250, 250), 50.0) + np.random.default_rng(0).normal(0, 0.05, (250, 250))
    surface = terrain + heights_of([(house, 8) for house in HOUSES])
    surface[150:180, 150:180] -= np.linspace(4, 9, 30)
    results = run(
        tmp_path, dsm=write_raster(tmp_path / "dsm.tif", surface), dtm=write_raster(tmp_path / "dtm.tif", terrain)
    )
    assert warned(results, "under the terrain")


def test_a_false_crs_is_warned_of_and_can_be_overridden(tmp_path):
    path = write_shapes(tmp_path / "houses.gpkg", HOUSES, crs="EPSG:25832", height=[8] * 16)
    assert warned(run(tmp_path, footprints=path), "--override-crs")
    results = run(tmp_path, footprints=path, crs=CRS, override_crs=True)
    assert (results.turbines.crs, warned(results, "CRS")) == (CRS, False)


def test_a_terrace_in_one_outline_gets_the_mast_of_a_house(tmp_path):
    turned = shapely.affinity.rotate(box(200, 300, 48, 9), 35)
    blocks = [(box(20, 20, 48, 8), 9), (turned, 9), (box(20, 100, 48, 8), 30), (box(20, 200, 48, 30), 9)]
    assert run_blocks(tmp_path, blocks, tile=250).buildings.mast_height.tolist() == [2, 2, 5, 5]
    by_area = run_blocks(tmp_path, blocks, model="published")
    assert (set(by_area.buildings.mast_height), warned(by_area, "2 outlines")) == ({5}, True)


def test_untidy_objects_get_an_answer_or_a_sentence(tmp_path, mapped):
    frame = gpd.GeoDataFrame(
        {"height": [8] * 16, "tags": [{}, {"a": 1}, {"a": "b"}, {1: 2}] * 4}, geometry=HOUSES, crs=CRS
    )
    assert len(run(tmp_path, footprints=frame).turbines) == 16
    with pytest.raises(citywind.InputError, match="two columns named 'height'"):
        run(tmp_path, footprints=frame.rename(columns={"tags": "height"}))
    x = xr.DataArray(mapped.turbines.geometry.x[:3].to_numpy(), dims="site")
    with pytest.raises(citywind.InputError, match="Align"):
        mapped.wind_at(x, xr.DataArray(mapped.turbines.geometry.y[:2].to_numpy(), dims="site"), 30)


def test_any_damaged_file_of_the_cache_is_made_again(tmp_path):
    terrain = np.full((250, 250), 50.0)
    files = {
        "dsm": write_raster(tmp_path / "dsm.tif", terrain + heights_of([(house, 8) for house in HOUSES])),
        "dtm": write_raster(tmp_path / "dtm.tif", terrain),
        "footprints": write_shapes(tmp_path / "houses.gpkg", HOUSES),
    }
    expected = run(tmp_path, **files).turbines.wind_speed
    cache = tmp_path / "out/.citywind/cache"
    kinds = {(path.parent, path.suffix): path for path in cache.rglob("*") if path.is_file()}
    assert len(kinds) > 6
    for path in kinds.values():
        path.unlink()  # it may be linked to the results
        path.touch()
        assert run(tmp_path, **files).turbines.wind_speed.equals(expected), path
