"""Options, open ground, limits and groups."""

import shutil

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import citywind
from citywind.assessment import tile_assessment
from citywind.inputs.turbines.options import read_options
from citywind.notices.notes import Notes
from citywind.physics.noise import quiet_distance, sound_level
from citywind.store.neighbours import distances_to
from citywind.store.polygons import Polygons
from tests.towns import box, heights_of, run, scattered, wind_from, write_raster, write_shapes

BLOCKS = [
    (box(100, 100, 60, 30), 12),
    (box(70, 100, 20, 20), 24),
    (box(300, 300, 30, 30), 30),
    (box(340, 300, 8, 8), 6),
]
FIELD = box(90, 140, 120, 90)
OPTIONS = """name,turbine,mast,cost,mount,sound_power
short,generic,3,3000,roof,75
tall,generic,9,4200,,75
big,Skystream3.7,6,8000,roof,86
pole,SD6,15,25000,ground,88
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("choices")
    (folder / "options.csv").write_text(OPTIONS)
    shapes = [shape for shape, _ in BLOCKS]
    return {
        "heights": write_raster(folder / "heights.tif", heights_of(BLOCKS)),
        "footprints": write_shapes(folder / "f.gpkg", shapes, owner=["council", "council", "=bank", None]),
        "rose": wind_from(folder, 270),
        "options": folder / "options.csv",
        "ground": write_shapes(folder / "parks.gpkg", [FIELD, box(162, 100, 12, 12)], name=["Field", "Yard"]),
        "energy_price": 0.25,
        "city_extends": 0,
    }


@pytest.fixture(scope="module")
def chosen(files, tmp_path_factory):
    return run(tmp_path_factory.mktemp("chosen"), **files, group_by="owner", currency="£")


def test_each_roof_gets_the_best_of_runs_with_one_option_each(files, chosen, tmp_path):
    plain = {name: value for name, value in files.items() if name not in ("options", "ground")}
    values = {
        row.name: run(
            tmp_path, **plain, turbine=row.turbine, turbine_cost=row.cost, small_mast=row.mast, large_mast=row.mast
        ).buildings.net_present_value
        for row in pd.read_csv(files["options"])[:3].itertuples()
    }
    values = pd.DataFrame(values)
    assert chosen.buildings.option.tolist() == values.idxmax(axis=1).tolist()
    assert chosen.buildings.option.nunique() > 1
    np.testing.assert_allclose(chosen.buildings.net_present_value, values.max(axis=1), rtol=1e-4)
    assert chosen.turbines.net_present_value.dropna().is_monotonic_decreasing


def test_no_spot_of_an_exhaustive_search_is_much_better(chosen):
    for site, outline in zip(
        chosen.turbines.set_index("id").loc[list("1234")].itertuples(), chosen.buildings.geometry, strict=True
    ):
        west, south, east, north = outline.bounds
        x, y = np.arange(west + 1, east, 2), np.arange(south + 1, north, 2)[:, None]
        everywhere = chosen.wind_at(x, y, site.mast_height, above_roof=True).wind_speed
        assert site.wind_speed > 0.98 * everywhere.max()


def test_site_shows_every_option_and_agrees_with_the_run(chosen, tmp_path):
    for row in chosen.turbines.itertuples():
        site = citywind.assess_site(chosen, building=row.id)
        assert (site["option"], site["verdict_reason"], site["x"]) == (row.option, row.verdict_reason, row.geometry.x)
        assert site["net_present_value"] == pytest.approx(row.net_present_value, rel=1e-3, nan_ok=True)
    site = citywind.assess_site(chosen, building=1, out=tmp_path)
    assert set(site["options"].option) == {"short", "tall", "big"}
    assert "£0.25 for a kWh" in (tmp_path / "sheet.html").read_text()
    masts = citywind.assess_site(chosen, building=1, turbine="generic", mast="6,10")["options"]
    assert masts.mast_height.tolist() == [10, 6]


def test_ground_sites_are_turbines_but_no_buildings(files, chosen, tmp_path):
    sites = chosen.turbines.set_index("id")
    field = sites.loc["ground 1"]
    assert (field["name"], field.mount, field.option, field.tip_height) == ("Field", "ground", "pole", 17.75)
    assert FIELD.contains(field.geometry)
    assert chosen.buildings.distance(field.geometry).min() == pytest.approx(field.neighbour_distance)
    assert field.neighbour_distance >= 1.1 * 17.75
    assert "far enough" in sites.verdict_reason["ground 2"]
    assert (len(chosen.buildings), len(chosen.shortlist)) == (4, 6)
    assert chosen.counts.set_index("threshold").by_building[2] == (chosen.buildings.wind_speed >= 2).sum()
    later = citywind.assess_site(chosen, ground=files["ground"], out=tmp_path)["sites"]
    assert later.net_energy[0] == pytest.approx(field.net_energy, rel=1e-3)
    assert (tmp_path / later.sheet[0]).is_file()


def test_no_mast_stands_in_water_or_under_a_crown(files, tmp_path):
    cover = np.where(heights_of([(box(0, 190, 500, 310), 1)]), 80, 30)
    canopy = heights_of([(box(150, 140, 60, 50), 8)])
    layers = {
        "land_cover": write_raster(tmp_path / "c.tif", cover, dtype="uint8"),
        "canopy": write_raster(tmp_path / "t.tif", canopy),
    }
    spot = run(tmp_path, **files, **layers, no_geopackage=True).turbines.set_index("id").geometry["ground 1"]
    assert box(90, 140, 60 - 5.5 / 2, 50).contains(spot)


@pytest.mark.parametrize("model", ["roof", "published"])
def test_a_spot_that_breaks_a_limit_gives_way(files, model, tmp_path):
    plain = {name: files[name] for name in ("heights", "footprints", "rose")} | {"model": model}
    zone = write_shapes(tmp_path / "zone.gpkg", [box(120, 90, 60, 60), box(60, 90, 35, 40)])
    results = run(tmp_path, **plain, exclude=zone, max_tip_height=33, noise_limit=48, sound_power=82)
    sites = results.turbines.set_index("id")
    assert BLOCKS[1][0].distance(sites.geometry[1]) >= 20  # at which 82 dB(A) has fallen to 48
    assert sites.geometry[1].x < box(120, 90, 60, 60).bounds[0]
    assert sites.noise[1] <= 48
    for number, word in (2, "excluded"), (3, "tip height"), (4, "noise"):
        assert (sites.verdict[number], word in sites.verdict_reason[number]) == ("no", True)
        assert word in citywind.assess_site(results, building=number)["verdict_reason"]
    assert results.summary["headline"]["sites_removed_by_limit"] == {
        "exclude": 1,
        "max_tip_height": 1,
        "noise_limit": 1,
    }


def test_noise_counts_at_the_dwellings_if_they_are_given(chosen, tmp_path):
    home = write_shapes(tmp_path / "homes.gpkg", [box(400, 400, 2, 2).centroid])
    site = citywind.assess_site(chosen, building=3, dwellings=home)
    assert site["neighbour_distance"] == pytest.approx(
        box(400, 400, 2, 2).centroid.distance(shapely.Point(site["x"], site["y"])), abs=0.01
    )


def test_the_level_is_the_standards():
    """The BWEA's label takes 36 dB from the sound power at 25 m, and 43.5 dB at 60 m."""
    assert sound_level(88.8, np.array([25, 60])) == pytest.approx([52.8, 45.3], abs=0.07)
    assert quiet_distance(100, 52) == pytest.approx(100, abs=1)


