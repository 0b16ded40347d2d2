"""What users' programs may rely on. A line of public_interface.txt may be added, but never changed or removed."""

import inspect
import json
import os
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import typer
import xarray as xr

import citywind
from citywind.cli.main import COMMANDS, build_app
from tests.conftest import ROOT
from tests.towns import assert_same_maps, box, run_blocks, write_shapes

FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4 = (ROOT / f"tests/fixtures/format_{version}" for version in (1, 2, 3, 4))


def python_names():
    for module in citywind, citywind.physics:
        for name in module.__all__:
            found, full_name = getattr(module, name), f"{module.__name__}.{name}"
            yield full_name
            if found is citywind.Settings:
                yield from (f"{full_name}.{field}" for field in found.model_fields)
            elif found in (citywind.Results, citywind.Findings):
                yield from (
                    f"{full_name}.{member}" for member in {*dir(found), *found.__annotations__} if member[0] != "_"
                )
            elif inspect.isfunction(found) or hasattr(found, "_fields"):
                yield from arguments(full_name, found)
    for method in "plot", "wind_at":
        yield from arguments(f"citywind.Results.{method}", getattr(citywind.Results, method))


def arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_positional = parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
        yield f"{name}({parameter.name}{f' at {position}' * is_positional})"


def flags():
    for name in COMMANDS:
        for parameter in typer.main.get_command(build_app(name)).commands[name].params:
            yield f"citywind {name} {parameter.opts[0]}"


def type_of(value):
    """What a program can rely on, in words that do not change with the versions of numpy and pandas."""
    if isinstance(value, pd.Series | xr.DataArray):
        kinds = {"b": "booleans", "i": "integers", "u": "integers", "f": "floats", "M": "times"}
        return kinds.get(value.dtype.kind) or " and ".join(sorted({*map(type_of, value.dropna())})) + " objects"
    value = value.item() if isinstance(value, np.generic) else value
    kinds = bool, int, float, str, list, dict, type(None)
    return next((kind.__name__ for kind in kinds if isinstance(value, kind)), type(value).__name__)


def output_names(results):
    yield from (f"file {name}" for name in results.summary["files"] if not name.startswith("model/"))
    yield from (f"summary {name}" for name in results.summary)
    yield from (f"headline {name}" for name in results.summary["headline"])
    for part in "maps", "sectors", "buildings", "turbines", "counts", "rose":
        yield from (f"{part} {name}" for name in getattr(results, part))
    for part in "maps", "sectors", "buildings", "turbines", "shortlist", "counts", "rose":
        yield from (f"{part} {name} is {type_of(values)}" for name, values in getattr(results, part).items())
    yield from (f"summary {name} is {type_of(value)}" for name, value in results.summary.items())
    yield from (f"headline {name} is {type_of(value)}" for name, value in results.summary["headline"].items())


def typed_findings(command, found):
    yield from (f"{command} gives {name} as {type_of(value)}" for name, value in found.values.items())
    for name, table in found.tables.items():
        yield from (f"{command} gives {name}.{column} as {type_of(values)}" for column, values in table.items())


def finding_names(results, folder):
    data = ROOT / "data"
    findings = {
        "site": citywind.assess_site(results, at=(400_500, 400_500)),
        "sites": citywind.assess_site(results, building=results.turbines.id[:2]),
        "turbines": citywind.turbines(),
        "download": citywind.download("Leeds, GB", dry_run=True),
        "compare": citywind.compare(results, results),
        "validate": citywind.validate(results, data / "masts.csv", out=folder),
        "gusts": citywind.gusts(data / "sonic.csv"),
        "landuse site": citywind.landuse(wind=5, fractions="urban", households=1),
        "landuse map": citywind.landuse(wind=5, land_cover=data / "land_cover.asc", crs=27700, households=1),
        "worksheet": citywind.worksheet(wind=3, height=15, mean_height=9, swept_area=6),
        "mcp": citywind.mcp(data / "mast.csv", data / "station.csv"),
    }
    for command, found in findings.items():
        yield from (f"{command} gives {name}" for name in found.to_dict())
        yield from (f"{command} gives {name}.{column}" for name, table in found.tables.items() for column in table)
        yield from typed_findings(command, found)


def priced_names(folder):
    """Those of a run with prices, whose ids are whole numbers."""
    money = {"turbine_cost": 3000, "energy_price": 0.3, "carbon_factor": 0.2}
    results = run_blocks(folder, [(box(100, 100, 20, 20), 15), (box(300, 300, 30, 30), 25)], **money)
    names = [name for name in output_names(results) if " is " in name]
    for command, found in {
        "site": citywind.assess_site(results, building=1),
        "sites": citywind.assess_site(results, building=[1, 2]),
        "compare": citywind.compare(results, results),
    }.items():
        names += typed_findings(command, found)
    return [f"priced: {name}" for name in names]


