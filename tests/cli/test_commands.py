import json
import shutil
import subprocess
import sys

import pytest

import citywind
from citywind.cli.main import COMMANDS
from tests.towns import estate, write_raster


def test_the_demo(command, tmp_path):
    status, printed, _ = command("demo", "--out", tmp_path / "démo [1] town")
    results = citywind.open_results(tmp_path / "démo [1] town")
    assert status == 0
    assert f"{results.summary['headline']['viable_by_building']} of " in printed
    assert "démo [1] town" in printed
    assert results.turbines.roof_height[0] > 45
    assert results.maps.plan_area_density.min() < 0.03 < 0.75 < results.maps.plan_area_density.max()


def test_toml_paths_are_relative_to_it_and_flags_win(command, tmp_path):
    write_raster(tmp_path / "my [city]/lidar/a.tif", estate())
    settings = "heights = 'lidar\\*.tif'\nwind = '4,5'\nabove-mean = 20\nsectors = 4\nonly = 'maps'\nout = 'maps'\n"
    (tmp_path / "my [city]/city.toml").write_text(settings, encoding="utf-16")
    assert command("run", tmp_path / "my [city]/city.toml", "--hub-height", 33)[0] == 0
    results = citywind.open_results(tmp_path / "my [city]/maps")
    assert (results.maps.hub_height == 33).all()
    assert results.rose.regional_wind_speed.tolist() == [4.5] * 4
    with pytest.raises(citywind.InputError, match='without `only="maps"`'):
        _ = results.buildings


def test_check_says_what_it_found_and_writes_nothing(command, town):
    status, printed, _ = command("check", town, "--json")
    found = json.loads(printed)
    assert status == 0
    assert "spans 100% of the dsm" in found["dtm"]
    assert "most often from SW (23%)" in found["rose"]
    assert any("generic" in note for note in found["notes"])
    assert not (town.parent / "results").exists()


def test_site_works_on_a_moved_folder_without_its_cache(command, mapped, tmp_path):
    moved = shutil.copytree(mapped.folder, tmp_path / "moved", ignore=shutil.ignore_patterns(".citywind"))
    best = mapped.turbines.iloc[0]
    status, printed, _ = command("site", moved, "--at", f"{best.geometry.x},{best.geometry.y}", "--verbose")
    assert status == 0
    assert best.id in printed
    assert "mertens" in printed


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(command, name):
    status, printed, _ = command(name, "--help")
    assert status == 0
    assert COMMANDS[name][:30] in printed


def test_help_imports_nothing_heavy():
    script = "import sys; from citywind.cli.main import build_app; build_app('--help'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pydantic", "pandas"} & set(modules)