@given(st.integers(0, 50))
def test_distances_are_those_of_geos(seed):
    shapes = np.array([shapely.affinity.rotate(shape, seed) for shape, _ in scattered(seed, count=15)])
    x, y = (np.random.default_rng(seed).uniform(-100, 600, (20, 2)) * (1, -1) + (400_000, 305_000)).T
    expected = shapely.distance(shapes[1:, None], shapely.points(x, y)).min(axis=0)
    np.testing.assert_allclose(distances_to(Polygons.of(shapes), x, y, 1000, np.zeros(20)), expected, atol=1e-6)


def test_groups_total_the_sites_that_pay(chosen):
    groups = chosen.groups.set_index("owner")
    council = chosen.turbines.query("owner == 'council'")
    assert groups.sites.sum() == 6
    assert groups.net_present_value["council"] == pytest.approx(council.net_present_value.clip(lower=0).sum(), abs=1)
    assert groups.best_id["council"] == council.id.iloc[0]
    assert "'=bank" in (chosen.folder / "groups.csv").read_text()
    assert "council" in chosen.shortlist.owner.tolist()


def test_other_prices_recompute_no_wind(files, chosen, tmp_path, monkeypatch):
    shutil.copytree(chosen.folder, tmp_path / "out")
    monkeypatch.setattr(tile_assessment, "search_roofs", None)
    (tmp_path / "dearer.csv").write_text(OPTIONS.replace("4200", "42000"))
    again = run(tmp_path, **files | {"options": tmp_path / "dearer.csv"}, group_by="owner", grant=500)
    assert "tall" in chosen.buildings.option.tolist()
    assert "tall" not in again.buildings.option.tolist()
    field, before = (results.turbines.set_index("id").net_present_value["ground 1"] for results in (again, chosen))
    assert field - before == pytest.approx(500)


