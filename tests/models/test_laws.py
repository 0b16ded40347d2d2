"""What any wind must do. An obstacle only takes momentum, and the edge of a file is not the edge of a city."""

import numpy as np
import pytest
import rasterio

from tests.towns import NORTH, WEST, estate, open_country, placed, roof_speeds, run, wind_from, write_raster

SIDE = 1000  # pixels of 2 m


def random_town(seed):
    """Blocks of random sizes and heights, on a grid of random pitch."""
    random, heights = np.random.default_rng(seed), np.zeros((SIDE, SIDE), "float32")
    pitch, usual = random.integers(12, 22), random.uniform(6, 16)
    for row in range(0, SIDE, pitch):
        for col in range(0, SIDE, pitch):
            depth, width = random.integers(4, pitch - 4, 2)
            heights[row : row + depth, col : col + width] = usual * random.uniform(0.7, 1.3)
    return heights


def westerly(folder, heights, **settings):
    return run(folder, heights, rose=wind_from(folder, "W"), **settings)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_a_tower_slows_only_what_is_behind_it(tmp_path, seed):
    town, tall = estate(2 * SIDE, 8) if seed is None else random_town(seed), 80
    with_tower = town.copy()
    with_tower[490:510, 290:310] = tall
    before, after = (
        roof_speeds(westerly(tmp_path / name, heights)) for name, heights in (("a", town), ("b", with_tower))
    )
    change = np.where(town > 0, after / before - 1, np.nan)
    across, along = np.abs(2 * np.indices(town.shape)[0] - 1000), 2 * np.indices(town.shape)[1] - 600
    assert np.nanmax(np.abs(change[along < -4 * tall])) < 0.02
    assert np.nanmax(np.abs(change[(across > 4 * tall) & (along < 4 * tall)])) < 0.02
    assert np.nanmax(change[np.hypot(across, along) > 2 * tall]) < 0.05
    wake = [np.nanmean(change[(across < 30) & (np.abs(along - far) < 40)]) for far in range(200, 1300, 100)]
    assert wake[0] < -0.05
    assert (np.maximum.accumulate(wake) - wake).max() < 0.02


@pytest.fixture(scope="module")
def town_edge(tmp_path_factory):
    town = estate(2 * SIDE, 8)
    town[:, :300] = 0
    return westerly(tmp_path_factory.mktemp("edge"), town, city_extends=0)


def test_the_wind_before_a_town_is_that_of_open_country(town_edge):
    heights = np.array([1, 10, 50])
    assert town_edge.wind_at(WEST + 450, NORTH - 1000, heights).wind_speed.values == pytest.approx(
        open_country(heights), rel=0.02
    )


def test_the_wind_does_not_pick_up_again_inside_a_town(town_edge):
    speeds = town_edge.wind_at(WEST + np.arange(709, 1900, 100), NORTH - 1009, 20).wind_speed.values
    assert speeds[-1] < 0.9 * open_country(20)
    assert (speeds / np.minimum.accumulate(speeds)).max() < 1.03


def test_the_wind_falls_to_zero_at_the_ground_and_has_no_step(town_edge):
    for east in 300, 1018:
        speeds = town_edge.wind_at(WEST + east, NORTH - 1018, np.arange(0, 600, 0.02)).wind_speed.values
        assert speeds[0] == 0
        assert np.abs(np.diff(speeds)).max() < 0.08


def test_roofs_at_the_edge_of_the_data_gain_nothing_and_are_flagged(real_data, tmp_path):
    with rasterio.open(real_data / "bilbao/BDSM.tif") as file:
        heights = file.read(1)[:1300, :1300]

    def cut_at(col):
        path = write_raster(tmp_path / f"{col}.tif", heights[:, col:], placed(2.5, WEST + 2.5 * col))
        return westerly(tmp_path / str(col), path, pixel=2.5)

    whole, parts = roof_speeds(cut_at(0)), {col: cut_at(col) for col in (300, 500, 700)}
    gains = [
        np.nanmean(roof_speeds(part)[:, :40]) / np.nanmean(whole[:, col : col + 40]) for col, part in parts.items()
    ]
    assert np.mean(gains) < 1.05
    hubs = parts[300].turbines.cx[:, NORTH - 2500 : NORTH - 500]
    assert hubs.cx[: WEST + 850, :].surroundings_guessed.all()
    assert not hubs.cx[WEST + 950 : WEST + 3000, :].surroundings_guessed.any()


def test_water_upwind_speeds_a_town_up_and_woods_slow_it(tmp_path):
    town, speeds = estate(500, 8), {}
    for name, code in ("water", 80), ("grass", 30), ("woods", 10):
        cover = write_raster(
            tmp_path / f"{name}.tif", np.full((120, 120), code), placed(100, WEST - 5750, NORTH + 5750), dtype="uint8"
        )
        results = westerly(tmp_path / name, town, land_cover=cover)
        speeds[name] = float(results.wind_at(WEST + 109, NORTH - 249, 20).wind_speed)
    assert speeds["water"] > 1.03 * speeds["grass"] > 1.03**2 * speeds["woods"]
