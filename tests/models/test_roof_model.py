"""The roof-scale model, against what geometry and symmetry demand of it."""

import itertools

import numpy as np
import pytest
import shapely
from shapely import affinity

import citywind
from tests.towns import (
    NORTH,
    WEST,
    box,
    heights_of,
    open_country,
    roof_speeds,
    run,
    run_blocks,
    scattered,
    wind_from,
    write_raster,
    write_shapes,
)

TOWER, HOUSE = box(200, 240, 30, 30), box(300, 250, 10, 10)


def speed_at(results, east, south, height):
    return citywind.assess_site(results, at=(WEST + east, NORTH - south), height=height)["wind_speed"]


@pytest.fixture(scope="module")
def tower(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tower")
    blocks = [(TOWER, 50), (HOUSE, 6), (box(300, 450, 10, 10), 6)]
    return run_blocks(folder, blocks, rose=wind_from(folder, "W"), city_extends=0)


def test_far_from_obstacles_the_wind_is_the_log_law(tmp_path):
    results = run(tmp_path, heights_of([(HOUSE, 6)], side=1500))
    for height in 3, 10, 77:
        assert speed_at(results, 1200, 1200, height) == pytest.approx(open_country(height), rel=1e-4)
    assert results.maps.wind_speed[-1, -1] == pytest.approx(5, rel=1e-4)


def test_a_wake_is_slow_and_turbulent_and_fades_downwind(tower):
    _, behind, beside = (row for _, row in tower.buildings.iterrows())
    assert behind.wind_speed < 0.7 * beside.wind_speed
    assert behind.turbulence_intensity > beside.turbulence_intensity + 5
    assert behind.excess_energy_10s > beside.excess_energy_10s
    along = [speed_at(tower, east, 255, 20) for east in (240, 290, 380, 490)]
    assert along == sorted(along)
    assert along[-1] < speed_at(tower, 20, 255, 20)


def test_a_bubble_lies_behind_the_windward_edge_with_faster_air_above(tower):
    """The limits are from the Architectural Institute of Japan's wind-tunnel towers."""
    assert speed_at(tower, 212, 255, 51.5) / speed_at(tower, 20, 255, 51.5) < 0.5
    assert 1 < speed_at(tower, 202, 255, 55) / speed_at(tower, 20, 255, 55) < 1.2
    assert 0.98 < speed_at(tower, 206, 255, 58) / speed_at(tower, 20, 255, 58) < 1.2
    assert tower.turbines.geometry[0].x < WEST + 215  # the windward half


def test_close_behind_them_trees_shelter_less_than_walls(tmp_path):
    screen, house = heights_of([(box(250, 200, 10, 110), 15)]), heights_of([(HOUSE, 6)])
    cities = {"bare": (house, 0 * screen), "trees": (house, screen), "wall": (house + screen, 0 * screen)}
    rose = wind_from(tmp_path, "W")
    runs = (
        run(tmp_path / name, h, canopy=write_raster(tmp_path / f"{name}.tif", c), rose=rose)
        for name, (h, c) in cities.items()
    )
    bare, trees, wall = (speed_at(results, 270, 255, 8) for results in runs)
    assert 1.05 * wall < trees < bare / 1.05


def test_shelter_goes_by_altitude(tmp_path):
    heights, kept = heights_of([(HOUSE, 8), (box(260, 230, 10, 50), 8)]), []
    for rise in -6, 0, 6:
        dtm = write_raster(tmp_path / f"{rise}.tif", 50 + rise * (np.indices(heights.shape)[1] < 140))
        results = run(tmp_path / str(rise), heights, dtm=dtm, rose=wind_from(tmp_path, "W"))
        kept.append(results.buildings.set_index("area").shelter_factor[100])
    assert kept[0] > 1.03 * kept[1] > 1.03**2 * kept[2]


def test_compare_shows_a_planned_towers_wake(tmp_path):
    houses = [(box(east, 250, 10, 10), 6) for east in (100, 300)]
    before = run_blocks(tmp_path, houses, rose=wind_from(tmp_path, "W"))
    planned = write_shapes(tmp_path / "tower.gpkg", [TOWER], height=[50])
    after = citywind.run(before.settings, planned=planned, out=tmp_path / "after")
    changes = citywind.compare(before, after)["most_changed"].set_index("id").wind_speed_change
    assert changes["2"] < -1 < -0.2 < changes["1"]


@pytest.mark.parametrize(
    ("addition", "roof"),
    [
        ((box(124, 100, 6, 6), 18), 18),  # a turret in a corner
        ((box(114, 108, 2, 2), 12.5), 10),  # a chimney
        ((box(114, 108, 4, 4), 12.5), 10),  # a flue stack
        ((box(126, 90, 30, 40), 40), 10),  # a tower whose LiDAR spills 4 m over the party wall
    ],
)
def test_where_a_mast_can_stand(tmp_path, addition, roof):
    flat = box(100, 100, 30, 20)
    results = run(tmp_path, heights_of([(flat, 10), addition]), footprints=write_shapes(tmp_path / "f.gpkg", [flat]))
    assert results.buildings.roof_height.tolist() == [roof]


def test_the_spot_is_the_best_by_energy(tmp_path):
    hall, rose = box(240, 200, 24, 100), wind_from(tmp_path, "W")
    results = run_blocks(tmp_path, [(hall, 10), (box(200, 190, 20, 60), 30)], rose=rose)
    chosen = results.buildings.annual_energy[0]
    for east, south in itertools.product((241, 251, 263), (201, 251, 299)):
        assert citywind.assess_site(results, at=(WEST + east, NORTH - south))["annual_energy"] <= chosen + 0.01


def test_no_hub_is_inside_a_building(real_data, tmp_path):
    results = run(tmp_path, real_data / "bilbao/BDSM.tif", pixel=2.5)
    for _, hub in results.turbines.iloc[::150].iterrows():
        assert citywind.assess_site(results, at=(hub.geometry.x, hub.geometry.y))["roof_height"] == hub.roof_height


def hub_speeds(folder, blocks, pixel=2.0, **settings):
    shapes, heights = zip(*blocks, strict=True)
    footprints = write_shapes(folder / "f.gpkg", shapes, height=heights)
    return run(folder, footprints=footprints, pixel=pixel, **settings).buildings.wind_speed


@pytest.fixture(scope="module")
def district():
    middle = shapely.Point(WEST + 500, NORTH - 500)
    blocks = [(affinity.rotate(shape, 17, middle), height) for shape, height in scattered(5, 1000, 380)]
    return [(shape, height) for shape, height in blocks if shape.distance(middle) < 450]


@pytest.mark.parametrize(
    ("change", "limit"),
    [("shift", 0.015), ("quarter turn", 0.01), ("eighth turn", 0.025), ("pixel", 0.05), ("cell", 0.02)],
)
def test_the_grid_is_not_in_the_answer(district, tmp_path, change, limit):
    turn = {"quarter turn": 90, "eighth turn": 45}.get(change, 0)
    moved = [(affinity.translate(shape, *[124 * (change == "shift")] * 2), height) for shape, height in district]
    moved = [(affinity.rotate(shape, -turn, (WEST + 500, NORTH - 500)), height) for shape, height in moved]
    settings = {"pixel": {"pixel": 1}, "cell": {"cell": 100}}.get(change, {})
    first = hub_speeds(tmp_path / "first", district, rose=wind_from(tmp_path / "first", 180), city_extends=0)
    second = hub_speeds(tmp_path, moved, rose=wind_from(tmp_path, 180 + turn), city_extends=0, **settings)
    assert (second - first).abs().mean() < limit * first.mean()


@pytest.mark.parametrize("seed", range(3))
def test_speeds_are_positive_and_proportional_to_the_wind(tmp_path, seed):
    random = np.random.default_rng(seed)
    heights = heights_of([(shape, height * random.choice([0.6, 1, 9])) for shape, height in scattered(seed, count=110)])
    dtm = write_raster(tmp_path / "dtm.tif", np.kron(random.uniform(0, 60, (10, 10)), np.ones((25, 25))))
    slow, fast = (run(tmp_path / str(wind), heights, dtm=dtm, wind=wind) for wind in (3, 6))
    roofs = roof_speeds(slow)[heights > 0]
    assert (roofs > 0).all()
    assert (slow.sectors.wind_speed > 0).all()
    np.testing.assert_allclose(roof_speeds(fast)[heights > 0], 2 * roofs, rtol=1e-5)
    np.testing.assert_allclose(fast.maps.wind_speed, 2 * slow.maps.wind_speed, rtol=1e-5)


def test_no_hub_stands_inside_a_chimney_that_was_taken_for_noise(tmp_path):
    shed, chimney = box(100, 100, 6, 2), box(102, 100, 2, 2)
    footprints = write_shapes(tmp_path / "f.gpkg", [shed])
    results = run(tmp_path, heights_of([(shed, 6), (chimney, 30)]), footprints=footprints)
    assert results.turbines.roof_height.tolist() == [6]
    assert not chimney.contains(results.turbines.geometry[0])