@pytest.mark.parametrize("written", ["9000", "9.000", '"9,000"', "£9 000", '"9000,00 €"'])
def test_costs_read_as_people_write_them(written, tmp_path):
    (tmp_path / "o.csv").write_text(f"Name,Turbine,Mast (m),Cost (EUR)\na,generic,5,{written}\n", encoding="utf-8")
    assert read_options(str(tmp_path / "o.csv"), None, Notes())[0].cost == 9000


@pytest.mark.parametrize(
    ("row", "settings", "said"),
    [
        ("a,Skystreem,6,9000", {}, "line 2.*Skystream"),
        ("a,BergeyExcel10,3,9000", {}, "It needs 4 m"),
        ("a,generic,3,9000", {"noise_limit": 42}, "needs the sound power of the option 'a'"),
    ],
)
def test_bad_options_are_refused_before_the_long_work(files, row, settings, said, tmp_path):
    (tmp_path / "o.csv").write_text(f"name,turbine,mast,cost\n{row}\n")
    with pytest.raises(citywind.InputError, match=said):
        run(tmp_path, files["heights"], options=tmp_path / "o.csv", **settings)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["ground", "exclude", "dwellings"])
def test_polygons_outside_the_city_are_refused(files, name, tmp_path):
    with pytest.raises(citywind.InputError, match="does not overlap the city"):
        run(tmp_path, files["heights"], **{name: write_shapes(tmp_path / "far.gpkg", [box(9000, 9000, 50, 50)])})


def test_a_site_names_an_option_that_loses_more_and_yet_may_pay(files, tmp_path):
    results = run(tmp_path, **{name: value for name, value in files.items() if name not in ("options", "ground")})
    turbines = ["generic", "Skystream3.7"]
    tiny, big = (citywind.assess_site(results, building=3, turbine=name, mast=6) for name in turbines)
    loss = 1.05 * tiny["break_even_cost"] * (tiny["net_energy_high"] / tiny["net_energy"] - 1)
    costs = [round(tiny["break_even_cost"] + loss), round(big["break_even_cost"] + 1.1 * loss)]
    table = pd.DataFrame({"name": ["tiny", "big"], "turbine": turbines, "mast": 6, "cost": costs})
    table.to_csv(tmp_path / "two.csv", index=False)
    site = citywind.assess_site(results, building=3, options=tmp_path / "two.csv")
    assert (site["option"], site["options"].verdict.tolist()) == ("tiny", ["no", "marginal"])
    assert any("'big' is expected to lose more, but it is marginal" in line for line in site.notes)
