"""Surfaces as they are really published: with holes, fill values, other units and other datums."""

import re
from functools import partial

import laspy
import numpy as np
import pyproj
import pytest
import shapely.affinity

import citywind
from tests.towns import (
    CRS,
    NORTH,
    WEST,
    assert_same_maps,
    box,
    estate,
    heights_of,
    placed,
    run,
    wind_from,
    write_raster,
    write_shapes,
)

HALL = box(60, 60, 380, 300)
BLOCKS = [(HALL, 15), *((box(x, y, 12, 12), 8) for x in range(10, 480, 26) for y in (10, 390, 420, 450))]
HEIGHTS = heights_of(BLOCKS)
GROUND = 20 + np.indices(HEIGHTS.shape)[1] / 100


def survey(folder, surface=GROUND + HEIGHTS, terrain=GROUND, **settings):
    return run(
        folder, dsm=write_raster(folder / "dsm.tif", surface), dtm=write_raster(folder / "dtm.tif", terrain), **settings
    )


def faults(results):
    return [
        warning for warning in results.summary["warnings"] if not warning.startswith(("No wind", "The data", "Without"))
    ]


@pytest.mark.parametrize("tile", [250, 500])
def test_terrain_is_filled_under_roofs_of_any_size_and_under_water(tmp_path, tile):
    is_canal = np.isin(np.indices(HEIGHTS.shape)[0], range(184, 192))
    surface, terrain = np.where(is_canal, np.nan, GROUND + HEIGHTS), np.where(is_canal | (HEIGHTS > 0), np.nan, GROUND)
    clean, holed = survey(tmp_path / "clean"), survey(tmp_path, surface, terrain, tile=tile)
    assert holed.buildings.roof_height.tolist() == clean.buildings.roof_height.tolist()
    assert_same_maps(clean, holed, rtol=1e-3)
    assert faults(clean) == faults(holed) == []


@pytest.mark.parametrize("fill", [0, 255, -77.5, 140])
@pytest.mark.parametrize("layers", ["dsm", "dtm", "dsm dtm"])
def test_an_undeclared_slab_is_no_data(tmp_path, fill, layers):
    is_outside = np.indices(HEIGHTS.shape)[0] >= 205
    values = {"dsm": GROUND + HEIGHTS, "dtm": GROUND}
    results = survey(
        tmp_path, *(np.where(is_outside & (name in layers), fill, heights) for name, heights in values.items())
    )
    assert sorted(results.buildings.roof_height) == [8] * 38 + [15]
    assert f"slab of {fill:g}" in faults(results)[0]


def test_a_slab_in_heights_but_not_the_sea_beside_a_quay(tmp_path):
    is_outside = np.indices(HEIGHTS.shape)[0] >= 205
    assert run(tmp_path, np.where(is_outside, 255, HEIGHTS)).buildings.roof_height.max() == 15
    harbour = [np.where(is_outside, 0, layer - 19) for layer in (GROUND + HEIGHTS, GROUND)]
    assert faults(survey(tmp_path / "harbour", *harbour)) == []


@pytest.mark.parametrize(("unit", "factor"), [("cm", 100), ("dm", 10)])
def test_heights_in_another_unit(tmp_path, unit, factor):
    path = write_raster(tmp_path / "h.tif", estate() * factor, dtype="uint16")
    for command in citywind.check, partial(citywind.run, out=tmp_path / "out"):
        with pytest.raises(citywind.InputError, match=f'h.tif.*`height_unit="{unit}"`'):
            command(heights=path, wind=5)
    assert set(run(tmp_path, path, height_unit=unit).buildings.roof_height) == {10}


@pytest.mark.parametrize(
    ("shifts", "message"),
    [((47, 0), "dsm/3.tif.*47.0 m above"), ((-3, 0), "dsm/3.tif.*3.0 m below"), ((47, 47), "steps by 47 m.*dtm/3.tif")],
)
def test_one_tile_on_another_datum_is_named(tmp_path, shifts, message):
    for number in range(8):
        for name, values, shift in zip(("dsm", "dtm"), (20 + estate(), 20 + 0 * estate()), shifts, strict=True):
            write_raster(
                tmp_path / f"{name}/{number}.tif", values + shift * (number == 3), placed(2, WEST + 500 * number)
            )
    with pytest.raises(citywind.InputError, match=message):
        run(tmp_path, dsm=tmp_path / "dsm", dtm=tmp_path / "dtm")