def choice_names(folder):
    """Those of a run with options, ground, limits and groups, and of a simulation in it."""
    plot = write_shapes(folder / "ground.gpkg", [box(300, 40, 120, 120)], name=["Park"])
    wards = write_shapes(folder / "wards.gpkg", [box(0, 0, 500, 500)], name=["Central"])
    choices = {"options": ROOT / "data/options.csv", "energy_price": 0.3, "ground": plot, "noise_limit": 60}
    blocks = [(box(100, 100, 20, 20), 15), (box(160, 130, 30, 30), 25)]
    results = run_blocks(folder, blocks, boundary=wards, group_by="area_name", **choices)
    names = [name for name in output_names(results) if " is " in name or name.startswith("file ")]
    names += [
        f"groups {name} is {type_of(values)}" for name, values in pd.read_csv(results.folder / "groups.csv").items()
    ]
    tiny = {"directions": 270, "radius": 32, "resolution": 4, "quick": True, "out": folder / "simulated"}
    names += typed_findings("site", citywind.assess_site(results, building=1))
    names += typed_findings("simulate", citywind.simulate(results, building=1, **tiny))
    with xr.open_dataset(folder / "simulated/flow.nc") as flow:
        names += [f"flow.nc {name} is on {values.dims}" for name, values in flow.items() if values.ndim]
    return [f"with choices: {name}" for name in names]


def interface(results, folder):
    names = *python_names(), *flags(), *output_names(results), *finding_names(results, folder / "validation")
    return {*names, *priced_names(folder), *choice_names(folder / "choices")}


def test_the_interface_is_what_was_promised(mapped, tmp_path):
    promised, present = set((ROOT / "tests/public_interface.txt").read_text().splitlines()), interface(mapped, tmp_path)
    if os.environ.get("CITYWIND_PROMISE_NEW_NAMES"):
        promised |= present
        (ROOT / "tests/public_interface.txt").write_text("".join(f"{name}\n" for name in sorted(promised)))
    assert promised - present == set(), "these were released, and must stay"
    assert present - promised == set(), (
        "if these are meant to be kept for good, run again with CITYWIND_PROMISE_NEW_NAMES=1"
    )


# The fixture is open country with a 10 m square house, 4 m high, and a 40 × 20 m hall, 17 m high, in a wind of 5 m/s.
HUB_SPEEDS = [4.4017, 5.9235]  # 5 ln(z/0.14) / ln(10/0.14) at 6 and 22 m


def test_results_of_format_1_open_whole(tmp_path):
    results = citywind.open_results(shutil.copytree(FORMAT_1 / "results", tmp_path / "results"))
    assert results.buildings.wind_speed.tolist() == pytest.approx(HUB_SPEEDS, abs=1e-4)
    assert results.turbines.id.tolist() == ["hall", "house"]
    assert results.maps.mean_height.values.tolist() == [[4, 17]]
    assert results.sectors.frontal_area_density.sel(sector=0)[0, 1] == pytest.approx(680 / 250**2)
    assert results.counts.set_index("threshold").by_roof_area[4] == 9
    assert (results.settings.sectors, results.settings.model) == (4, "published")
    site = citywind.assess_site(results, at=(400_320, 304_890))
    assert (site["building"], site["wind_speed"]) == ("hall", pytest.approx(HUB_SPEEDS[1], abs=1e-4))
    assert results.plot("roofs").axes[0].images[0].get_array().count() == 900 / 4


def test_settings_of_format_1_run(tmp_path):
    results = citywind.run(FORMAT_1 / "city.toml", out=tmp_path, model="published")
    assert results.buildings.wind_speed.tolist() == pytest.approx(HUB_SPEEDS, abs=1e-4)
    released = citywind.open_results(FORMAT_1 / "results")
    assert_same_maps(released, results)
    kept = results.buildings[released.buildings.columns]
    pd.testing.assert_frame_equal(released.buildings.astype({"mast_height": float}).to_wkb(), kept.to_wkb(), rtol=1e-5)
    assert citywind.run(FORMAT_1 / "city.toml", out=tmp_path).settings.model == "roof"


