"""From a building's id to its sheet, its hours and its payback."""

import numpy as np
import pandas as pd
import pytest
from windpowerlib.power_output import power_curve

import citywind
from citywind.inputs.demand import read_demand
from citywind.notices.notes import Notes
from tests.conftest import ROOT
from tests.towns import box, run_blocks

BLOCKS = [(box(100, 100, 20, 20), 20), (box(200, 100, 20, 20), 8)]
HOURS = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC")
TURBINE = ROOT / "data/turbine.csv"


@pytest.fixture(scope="module")
def windy(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("windy"), np.random.default_rng(1)
    directions = rng.choice([90, 270], len(HOURS))
    speeds = np.where(directions == 270, 7, 4) * rng.weibull(2, len(HOURS))
    pd.DataFrame({"time": HOURS, "speed": speeds.round(2), "direction": directions}).to_csv(
        folder / "wind.csv", index=False
    )
    run_blocks(folder, BLOCKS, wind=folder / "wind.csv", turbine=TURBINE)
    (folder / "wind.csv").unlink()  # the results keep what they need
    return citywind.open_results(folder / "out")


@pytest.fixture(scope="module")
def found(windy):
    return citywind.assess_site(windy, building=1, series=True)


def write_load(path, times, values, heading="load (kW)"):
    pd.DataFrame({"time": times, heading: values}).to_csv(path, index=False)
    return path


def test_the_series_has_the_hubs_means_and_windpowerlibs_power(windy, found):
    series, curve = found["series"], pd.read_csv(TURBINE)
    assert series["time"].tolist() == HOURS.tolist()
    assert found["wind_speed"] == pytest.approx(windy.buildings.wind_speed[0], rel=1e-5)
    by_direction = found["rose"].set_index("sector").wind_speed[["E", "W"]]
    assert series.groupby("direction").wind_speed.mean().tolist() == pytest.approx(by_direction.tolist(), rel=1e-3)
    np.testing.assert_allclose(
        series["power"], power_curve(series["wind_speed"], curve.iloc[:, 0], curve.iloc[:, 1] / 1000)
    )
    assert found["series_annual_energy"] == pytest.approx(found["annual_energy"], rel=0.03)
    assert found["months"].energy.sum() == pytest.approx(series["power"].sum(), rel=0.002)


def test_the_series_as_a_file_in_a_time_zone(windy, command, tmp_path):
    arguments = "site", windy.folder, "--building", 1, "--time-zone", "Europe/Madrid", "--series"
    assert command(*arguments, tmp_path / "hours.csv")[0] == 0
    times = pd.read_csv(tmp_path / "hours.csv")["time"]
    assert (times[0][11:], times[24 * 200][11:]) == ("01:00:00+01:00", "02:00:00+02:00")
    (tmp_path / "mine.csv").write_text("a,b\n")
    assert command(*arguments, tmp_path / "mine.csv")[0] == 2
    assert (tmp_path / "mine.csv").read_text() == "a,b\n"


@pytest.mark.parametrize(("step", "heading", "value"), [("h", "load (kW)", 0.3), ("15min", "Consumption (Wh)", 75)])
def test_the_share_used_on_site_and_the_payback(windy, found, tmp_path, step, heading, value):
    load = write_load(tmp_path / "load.csv", pd.date_range(HOURS[0], HOURS[-1], freq=step), value, heading)
    prices = {"import_price": 0.3, "export_price": 0.05, "turbine_cost": 9000}
    priced, power = citywind.assess_site(windy, building=1, demand=load, **prices), found["series"]["power"]
    used = np.minimum(power, 0.3).sum()
    assert priced["share_used_on_site"] == pytest.approx(used / power.sum())
    assert priced["payback_years"] == pytest.approx(9000 / (0.3 * used + 0.05 * (power.sum() - used)), rel=1e-3)


def test_bad_input(windy, tmp_path):
    early = write_load(tmp_path / "load.csv", HOURS - pd.Timedelta(days=800), 1)
    with pytest.raises(citywind.InputError, match=r"covers 2020-10-23 to 2021-10-22.*must overlap"):
        citywind.assess_site(windy, building=1, demand=early)
    with pytest.raises(citywind.InputError, match="has no building '99'"):
        citywind.assess_site(windy, building=99)
    with pytest.raises(citywind.InputError, match="keeps no record"):
        citywind.assess_site(run_blocks(tmp_path, BLOCKS), building=1, series=True)


def test_on_bilbao_the_hours_agree_with_the_weibull_figure(real_data, tmp_path):
    bilbao = real_data / "bilbao"
    results = citywind.run(heights=bilbao / "BDSM.tif", wind=bilbao / "bilbao_2021.epw", out=tmp_path)
    best = citywind.assess_site(results, building=results.turbines.id[0], series=True)
    assert best["series_annual_energy"] == pytest.approx(best["annual_energy"], rel=0.05)


@pytest.mark.parametrize(("unit", "kilowatts"), [("kW", 3), ("K W", 3), ("W", 0.003), ("kWh", 6), ("MW", 3000)])
def test_the_unit_of_a_half_hourly_load(tmp_path, unit, kilowatts):
    (tmp_path / "load.csv").write_text(f"time,Load ({unit})\n2024-03-01 00:00,3\n2024-03-01 00:30,3\n")
    assert read_demand(str(tmp_path / "load.csv"), "UTC", None, Notes()).tolist() == pytest.approx([kilowatts])


def test_a_first_row_that_is_no_number_is_not_passed_over(tmp_path):
    (tmp_path / "load.csv").write_text("time,load (kW)\n2024-03-01 00:00,about 3\n2024-03-01 00:30,3\n")
    with pytest.raises(citywind.InputError, match="line 2"):
        read_demand(str(tmp_path / "load.csv"), "UTC", None, Notes())


def test_with_a_load_each_option_is_judged_by_what_it_saves_and_sells(windy, tmp_path):
    """At the price of a kWh that is bought, the larger turbine would be the better."""
    (tmp_path / "two.csv").write_text("name,turbine,mast,cost\nsmall,generic,6,3000\nlarge,Skystream3.7,6,6000\n")
    asked = {"building": 1, "options": tmp_path / "two.csv"}
    assert citywind.assess_site(windy, **asked, energy_price=0.3)["option"] == "large"
    load = write_load(tmp_path / "load.csv", HOURS, 0.2, "load (kW)")
    site = citywind.assess_site(windy, **asked, demand=load, import_price=0.3, export_price=0.01)
    assert site["option"] == "small"
    assert site["options"].net_present_value.max() == pytest.approx(site["net_present_value"])
