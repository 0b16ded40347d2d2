"""`simulate` on tiny domains."""

import numpy as np
import pytest
import xarray as xr

import citywind
from citywind.simulation import directions
from tests.towns import NORTH, WEST, box, open_country, published_blocks, run_blocks

TINY = {"radius": 32, "resolution": 4, "quick": True, "progress": False}
MIDDLE = WEST + 250, NORTH - 250
HALL = box(238, 238, 24, 24), 12


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    return run_blocks(tmp_path_factory.mktemp("hall"), [HALL, (box(222, 222, 12, 12), 20)], city_extends=0)


def test_open_ground_keeps_the_wind_that_comes_in(hall, tmp_path):
    found = citywind.simulate(hall, at=(WEST + 80, NORTH - 420), height=20, directions=270, out=tmp_path, **TINY)
    with xr.open_dataset(tmp_path / "flow.nc") as flow:
        profile = flow.wind_speed.sel(sector=270, height=slice(9, 40)).mean(["x", "y"])
        np.testing.assert_allclose(profile, open_country(profile.height), rtol=0.06)
        assert abs(flow.flow_angle.mean()) < 1
    assert any("12% of the wind" in warning for warning in found.warnings)


def test_the_flow_is_on_the_maps_axes_and_the_verdict_is_from_it(hall, tmp_path):
    found = citywind.simulate(hall, at=MIDDLE, mast=8, directions=[90, 270], out=tmp_path, **TINY)
    with xr.open_dataset(tmp_path / "flow.nc", decode_coords="all") as flow:
        assert flow.wind_speed.dims == ("sector", "height", "y", "x")
        column = flow.wind_speed.interp(x=MIDDLE[0], y=MIDDLE[1])
        assert column.sel(height=slice(0, 11)).isnull().all()
        np.testing.assert_allclose(column.interp(height=20), found["rose"].wind_speed[[2, 6]], rtol=0.05)
        east_of_it = flow.wind_speed.sel(x=MIDDLE[0] + 20, y=MIDDLE[1], height=6, method="nearest")
        assert east_of_it.sel(sector=270) < 0.6 * open_country(6)
    models = found["models"].set_index("model")
    assert models.wind_speed["roof model"] == citywind.assess_site(hall, at=MIDDLE, mast=8)["wind_speed"]
    assert models.net_energy["simulation"] == found["net_energy"]
    assert "simulation, at its best spot" in (tmp_path / "sheet.html").read_text()


def test_a_turned_city_in_a_turned_wind_has_the_same_flow(hall, tmp_path):
    turned = run_blocks(tmp_path, [HALL, (box(266, 222, 12, 12), 20)], city_extends=0)
    speeds = [
        citywind.simulate(city, at=MIDDLE, mast=8, directions=45 * sector, **TINY)["rose"].wind_speed[sector]
        for city, sector in ((hall, 6), (turned, 0))
    ]
    assert speeds[0] == pytest.approx(speeds[1], rel=0.04)


def test_finished_directions_are_not_simulated_again(hall, tmp_path, monkeypatch):
    settings = TINY | {"building": 1, "out": tmp_path}
    citywind.simulate(hall, directions=0, **settings)
    simulated = []
    simulate = directions.simulate_direction
    monkeypatch.setattr(
        directions, "simulate_direction", lambda *case: simulated.append(case[0].direction) or simulate(*case)
    )
    stages = []
    found = citywind.simulate(
        hall, directions="0,45", **settings | {"progress": lambda stage, *_: stages.append(stage)}
    )
    assert simulated == [45]
    assert "takes up to about" in stages[0]
    assert any("too near for cells of 4 m" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"radius": 1000, "resolution": 1}, "cells, and the most is"),
        ({"directions": 100}, "0, 45, 90"),
        ({"resolution": 30}, "too coarse"),
    ],
)
def test_what_cannot_be_simulated_is_refused(hall, settings, said):
    with pytest.raises(citywind.InputError, match=said):
        citywind.simulate(hall, building=1, **settings)


def test_the_published_model_has_no_inflow(tmp_path):
    with pytest.raises(citywind.InputError, match="roof model"):
        citywind.simulate(published_blocks(tmp_path, [HALL]), building=1)
