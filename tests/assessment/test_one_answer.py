"""No two statements about a site may disagree."""

import re

import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import citywind
from citywind.assessment.appraisal import Mounting, Prices, appraise
from citywind.assessment.fitting import hold_the_rotor
from citywind.assessment.site_wind import SiteWind
from citywind.assessment.verdicts import Reason, Verdict
from citywind.inputs.turbines.catalogue import generic_curve, small_turbines
from citywind.physics.compass import WindRose
from citywind.physics.siting import clears_the_roof, shortest_mast
from tests.towns import box, run_blocks, write_raster, write_shapes

MONEY = [
    "break_even_kwh",
    "break_even_cost",
    "cost_of_energy",
    "net_present_value",
    "payback_years",
    "co2_saved",
    "chance_pays",
]
PRICES = {"turbine_cost": 5000, "energy_price": 0.3, "carbon_factor": 0.2}
BLOCKS = [(box(100, 100, 30, 30), 40), (box(300, 300, 30, 30), 8), (box(300, 100, 6, 30), 10)]


def appraised(speed, spread, cost, mast=5.0, is_wide=True):
    speeds = np.full((1, 4), speed)
    rose = WindRose(np.full(4, 0.25), np.full(4, 2.0))
    wind = SiteWind(rose, speeds, speeds, speeds[:, 0] * (1 - spread), speeds[:, 0] * (1 + spread))
    prices = Prices(cost, 0.3, 17, 2.5, 20, 3.5, 0.2, 4)
    columns = appraise(wind, generic_curve(), Mounting(np.array([mast]), is_wide), prices).columns()
    return {name: values[0] for name, values in columns.items()}


@given(st.floats(0.5, 8), st.floats(0.05, 0.4), st.floats(500, 20_000), st.floats(1, 5), st.booleans())
def test_the_verdict_the_money_and_the_odds_agree(speed, spread, cost, mast, is_wide):
    site = appraised(speed, spread, cost, mast, is_wide)
    if not (is_wide and mast >= 1.75 - 1e-6):
        assert site["verdict"] == Verdict.NO
        assert np.isnan([site[name] for name in MONEY]).all()
        return
    pays = site["verdict"] == Verdict.WORTH_MEASURING
    assert pays == (site["net_present_value"] >= 0) == (site["break_even_cost"] >= cost)
    assert pays == (site["cost_of_energy"] <= 0.3) == (site["chance_pays"] >= 0.5)
    assert (site["verdict_reason"] == Reason.LOSES) == (site["chance_pays"] < 0.1)


@pytest.mark.parametrize("needed", [4.0, 4.8, 5.3, 6.1])
def test_the_chance_of_paying_is_that_of_the_wind_that_breaks_even(needed):
    cost = appraised(needed, 0.2, 1)["break_even_cost"]
    expected = stats.norm(5, 1 / stats.norm.ppf(0.9)).sf(needed)
    assert appraised(5.0, 0.2, cost)["chance_pays"] == pytest.approx(expected, abs=0.005)


@given(st.floats(0.5, 20))
def test_the_mast_that_is_asked_for_is_accepted(rotor):
    assert clears_the_roof(float(f"{shortest_mast(rotor):.1f}"), rotor)
    assert not clears_the_roof(shortest_mast(rotor) - 0.1001, rotor)


@given(st.floats(1, 12), st.floats(0, 180))
def test_a_rotor_fits_a_roof_that_is_as_wide(width, bearing):
    roof = np.array([shapely.affinity.rotate(shapely.box(0, 0, 30, width), bearing)])
    assert hold_the_rotor(roof, width)[0]
    assert not hold_the_rotor(roof, 1.02 * width)[0]


def test_a_courtyard_is_no_room_for_a_rotor():
    ring_2_m_wide = np.array([shapely.box(0, 0, 30, 30).difference(shapely.box(2, 2, 28, 28))])
    assert hold_the_rotor(ring_2_m_wide, 2)[0]
    assert not hold_the_rotor(ring_2_m_wide, 5)[0]


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    return run_blocks(
        tmp_path_factory.mktemp("priced"), BLOCKS, turbine="BergeyExcel10", **PRICES | {"turbine_cost": 55_000}
    )


def test_the_run_and_the_site_give_the_same_figures(priced):
    for row in priced.turbines.itertuples():
        site = citywind.assess_site(priced, building=row.id)
        assert site["verdict_reason"] == row.verdict_reason
        for name in "wind_speed", "wind_speed_low", "rotor_wind_speed", "net_energy", *MONEY:
            assert site[name] == pytest.approx(getattr(row, name), rel=2e-3, abs=1e-3, nan_ok=True), name


def test_only_sites_that_pay_are_totalled(priced):
    sites = priced.turbines.set_index("id")
    assert sites.verdict_reason[3] == "the rotor is wider than the roof"
    assert sites["rank"][3] == 3
    paying = sites[sites.net_present_value >= 0]
    assert list(paying.index) == [1]
    headline = priced.summary["headline"]
    assert headline["paying_co2_saved_tonnes"] == pytest.approx(paying.co2_saved.sum() / 1000, abs=1e-3)
    assert headline["paying_net_energy_mwh"] == pytest.approx(paying.net_energy.sum() / 1000, abs=1e-3)
    assert not re.search("viable|pay back|reach", repr(priced))


