import math

import numpy as np
import pandas as pd
import pytest

import citywind
from tests.towns import NORTH, WEST, box, heights_of, open_country, published, published_blocks


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return published_blocks(
        tmp_path_factory.mktemp("village"), [(box(100, 100, 10, 10), 6), (box(200, 100, 10, 10), 30)]
    )


def test_a_roof_beside_a_tower(village):
    found = citywind.assess_site(village, at=(WEST + 105, NORTH - 105), viable_speed=6)
    assert (found["building"], found["roof_height"], found["hub_height"]) == ("1", 6, 8)
    assert found["blocked_sectors"] == ["E"]
    assert found["rose"].clear_above[2] == 30
    assert found["profile"].wind_speed.tolist() == pytest.approx([open_country(z) for z in found["profile"].height])
    assert found["mast_for_viable_speed"] == pytest.approx(0.14 * (10 / 0.14) ** 1.2 - 6, abs=0.1)
    assert found["rose"].annual_energy.sum() == pytest.approx(found["annual_energy"])
    assert found["turbulence_models"].set_index("model").turbulence_intensity["ds472"] == pytest.approx(
        100 / math.log(8 / 0.14)
    )
    # 0.28 · 10^(5/9) · 6^(4/9) = 2.2 m
    assert "flat and 10 m long, so its own wake is 2.2 m deep. Raise the mast" in " ".join(found.notes)
    assert "30 m tall stands 96 m to the E" in " ".join(found.notes)


def test_open_ground_by_longitude_and_latitude(village):
    place = village.turbines.translate(0, -300).to_crs(4326)[0]
    found = citywind.assess_site(village.folder, at=(place.x, place.y), lonlat=True, height=20, turbine="SD6")
    assert (found["building"], found["blocked_share"], found["turbine"][:3]) == (None, 0, "SD6")
    assert found["wind_speed"] == pytest.approx(open_country(20))
    with pytest.raises(citywind.InputError, match=r"outside the mapped data.*`lonlat"):
        citywind.assess_site(village, at=(place.x, place.y))


def test_a_pitched_roof(tmp_path):
    heights = heights_of([])
    heights[10:15, 10:20] = np.array([[6], [8], [10], [8], [6]])
    found = citywind.assess_site(published(tmp_path, heights, only="maps"), at=(WEST + 30, NORTH - 25), height=11)
    # Half of the rise, and half of the generic turbine's rotor of 2.5 m, make 3.25 m. Rounding down would not clear.
    assert "its own wake reaches 2.0 m above the ridge. Raise the mast to 3.3 m" in " ".join(found.notes)


def test_a_site_agrees_with_its_building(mapped):
    for _, site in mapped.turbines.iloc[::400].iterrows():
        found = citywind.assess_site(mapped, at=(site.geometry.x, site.geometry.y), height=site.hub_height)
        for name in "wind_speed", "wind_speed_low", "annual_energy", "blocked_share":
            assert found[name] == pytest.approx(site[name], rel=1e-5), name


def test_validation_keeps_exposed_and_sheltered_masts_apart(village, tmp_path):
    masts = [
        ("field", 300, 300, 10, 0.2),
        ("tower", 205, 105, 35, -0.4),
        ("eaves", 105, 105, 7, 1.0),
        ("away", 9000, 0, 10, 0),
    ]
    rows = [(name, WEST + east, NORTH - south, z, open_country(z) - error) for name, east, south, z, error in masts]
    pd.DataFrame(rows, columns=["name", "x", "y", "height", "wind_speed"]).to_csv(tmp_path / "masts.csv", index=False)
    found = citywind.validate(village, tmp_path / "masts.csv", out=tmp_path / "check")
    errors = found["errors"].set_index(["method", "sites"])
    assert errors.loc["mh", "exposed"].tolist() == pytest.approx([2, -0.1, 0.3], abs=1e-5)
    assert errors.loc["kanda", "sheltered"].tolist() == pytest.approx([1, 1, 1], abs=1e-5)
    assert "away" in found.warnings[0]
    assert (tmp_path / "check/validation.png").exists()


def test_validation_finds_the_method_that_made_the_masts(town, tmp_path):
    mapped = citywind.run(town, out=tmp_path / "mapped", model="published")
    sites = citywind.run(town, out=tmp_path / "truth", model="published", roughness="raupach").turbines.iloc[::300]
    masts = {"x": sites.geometry.x, "y": sites.geometry.y, "height": sites.hub_height, "wind_speed": sites.wind_speed}
    pd.DataFrame(masts).to_csv(tmp_path / "masts.csv", index=False)
    errors = citywind.validate(mapped, tmp_path / "masts.csv", out=tmp_path / "check")["errors"].query("sites == 'all'")
    assert errors.method[errors.mean_absolute_error < 1e-4].tolist() == ["raupach"]
