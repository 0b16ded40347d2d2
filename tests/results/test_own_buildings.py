"""Several of the user's buildings at once, and what a planned one does to its neighbours."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import citywind
from tests.towns import CRS, NORTH, WEST, box, run_blocks, wind_from, write_shapes

BLOCKS = [(box(60, 60 + 140 * n, 40, 40), 10 + 10 * n) for n in range(3)]  # their ids are 1 to 3


@pytest.fixture(scope="module")
def halls(tmp_path_factory):
    return run_blocks(tmp_path_factory.mktemp("halls"), BLOCKS)


def test_several_ids_give_one_ranked_table_and_a_sheet_each(halls, command, tmp_path):
    status, printed, errors = command("site", halls.folder, "--building", "1,99", "--building", "3", "--out", tmp_path)
    assert (status, "could not be matched: 99" in printed + errors) == (0, True)
    table = pd.read_csv(tmp_path / "sites.csv")
    assert table.id.tolist() == [3, 1]
    assert table.wind_speed.tolist() == pytest.approx(halls.buildings.wind_speed[[2, 0]], rel=1e-3)
    assert all("</html>" in (tmp_path / name).read_text("utf-8") for name in table.sheet)


@pytest.mark.parametrize("kind", ["ids", "table", "degrees", "points", "outlines"])
def test_a_file_of_ids_points_or_outlines_is_matched(halls, tmp_path, kind):
    door, field = shapely.Point(WEST + 56, NORTH - 80), shapely.Point(WEST + 400, NORTH - 400)
    places = gpd.GeoSeries([door, BLOCKS[1][0].centroid, field], crs=CRS)
    path, degrees = tmp_path / "ours.csv", places.to_crs(4326)
    if kind == "ids":
        path.write_text("1\n2\n44\n")
    elif kind == "table":
        path.write_text("Our estate\nName;ID\nSchool;1\nDepot;2\nPool;44\n")
    elif kind == "degrees":
        pd.DataFrame({"Latitude": degrees.y, "Longitude": degrees.x}).to_csv(path, index=False)
    else:
        path = write_shapes(
            tmp_path / "ours.gpkg", (places.buffer(25) if kind == "outlines" else places).to_crs(4326), 4326
        )
    found = citywind.assess_site(halls, sites=path)
    assert (found["sites"].id.tolist(), len(found["unmatched"])) == ([2, 1], 1)


def test_ids_have_one_type(halls):
    tables = halls.buildings, halls.turbines, halls.shortlist, citywind.compare(halls, halls)["most_changed"]
    assert {table.id.dtype.kind for table in tables} == {"i"}
    assert citywind.assess_site(halls, building="2").to_dict()["building"] == 2


def test_a_sheet_draws_no_rose_where_there_are_no_directions(halls):
    (ax,) = halls.plot("hub_rose", building=1).axes
    assert (len(ax.patches), "direction" in ax.texts[0].get_text()) == (0, True)


def test_compare_gives_the_neighbours_loss_and_the_gain_without_the_tower(tmp_path):
    rose = wind_from(tmp_path, 0)
    tower = write_shapes(tmp_path / "tower.gpkg", [box(50, 290, 60, 30)], height=[70])
    before = run_blocks(tmp_path / "before", BLOCKS, rose=rose, city_extends=0)
    after = run_blocks(tmp_path / "after", BLOCKS, rose=rose, city_extends=0, planned=tower)
    loss = (before.buildings.annual_energy - after.buildings.annual_energy).clip(lower=0).sum()
    assert after.buildings.annual_energy[2] < before.buildings.annual_energy[2] / 2
    built, razed = citywind.compare(before, after), citywind.compare(after, before)
    assert built["energy_lost"] > loss  # a turbine that could move would escape some of it
    assert razed["energy_gained"] < loss
    assert str(built["largest_losses"].id[0]) == str(razed["largest_gains"].id[0]) == "3"
    assert built["energy_of_new_buildings"] == pytest.approx(after.buildings.annual_energy[3])
