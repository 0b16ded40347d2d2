"""A roof's figures must not depend on accidents of the grid."""

import numpy as np
import pytest
import shapely

import citywind
from tests.towns import NORTH, WEST, box, open_country, placed, run, run_blocks, wind_from, write_raster, write_shapes

BEARINGS = [0, 8, 15, 22, 30, 38, 45, 68, 80]


def gabled_houses(folder, length, width, pitch, moved):
    """Nine houses that differ only in the bearing of their ridge, each alone on 100 m of open ground."""
    centres = (np.arange(600) + 0.5) / 2
    places = centres + 1j * -centres[:, None]
    heights = np.zeros(places.shape)
    outlines = []
    for number, bearing in enumerate(BEARINGS):
        middle = 50.3 + 100 * (number % 3) - 1j * (50.6 + 100 * (number // 3))
        turned = (places - middle) * np.exp(-1j * np.radians(bearing))
        is_inside = (abs(turned.real) < length / 2) & (abs(turned.imag) < width / 2)
        heights += is_inside * (9 - np.tan(np.radians(pitch)) * abs(turned.imag))
        outline = shapely.affinity.rotate(shapely.box(-length / 2, -width / 2, length / 2, width / 2), bearing)
        outlines.append(shapely.affinity.translate(outline, WEST + moved + middle.real, NORTH + moved + middle.imag))
    surface = write_raster(folder / "heights.tif", heights, placed(0.5, WEST + moved, NORTH + moved))
    return run(folder, surface, footprints=write_shapes(folder / "houses.gpkg", outlines), city_extends=0)


@pytest.mark.parametrize("shape", [(10, 7, 45), (14, 6, 30)])
def test_neither_the_ridges_bearing_nor_a_shift_matters(shape, tmp_path):
    runs = [gabled_houses(tmp_path / str(moved), *shape, moved) for moved in (0, 1)]
    speeds = np.array([results.buildings.wind_speed for results in runs])
    assert speeds.max() / speeds.min() < 1.1
    for results in runs:
        sites = results.turbines.sort_values("id")
        assert (shapely.distance(sites.geometry.to_numpy(), results.buildings.boundary.to_numpy()) > 0.999).all()


def test_a_step_from_a_hub_stays_within_its_range(mapped):
    best = mapped.turbines.head(40)
    for east, north, up in (0, 0, -1), (2, 0, 0), (-2, 0, 0), (0, 2, 0), (0, -2, 0):
        beside = mapped.wind_at(best.geometry.x + east, best.geometry.y + north, best.hub_height + up).wind_speed
        assert not (beside.to_numpy() < best.wind_speed_low).any()


def test_the_brink_of_a_wake_widens_the_range_downward_and_not_past_the_free_wind(tmp_path):
    """The hub is just above the bubble behind a roof's windward edge."""
    slab = box(200, 200, 20, 60), 23
    results = run_blocks(tmp_path, [slab], rose=wind_from(tmp_path, "W"), city_extends=0, wind_error=0)
    site, shorter = (citywind.assess_site(results, at=(WEST + 205, NORTH - 230), mast=mast) for mast in (3, 2))
    assert site["wind_speed_low"] <= shorter["wind_speed"] < 0.7 * site["wind_speed"]
    assert site["wind_speed_high"] < 1.25 * open_country(26)
