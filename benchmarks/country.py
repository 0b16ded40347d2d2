"""A few towns over 600 km, in one run on a local cluster whose first worker is killed midway. For Linux and macOS."""

import argparse
import json
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas as gpd
import pandas as pd
import rasterio
from city import CITYWIND, measure
from rasterio.transform import Affine

import citywind

SIDE = 8000  # m, of each town
CORNERS = [(150_000, 30_000), (620_000, 140_000), (300_000, 180_000), (420_000, 420_000), (260_000, 660_000)]


def make_country(folder: Path) -> None:
    outlines = []
    for number, (west, south) in enumerate(CORNERS):
        town = citywind.make_town(folder / "town", size=SIDE, seed=number).parent
        tiles = sorted(town.glob("d?m/*.tif"))
        with rasterio.open(tiles[0]) as first:
            shift = west - first.bounds.left, south - first.bounds.bottom
        for path in tiles:
            with rasterio.open(path, "r+") as tile:
                tile.transform = Affine.translation(*shift) * tile.transform
            (folder / path.parent.name).mkdir(exist_ok=True)
            path.rename(folder / path.parent.name / f"{number}_{path.name}")
        houses = gpd.read_file(town / "footprints.gpkg")
        outlines.append(houses.set_geometry(houses.translate(*shift)).assign(toid=f"{number}-" + houses.toid))
        shutil.rmtree(town)
    pd.concat(outlines).to_file(folder / "footprints.gpkg")


def on_a_cluster(command: list[str], out: Path, workers: int) -> dict[str, float]:
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    roles = [["scheduler", f"--port={port}"], *[["worker", address, "--nthreads=1", "--no-nanny"]] * workers]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *local], stderr=subprocess.DEVNULL) for role in roles
    ]
    try:
        time.sleep(5)
        with ThreadPoolExecutor() as pool:
            running = pool.submit(measure, [*command, f"--out={out}", f"--scheduler={address}"])
            while len(list(out.glob(".citywind/cache/*/models/*/sites_*.npy"))) < len(CORNERS) and not running.done():
                time.sleep(0.1)
            processes[1].kill()
            print("A worker was killed", "too late." if running.done() else "while roofs were being assessed.")
            return running.result()
    finally:
        for process in processes:
            process.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="made if it is not there")
    parser.add_argument("--workers", type=int, default=3)
    parser.add_argument("--make", action="store_true", help="only make the country")
    arguments = parser.parse_args()
    folder = arguments.folder
    if arguments.make:
        make_country(folder)
        return
    if not folder.exists():  # in another process, because a child's peak memory starts from its parent's
        measure([sys.executable, __file__, str(folder), "--make"])
    here = folder / "on-threads"
    there = folder / "on-a-cluster"
    for out in here, there:
        shutil.rmtree(out, ignore_errors=True)
    inputs = [f"--{name.removesuffix('.gpkg')}={folder / name}" for name in ("dsm", "dtm", "footprints.gpkg")]
    run = [*CITYWIND, "run", *inputs, "--wind=5"]
    print("On threads:", measure([*run, f"--out={here}"]))
    print("On the cluster:", on_a_cluster(run, there, arguments.workers))
    for out in here, there:
        print(json.loads((out / "summary.json").read_text(encoding="utf-8"))["seconds"])
    best = pd.read_csv(there / "shortlist.csv").id[0]
    print("A sheet:", measure([*CITYWIND, "site", str(there), f"--building={best}", f"--out={folder / 'sheet'}"]))
    print(f"The report is {(there / 'report.html').stat().st_size / 1e6:.1f} MB.")
    first, second = (pd.read_parquet(out / "buildings.parquet") for out in (here, there))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
    print(f"Both give the same {len(first):,} buildings.")


if __name__ == "__main__":
    main()
