"""A real scheduler and real worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client

import citywind
from citywind.assessment import tile_assessment
from tests.towns import assert_identical


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *options], cwd=tmp_path, stderr=subprocess.DEVNULL
        )

    card = tmp_path / "scheduler.json"
    processes = [start("scheduler", "--port", "0", "--scheduler-file", card)]
    try:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_results_equal_the_local_ones_even_if_a_worker_is_killed(town, mapped, cluster, tmp_path, monkeypatch):
    address, workers = cluster
    monkeypatch.setattr(tile_assessment, "search_roofs", None)  # so only the workers can assess roofs
    assert_identical(mapped, citywind.run(town, out=tmp_path / "calm", scheduler=address, tile=1000))

    def finished_tiles():
        return len(list((tmp_path / "killed").glob(".citywind/cache/*/surface/[0-9]*.npz")))

    with ThreadPoolExecutor() as pool:
        running = pool.submit(citywind.run, town, out=tmp_path / "killed", scheduler=address, tile=500)
        wait_for(lambda: finished_tiles() >= 2)
        workers[0].kill()
        assert finished_tiles() < 16
        assert_identical(mapped, running.result(timeout=120))


def test_a_scheduler_that_does_not_answer(command, town, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        status, _, errors = command(
            "run", town, "--out", tmp_path, "--scheduler", f"127.0.0.1:{reserved.getsockname()[1]}"
        )
    assert status == 2
    assert "No scheduler answers" in errors
