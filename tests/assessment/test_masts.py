import numpy as np
import pandas as pd
import pytest

import citywind
from citywind.physics.correction import MastResiduals, fit_correction
from tests.towns import NORTH, WEST, run, run_blocks, scattered, write_shapes

BLOCKS = scattered(5, count=30)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run_blocks(tmp_path_factory.mktemp("plain"), BLOCKS)


def with_masts(folder, rows):
    pd.DataFrame(rows, columns=["x", "y", "height", "wind_speed"]).to_csv(folder / "masts.csv", index=False)
    return run_blocks(folder, BLOCKS, masts=folder / "masts.csv")


def faster_on(sites):
    return [(site.geometry.x, site.geometry.y, site.hub_height, 1.2 * site.wind_speed) for site in sites.itertuples()]


def stayed(results, plain):
    """The hubs that are at the same spot in both. In a stronger wind, another spot of a roof may yield most."""
    after, before = (each.turbines.set_index("id").sort_index() for each in (results, plain))
    has_stayed = after.geometry == before.geometry
    assert has_stayed.mean() > 0.8
    return after[has_stayed], before[has_stayed]


def factor(results, plain):
    after, before = stayed(results, plain)
    ratios = after.wind_speed / before.wind_speed
    assert ratios.std() < 0.001
    return ratios.mean()


def test_several_masts_move_the_city_most_of_the_way_and_narrow_its_range(plain, tmp_path):
    corrected = with_masts(tmp_path, faster_on(plain.turbines[:8]))
    assert 1.17 < factor(corrected, plain) < 1.2
    widths = [(hubs.wind_speed_high - hubs.wind_speed_low) / hubs.wind_speed for hubs in stayed(corrected, plain)]
    assert (widths[0] < widths[1]).all()
    account = corrected.summary["masts"]
    assert account["error_before"] == pytest.approx(0.2 * plain.turbines.wind_speed[:8].mean(), abs=1e-3)
    fitted_error = (1.2 - factor(corrected, plain)) * plain.turbines.wind_speed[:8].mean()
    assert fitted_error + 0.002 < account["leave_one_out_error"] < account["error_before"] / 4
    site = citywind.assess_site(corrected, building=corrected.turbines.id[0])
    assert site["wind_speed"] == pytest.approx(corrected.turbines.wind_speed[0], rel=1e-5)


def test_six_high_masts_move_a_town_of_extruded_footprints_most_of_the_way(tmp_path):
    shapes, heights = zip(*BLOCKS, strict=True)
    settings = {"footprints": write_shapes(tmp_path / "f.gpkg", shapes, height=heights)}
    x, y, before = WEST + np.arange(60, 400, 60), NORTH - 200, run(tmp_path / "before", **settings)
    speeds = before.wind_at(x, y, 80).wind_speed.values
    pd.DataFrame({"x": x, "y": y, "height": 80, "wind_speed": 1.2 * speeds}).to_csv(tmp_path / "m.csv", index=False)
    moved = run(tmp_path / "after", masts=tmp_path / "m.csv", **settings).wind_at(x, y, 80).wind_speed.values / speeds
    assert 1.17 < moved.mean() < 1.2


def test_masts_that_disagree_get_a_warning_and_narrow_no_range(plain, tmp_path):
    sites = zip(plain.turbines[:2].itertuples(), (1.25, 0.8), strict=True)
    corrected = with_masts(
        tmp_path,
        [(site.geometry.x, site.geometry.y, site.hub_height, share * site.wind_speed) for site, share in sites],
    )
    assert any("The masts disagree" in warning for warning in corrected.summary["warnings"])
    first, second = (results.buildings.wind_speed_high / results.buildings.wind_speed for results in (plain, corrected))
    assert (second / first).median() == pytest.approx(1, abs=1e-4)  # a hub may move to another spot


def test_one_mast_moves_it_less_if_sheltered_and_has_no_error_after(plain, tmp_path):
    by_shelter = plain.turbines.sort_values("shelter_factor")
    factors = []
    for site in by_shelter[:1], by_shelter[-1:]:
        corrected = with_masts(tmp_path, faster_on(site))
        factors.append(factor(corrected, plain))
    assert 1 < factors[0] < factors[1] < 1.18
    assert corrected.summary["masts"]["leave_one_out_error"] is None
    assert "no leave-one-out error" in (corrected.folder / "report.html").read_text(encoding="utf-8")


def test_a_mast_outside_the_map_or_inside_a_building(tmp_path):
    (shape, height), *_ = BLOCKS
    with pytest.raises(citywind.InputError, match="inside a building"):
        with_masts(tmp_path, [(shape.centroid.x, shape.centroid.y, height - 1, 3)])
    with pytest.raises(citywind.InputError, match=r"mast 1 .*outside the mapped data"):
        with_masts(tmp_path, [(WEST + 9000, NORTH, 10, 3)])


def test_a_local_correction_is_made_only_where_it_predicts():
    rng = np.random.default_rng(0)
    places, errors = rng.uniform(0, 8000, 20) + 1j * rng.uniform(0, 8000, 20), np.full(20, 0.05)
    noise, slope = rng.normal(0, 0.05, 20), (places.real - 4000) / 20_000
    assert fit_correction(MastResiduals(places, 0.1 + noise, errors), 0.12).reach == 0
    east, west = fit_correction(MastResiduals(places, slope + noise, errors), 0.12).factors(
        np.array([7000, 1000]) + 4000j
    )
    assert np.log([east, west]) == pytest.approx([0.15, -0.15], abs=0.06)


def test_one_mast_gives_the_normal_posterior():
    correction = fit_correction(MastResiduals(np.array([0j]), np.array([0.2]), np.array([0.3])), prior=0.4)
    assert np.log(correction.city_factor) == pytest.approx(0.2 * 16 / 25)
    assert correction.shared_error == pytest.approx(0.3 * 0.4 / 0.5)


def test_without_lidar_the_published_model_trusts_a_mast_less(tmp_path):
    """One mast's weight is prior² / (prior² + its own²), and its own error is 0.7 m/s in place of 0.3."""
    shapes, heights = zip(*BLOCKS, strict=True)
    settings = {"footprints": write_shapes(tmp_path / "f.gpkg", shapes, height=heights), "model": "published"}
    speed = float(run(tmp_path / "before", **settings).wind_at(WEST + 200, NORTH - 200, 80).wind_speed)
    (tmp_path / "m.csv").write_text(f"x,y,height,wind_speed\n{WEST + 200},{NORTH - 200},80,{1.2 * speed}\n")
    mast_error = np.hypot(np.sqrt(np.pi / 2) * 0.7 / speed, 0.04)
    factor = run(tmp_path, masts=tmp_path / "m.csv", **settings).summary["masts"]["factor"]
    priors = 0.1, 0.14  # the methods' spread adds to 10%
    least, most = (1.2 ** (prior**2 / (prior**2 + mast_error**2)) for prior in priors)
    assert least < factor < most