def test_the_mast_that_is_advised_gives_the_verdict_that_is_promised(priced):
    site = citywind.assess_site(priced, building=2)
    mast, verdict = re.search(r"On a mast of ([\d.]+) m it would be ([a-z ]+),", " ".join(site.notes)).groups()
    assert citywind.assess_site(priced, building=2, mast=mast)["verdict"] == verdict != site["verdict"]
    assert citywind.assess_site(priced, building=2, mast=float(mast) - 0.5)["verdict"] != verdict


def test_a_height_under_the_roof_is_refused(priced):
    with pytest.raises(citywind.InputError, match=r"under this roof, at 40.0 m.*mast"):
        citywind.assess_site(priced, building=1, height=10)
    assert citywind.assess_site(priced, building=1, mast=10)["hub_height"] == 50


def test_the_map_shows_each_roof_at_the_height_of_its_rank(priced):
    with rasterio.open(priced.folder / "roofs/wind_speed_on_mast.tif") as raster:
        mapped = np.ravel(list(raster.sample(shapely.get_coordinates(priced.turbines.geometry))))
    np.testing.assert_allclose(mapped, priced.turbines.wind_speed, rtol=1e-3)


def test_the_answer_takes_six_lines_before_the_table(priced, command):
    printed = command("site", priced.folder, "--building", 1)[1]
    assert printed.startswith("Worth measuring")
    assert len(printed.split("\n\n")[0].splitlines()) <= 6
    assert "Profile" not in printed
    assert "Profile" in command("site", priced.folder, "--building", 1, "--verbose")[1]


@pytest.mark.parametrize(("cost", "price", "is_odd"), [("9.000", 0.25, True), (9000, 25, True), (9000, 0.25, False)])
def test_prices_are_shown_as_they_were_read(priced, cost, price, is_odd):
    site = citywind.assess_site(priced, building=1, turbine="generic", turbine_cost=cost, energy_price=price)
    assert f"cost of {float(cost):,.0f} and a price of {price:g} " in " ".join(site.notes)
    assert any("far from any real turbine" in warning for warning in site.warnings) == is_odd


def test_the_energy_is_for_the_whole_rotor(priced):
    """A fine sum of the cubed wind over the disc, from the public profile."""
    site = priced.turbines.iloc[0]
    rises = np.linspace(-3.5, 3.5, 141)
    speeds = priced.wind_at(site.geometry.x, site.geometry.y, site.hub_height + rises, by_sector=True).wind_speed
    cubes = np.average(speeds.to_numpy() ** 3, axis=0, weights=np.sqrt(3.5**2 - rises**2))
    assert site.rotor_wind_speed == pytest.approx(np.cbrt(cubes).mean(), rel=0.01)


def test_thin_air_gives_less(tmp_path):
    terrain = write_raster(tmp_path / "dtm.tif", np.full((250, 250), 1600))
    high = run_blocks(tmp_path, BLOCKS[:1], dtm=terrain, wind=3.5).turbines.iloc[0]
    low = run_blocks(tmp_path, BLOCKS[:1], dtm=terrain, wind=3.5, air_density=1.225).turbines.iloc[0]
    assert high.air_density == pytest.approx(1.043, abs=0.002)  # ISO 2533: 1.0581 at 1.5 km, 1.0066 at 2 km
    assert high.wind_speed == low.wind_speed
    assert high.annual_energy / low.annual_energy == pytest.approx(1.043 / 1.225, abs=0.03)


def test_no_listed_curve_stops_in_a_common_wind():
    assert all(curve.speeds[-1] > 18 for curve in small_turbines())


def test_a_planned_tower_sets_no_verdict_and_moves_no_turbine(tmp_path):
    hall = [(box(200, 200, 60, 120), 10)]
    tower = write_shapes(tmp_path / "tower.gpkg", [box(160, 200, 24, 60)], height=[80])
    before = run_blocks(tmp_path, hall, wind=3.6, out=tmp_path / "before")
    after = run_blocks(tmp_path, hall, wind=3.6, planned=tower, out=tmp_path / "after")
    assert after.turbines.verdict[0] == "worth measuring" != after.summary["headline"]["verdict"]
    spot = before.turbines.iloc[0]
    assert after.turbines.geometry[1].distance(spot.geometry) > 2
    there = float(after.wind_at(spot.geometry.x, spot.geometry.y, spot.hub_height).wind_speed)
    change = citywind.compare(before, after)["most_changed"].wind_speed_change[0]
    assert change == pytest.approx(there - spot.wind_speed, abs=1e-3)


def test_a_boundary_with_no_roof_gets_no_verdict(tmp_path):
    results = run_blocks(tmp_path, BLOCKS, boundary=write_shapes(tmp_path / "park.gpkg", [box(20, 400, 60, 60)]))
    assert results.summary["headline"]["verdict"] is None
    assert "no verdict" in repr(results)