def test_shifted_footprints_are_measured(tmp_path):
    moved = write_shapes(tmp_path / "f.gpkg", [shapely.affinity.translate(shape, 6, -3) for shape, _ in BLOCKS[1:]])
    results = run(tmp_path, heights_of(BLOCKS[1:]), footprints=moved)
    assert "6 m east and 3 m south" in faults(results)[0]


def test_the_sea_is_not_silently_a_city(tmp_path):
    coast, rose = np.hstack([np.full((250, 750), np.nan), estate()]), wind_from(tmp_path, "W")
    unknown, water = (run(tmp_path / gaps, coast, rose=rose, gaps=gaps) for gaps in ("unknown", "water"))
    assert re.search("from W comes.*--gaps water", faults(unknown)[0])
    assert faults(water) == []
    assert water.maps.fetch_roughness_length[0, -2] < 0.05
    assert water.turbines.wind_speed.mean() > 1.2 * unknown.turbines.wind_speed.mean()


def test_xyz_tiles_in_any_order(tmp_path):
    rows, cols = np.indices((60, 60)).reshape(2, -1)[:, np.random.default_rng(0).permutation(3600)]
    for name, z in ("dom", 60 + 11 * ((abs(rows - 29.5) < 10) & (abs(cols - 29.5) < 10))), ("dgm", 60 + 0 * rows):
        np.savetxt(
            tmp_path / f"{name}1_32_400.xyz.gz", np.column_stack([WEST + cols + 0.5, NORTH - rows - 0.5, z]), "%.2f"
        )
    found = run(tmp_path, dsm=tmp_path, dtm=tmp_path, crs=CRS).buildings
    assert (found.roof_height[0], found.geometry[0].bounds) == (11, box(20, 20, 20, 20).bounds)


def cloud(extra=(), unit=1.0):
    """A 24 m building, 10 m high, on classified ground; and `extra` points of (east, south, height, class)."""
    east, south = np.indices((100, 100)).reshape(2, -1) + 0.5
    is_roof = (abs(east - 42) < 12) & (abs(south - 42) < 12)
    east, south, height, classes = np.vstack([np.column_stack([east, south, 10 * is_roof, 2 + 4 * is_roof]), *extra]).T
    points = laspy.create(point_format=6 if unit == 1 else 1)
    points.header.offsets = [WEST / unit, NORTH / unit, 0]
    points.header.add_crs(pyproj.CRS(CRS))
    points.x, points.y, points.z = (WEST + east) / unit, (NORTH - south) / unit, (40 + height) / unit
    points.classification = classes.astype(int)
    return points


def assert_is_the_building(folder, **settings):
    found = run(folder, points=folder / "a.las", **settings).buildings
    assert found.roof_height.tolist() == pytest.approx([10], abs=0.03)
    assert found.geometry[0].bounds == box(30, 30, 24, 24).bounds


@pytest.mark.parametrize("kind", [1, 17, 65])
def test_only_building_points_are_roof(tmp_path, kind):
    cloud([(east, south, 26, kind) for east in range(45, 70) for south in range(35, 50)]).write(tmp_path / "a.las")
    assert_is_the_building(tmp_path)


def test_headers_that_mislead(tmp_path):
    in_feet = cloud(unit=1200 / 3937)
    keys = in_feet.header.vlrs.get("GeoKeyDirectoryVlr")[0]
    keys.geo_keys.append(laspy.vlrs.geotiff.GeoKeyEntryStruct(3076, 0, 1, 9003))
    keys.geo_keys_header.number_of_keys += 1
    in_feet.write(tmp_path / "a.las")
    assert_is_the_building(tmp_path)

    blank = cloud()
    blank.header.vlrs[0].string = "''"
    blank.write(tmp_path / "a.las")
    with (tmp_path / "a.las").open("r+b") as file:
        for minimum in 187, 203:
            file.seek(minimum)
            file.write(bytes(8))
    assert_is_the_building(tmp_path, crs=CRS)
