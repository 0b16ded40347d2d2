"""Following a run from another program, and stopping it."""

import json
import threading

import pytest

import citywind
from tests.towns import assert_identical, estate, run, write_raster


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and ".citywind" not in path.parts}


def test_every_stage_is_reported_from_start_to_end_in_the_callers_thread(tmp_path):
    reports = []
    run(tmp_path, estate(), progress=lambda *report: reports.append((*report, threading.get_ident())))
    stages = list(dict.fromkeys(report[0] for report in reports))
    assert (stages[0], stages[-1]) == ("Checking the inputs", "Writing the QGIS project")
    assert {report[3] for report in reports} == {threading.get_ident()}
    for stage in stages:
        done, totals = zip(*(report[1:3] for report in reports if report[0] == stage), strict=True)
        assert list(done) == sorted(done)
        assert (done[0], done[-1]) == (0, totals[0])


@pytest.mark.parametrize("stage", ["Checking the inputs", "Measuring tiles", "Assessing roofs", "Writing the results"])
def test_a_cancelled_run_leaves_earlier_results_whole_and_resumes(stage, tmp_path):
    heights = write_raster(tmp_path / "h.tif", estate())
    before = contents(run(tmp_path, heights, wind=3).folder)
    threads = threading.active_count()

    def cancel(title, done, total):
        if title == stage and done:
            raise citywind.Cancelled

    with pytest.raises(citywind.Cancelled):
        run(tmp_path, heights, tile=250, progress=cancel)
    assert threading.active_count() == threads
    assert contents(tmp_path / "out") == before
    assert_identical(run(tmp_path, heights, out=tmp_path / "fresh"), run(tmp_path, heights, tile=250))


def test_the_command_prints_progress_as_lines_of_json(command, tmp_path):
    heights = write_raster(tmp_path / "h.tif", estate())
    status, _, errors = command("run", "--heights", heights, "--wind", 5, "--out", tmp_path / "o", "--progress", "json")
    lines = [json.loads(line) for line in errors.splitlines()]
    assert status == 0
    assert lines[0] == {"stage": "Checking the inputs", "done": 0, "total": 1}
    assert lines[-1] == {"stage": "Writing the QGIS project", "done": 1, "total": 1}