def test_results_of_format_2_open_whole(tmp_path):
    """The same town by the roof-scale model, on ground that rises eastward, with two days of wind from the west."""
    results = citywind.open_results(shutil.copytree(FORMAT_2 / "results", tmp_path / "results"))
    assert results.shortlist[["id", "roof_height"]].values.tolist() == [["hall", 17], ["house", 4]]
    assert results.maps.mean_height.values.tolist() == [[4, 17]]
    assert results.plot("roofs").axes[0].images[0].get_array().count() == 900 / 4
    stored = gpd.read_file(FORMAT_2 / "results/buildings.gpkg", layer="turbines").set_index("id").wind_speed
    assert results.turbines.set_index("id").wind_speed.to_dict() == stored.to_dict()
    anew = citywind.run(FORMAT_2 / "city.toml", out=tmp_path / "anew")
    for building in results.turbines.itertuples():
        site = citywind.assess_site(results, building=building.id, series=True)
        assert "corrected since" in site.warnings[0]
        corrected = citywind.assess_site(anew, at=(site["x"], site["y"]))
        for column in "wind_speed", "wind_speed_low", "turbulence_intensity", "shelter_factor", "hill_factor":
            assert site[column] == pytest.approx(corrected[column], rel=1e-3)
        assert len(site["series"]) == 48
        assert site["series"].wind_speed.mean() == pytest.approx(site["wind_speed"], rel=1e-3)


def test_results_and_settings_of_format_3_open_whole(tmp_path):
    """The town of format 2 again, with prices and a stored boundary layer."""
    results = citywind.open_results(shutil.copytree(FORMAT_3 / "results", tmp_path / "results"))
    assert results.shortlist[["id", "roof_height"]].values.tolist() == [["hall", 17], ["house", 4]]
    assert results.roofs.count() == 900 / 4
    assert results.turbines.net_energy.tolist() == pytest.approx(0.83 * results.turbines.annual_energy)
    stored = gpd.read_file(FORMAT_3 / "results/buildings.gpkg", layer="turbines").set_index("id").wind_speed
    assert results.turbines.set_index("id").wind_speed.to_dict() == stored.to_dict()
    anew = citywind.run(FORMAT_3 / "city.toml", out=tmp_path / "anew")
    assert anew.settings.credits == ("Made up",)
    for building in results.turbines.itertuples():
        site = citywind.assess_site(results, building=building.id)
        assert "corrected since" in site.warnings[0]
        corrected = citywind.assess_site(anew, at=(site["x"], site["y"]))
        for column in "wind_speed", "wind_speed_low", "turbulence_intensity", "net_present_value":
            assert site[column] == pytest.approx(corrected[column], rel=1e-3)
        assert site["verdict"] == corrected["verdict"]


def test_results_and_settings_of_format_4_open_whole(tmp_path):
    """The same town with options for roofs and ground, a field, and a zone that excludes the house."""
    results = citywind.open_results(shutil.copytree(FORMAT_4 / "results", tmp_path / "results"))
    sites = results.turbines.set_index("id")
    assert sites.mount.to_dict() == {"hall": "roof", "house": "roof", "ground 1": "ground"}
    assert (sites.verdict["house"], sorted(results.buildings.id)) == ("no", ["hall", "house"])
    for name in "hall", "ground 1":
        site = citywind.assess_site(results, building=name)
        assert site["option"] == sites.option[name]
        assert site["net_present_value"] == pytest.approx(sites.net_present_value[name], rel=1e-3)
    assert "excluded" in citywind.assess_site(results, building="house")["verdict_reason"]
    anew = citywind.run(FORMAT_4 / "city.toml", out=tmp_path / "anew")
    assert (anew.settings.grant, anew.settings.currency, len(anew.turbines)) == (500, "£", 3)


@pytest.mark.parametrize("fixture", [FORMAT_1, FORMAT_2])
def test_the_settings_of_an_old_folder_run_with_todays_default_turbulence(fixture, tmp_path):
    stored = citywind.open_results(fixture / "results")
    files = {name: str(path) for name, path in [("footprints", fixture / "footprints.geojson")]}
    assert stored.summary["settings"]["turbulence"] == "roth"
    inputs = citywind.run(fixture / "city.toml", out=tmp_path / "fresh", model="roof")
    paths = {name: getattr(inputs.settings, name) for name in ("heights", "dsm", "dtm", "wind", "rose")}
    again = citywind.run(stored.settings, **files, **paths, model="roof", out=tmp_path / "again")
    assert again.turbines.turbulence_intensity.tolist() == inputs.turbines.turbulence_intensity.tolist()


@pytest.mark.parametrize(("version", "kind"), [(1, str), (2, str), (3, int)])
def test_a_folder_gives_ids_as_its_release_did(version, kind, tmp_path):
    folder = run_blocks(tmp_path, [(box(100, 100, 20, 20), 15), (box(300, 300, 30, 30), 25)], model="published").folder
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    (folder / "summary.json").write_text(json.dumps(summary | {"format_version": version}), encoding="utf-8")
    results = citywind.open_results(folder)
    assert results.buildings.id.tolist() == [1, 2]
    assert results.shortlist.id.tolist() == [kind(2), kind(1)]
    assert isinstance(citywind.assess_site(results, building=2)["building"], kind)
    assert citywind.assess_site(results, building=[1, 2])["sites"].id.tolist() == [kind(2), kind(1)]
    assert sorted(citywind.compare(results, results)["most_changed"].id) == [kind(1), kind(2)]
