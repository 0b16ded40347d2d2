"""Hand-made towns whose answers can be worked out on paper."""

from functools import partial

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

import citywind

# On the central meridian of the British grid, so that grid north is true north.
WEST, NORTH, CRS = 400_000, 305_000, "EPSG:27700"


def placed(pixel=2.0, west=WEST, north=NORTH):
    return Affine(pixel, 0, west, 0, -pixel, north)


def write_raster(path, values, transform=None, crs=CRS, dtype="float32", scale=None, **profile):
    path.parent.mkdir(parents=True, exist_ok=True)
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    frame = {"count": len(bands), "height": bands.shape[1], "width": bands.shape[2], "transform": transform or placed()}
    with rasterio.open(path, "w", crs=crs, dtype=dtype, **frame, **profile) as file:
        file.write(bands.astype(dtype))
        if scale:
            file.scales = [scale]
    return path


def box(east, south, width, depth):
    """A rectangle whose north-west corner is this far east and south of the town's."""
    return shapely.box(WEST + east, NORTH - south - depth, WEST + east + width, NORTH - south)


def heights_of(blocks, side=500, pixel=2.0):
    """`blocks` are (shape, height). GDAL draws them, so that our own scan lines are not the reference."""
    shape = (round(side / pixel),) * 2
    return rasterize(blocks, shape, transform=placed(pixel), dtype="float32") if blocks else np.zeros(shape, "float32")


def estate(side=500, height=10):
    """Cubes of 10 m on a 20 m pitch, clear of the edges."""
    heights = np.zeros((side // 2, side // 2), "float32")
    along = (np.arange(side // 2) % 10 >= 2) & (np.arange(side // 2) % 10 < 7)
    heights[np.ix_(along, along)] = height
    return heights


def scattered(seed, side=500, count=60):
    """Random blocks that do not touch, with corners off the pixel centres."""
    rng = np.random.default_rng(seed)
    slots = rng.permutation([(x, y) for x in range(10, side - 40, 44) for y in range(10, side - 40, 44)])[:count]
    return [(box(x, y, *2 * rng.integers(4, 19, 2)), float(rng.integers(4, 40))) for x, y in slots]


def write_shapes(path, shapes, crs=CRS, layer=None, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)
    frame.to_parquet(path) if path.suffix == ".parquet" else frame.to_file(path, layer=layer)
    return path


def run(folder, heights=None, **settings):
    """On one thread, which is the quicker for a tiny town while other tests have the other cores."""
    if isinstance(heights, np.ndarray):
        heights = write_raster(folder / "heights.tif", heights)
    return citywind.run(heights=heights, **{"wind": 5, "out": folder / "out", "workers": 1, **settings})


def run_blocks(folder, blocks, side=500, **settings):
    footprints = write_shapes(folder / "footprints.gpkg", [shape for shape, _ in blocks])
    return run(folder, heights_of(blocks, side), footprints=footprints, **settings)


def assert_same_maps(first, second, rtol=1e-5):
    for name in first.sectors:
        np.testing.assert_allclose(second.sectors[name], first.sectors[name], rtol=rtol, atol=1e-6, err_msg=name)
    for name in first.maps:
        np.testing.assert_allclose(second.maps[name], first.maps[name], rtol=rtol, atol=1e-6, err_msg=name)


def assert_identical(first, second):
    assert first.maps.identical(second.maps)
    assert first.sectors.identical(second.sectors)
    assert first.buildings.to_wkb().equals(second.buildings.to_wkb())
    assert first.turbines.to_wkb().equals(second.turbines.to_wkb())
    assert first.counts.equals(second.counts)
    np.testing.assert_array_equal(roof_speeds(first), roof_speeds(second))


def roof_speeds(results):
    with rasterio.open(results.folder / "roofs/wind_speed.tif") as raster:
        return raster.read(1)


published, published_blocks = partial(run, model="published"), partial(run_blocks, model="published")


def open_country(height, wind=5):
    """Buildings that cover under 3% of their cells stand in the plain log profile."""
    return wind * np.log(height / 0.14) / np.log(10 / 0.14)


def wind_from(folder, direction):
    folder.mkdir(exist_ok=True)
    (folder / "rose.csv").write_text(f"direction,frequency\n{direction},1\n")
    return folder / "rose.csv"
