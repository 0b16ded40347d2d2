"""The cache, and what a failed or killed run leaves behind."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import citywind
from citywind.inputs.surface import mosaic
from citywind.models.roof import hills
from citywind.outputs.folder import atomic_write
from citywind.surface import measuring
from tests.towns import assert_identical, box, estate, run, write_raster, write_shapes


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and ".citywind" not in path.parts}


def test_another_wind_turbine_or_height_reads_no_lidar_and_solves_no_hill(town, tmp_path, monkeypatch):
    changes = {"wind": 6, "turbine": "SWIFT", "hub_height": 25, "large_mast": 8, "roughness": "kanda"}
    fresh, first = citywind.run(town, out=tmp_path / "fresh", **changes), citywind.run(town, out=tmp_path / "again")
    monkeypatch.setattr(mosaic, "read_block", None)
    monkeypatch.setattr(hills, "_responses", None)
    assert_identical(fresh, citywind.run(town, out=tmp_path / "again", **changes))
    assert (first.maps.hub_height != 25).all()  # results that were already open stay what they were


def test_another_price_copies_the_roof_rasters_though_the_last_ones_were_edited(tmp_path, monkeypatch):
    heights = write_raster(tmp_path / "h.tif", estate())
    raster = run(tmp_path, heights).folder / "roofs/wind_speed.tif"
    written = raster.read_bytes()
    raster.write_bytes(b"edited")
    monkeypatch.setattr("citywind.outputs.writing.write_roof_raster", lambda *_, **__: pytest.fail("Written anew."))
    run(tmp_path, heights, turbine_cost=3000, energy_price=0.3)
    assert raster.read_bytes() == written
    assert raster.with_suffix(".qml").exists()


def test_a_changed_file_or_setting_is_never_served_stale(tmp_path):
    heights = write_raster(tmp_path / "h.tif", estate())
    assert run(tmp_path, heights).maps.mean_height[0, 0] == 10
    stat = heights.stat()
    write_raster(heights, estate(height=12))
    os.utime(heights, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert run(tmp_path, heights).maps.mean_height[0, 0] == 12
    assert run(tmp_path, heights, height_unit="ft").maps.mean_height[0, 0] == pytest.approx(3.66)
    assert len(run(tmp_path, heights, sectors=12).sectors.sector) == 12
    for name in "old", "new":
        written = write_shapes(tmp_path / f"{name}.shp", [box(4, 4, 10, 10)], id=[name])
    assert run(tmp_path, heights, footprints=tmp_path / "old.shp").buildings.id[0] == "old"
    shutil.copy(written.with_suffix(".dbf"), tmp_path / "old.dbf")
    assert run(tmp_path, heights, footprints=tmp_path / "old.shp").buildings.id[0] == "new"
    assert len(list((tmp_path / "out/.citywind/cache").iterdir())) == 1


def test_a_smaller_run_removes_only_its_own_old_files(tmp_path):
    out = run(tmp_path, estate()).folder
    (out / "roofs/notes.txt").write_text("mine")
    run(tmp_path, estate(), only="maps", response_times=5)
    assert [path.name for path in (out / "roofs").iterdir()] == ["notes.txt"]
    assert not (out / "buildings.gpkg").exists()
    assert not (out / "maps/excess_energy_10s.tif").exists()


def run_until(town, out, target, call, stop):
    """A run in its own process, which sends itself a signal at the given call of a function."""
    script = f"""
import os, pathlib, signal, itertools
from citywind.cli.main import main
from citywind.store.surface_tiles import SurfaceTiles
original, calls = {target}, itertools.count(1)
def interrupted(*arguments):
    if 'draft' in str(arguments[0]) or not isinstance(arguments[0], pathlib.Path):
        if next(calls) == {call}:
            os.kill(os.getpid(), {int(stop)})
    return original(*arguments)
{target} = interrupted
signal.signal(signal.SIGINT, signal.default_int_handler)
main(['run', {str(town)!r}, '--out', {str(out)!r}, '--tile', '750', '--workers', '1'])
"""
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_leaves_results_whole_and_resumes(town, mapped, tmp_path, monkeypatch, stop):
    before = contents(citywind.run(town, out=tmp_path, wind=3).folder)
    stopped = run_until(town, tmp_path, "SurfaceTiles.write", 4, getattr(signal, stop))
    assert stopped.returncode == (130 if stop == "SIGINT" else -9)
    assert stop == "SIGKILL" or stopped.stderr.startswith("citywind: Interrupted")
    assert contents(tmp_path) == before

    measured, original = [], measuring.cell_sums
    monkeypatch.setattr(measuring, "cell_sums", lambda *arguments: measured.append(1) or original(*arguments))
    assert_identical(mapped, citywind.run(town, out=tmp_path, tile=750))
    assert 0 < len(measured) <= 9 - 3


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_run_killed_while_publishing_is_finished_by_the_next_reader(town, mapped, tmp_path):
    citywind.run(town, out=tmp_path, wind=3)
    assert run_until(town, tmp_path, "pathlib.Path.replace", 30, signal.SIGKILL).returncode == -9
    assert (tmp_path / ".citywind/publishing.json").exists()
    assert_identical(mapped, citywind.open_results(tmp_path))


def test_a_full_disk(command, town, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(citywind.run(town, out=tmp_path, only="maps").folder)
    monkeypatch.setattr(Path, "write_bytes", full)
    status, _, errors = command("run", town, "--out", tmp_path)
    assert (status, errors[:27]) == (1, "citywind: The disk is full,")
    assert contents(tmp_path) == before


def test_two_runs_on_one_folder(command, town, tmp_path):
    with atomic_write(tmp_path) as first:
        status, _, errors = command("run", town, "--out", tmp_path)
        assert first.folder.exists()
    assert status == 2
    assert "Another run is writing" in errors


def test_a_cache_that_cannot_be_written(town, tmp_path):
    with pytest.raises(citywind.InputError, match=r"city.toml cannot be written"):
        citywind.run(town, out=tmp_path, cache=town)


@pytest.mark.parametrize(
    "change", [{"city_extends": 0}, {"gaps": "water"}, {"roof_mast": 6}, {"small_mast": 4}, {"large_area": 50}]
)
def test_a_setting_redoes_the_stages_that_it_declares(change, tmp_path):
    heights = estate()
    heights[:, :125] = float("nan")
    path = write_raster(tmp_path / "h.tif", heights)
    plain = run(tmp_path, path)
    first = plain.turbines.wind_speed.sum() + float(plain.roofs.sum())
    again = run(tmp_path, path, **change)
    assert again.turbines.wind_speed.sum() + float(again.roofs.sum()) != first
    assert_identical(run(tmp_path, path, out=tmp_path / "fresh", **change), again)
