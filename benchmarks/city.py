"""Time the whole command on a made-up city, against the floor of just decoding its files. For Linux and macOS."""

import argparse
import csv
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

CITYWIND = [sys.executable, "-m", "citywind"]


def _memory_of(process: psutil.Process) -> int:
    """The bytes that a process and all its children hold now."""
    try:
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0


def measure(command: list[str], **environment: str) -> dict[str, float]:
    """A command's wall time, how busy it keeps the cores, and the peak memory of all its processes together."""
    start = time.perf_counter()
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    peak = 0
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, _memory_of(process))
        time.sleep(0.04)
    seconds = time.perf_counter() - start
    _, status, usage = ended
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    busy = 100 * (usage.ru_utime + usage.ru_stime) / seconds / (os.cpu_count() or 1)
    return {"seconds": seconds, "cores busy %": busy, "peak MB": peak / 2**20}


def first_demos(out: Path) -> dict[str, dict[str, float]]:
    """With nothing compiled, as after installing, and then again."""
    found = {}
    with TemporaryDirectory(dir=out.parent) as folder:
        for name in "the first demo", "the second demo":
            found[name] = measure([*CITYWIND, "demo", f"--out={folder}/{name}"], NUMBA_CACHE_DIR=f"{folder}/compiled")
    return found


def decode_everything(city: Path) -> float:
    import pyogrio
    import rasterio

    def decode(path: Path) -> None:
        if path.suffix == ".tif":
            with rasterio.open(path) as raster:
                raster.read(1)
        else:
            pyogrio.read_dataframe(path)

    start = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for _ in pool.map(decode, [city / "footprints.gpkg", *city.glob("d?m/*.tif")]):
            pass
    return time.perf_counter() - start


def best_building(out: Path) -> str:
    with (out / "shortlist.csv").open(encoding="utf-8-sig", newline="") as file:
        return next(csv.DictReader(file))["id"]


def six_options(out: Path) -> Path:
    rows = ("generic,3", "generic,6", "generic,10", "Skystream3.7,6", "Skystream3.7,10", "SD6,10")
    path = out.with_name(out.name + "-options.csv")
    path.write_text("name,turbine,mast,cost\n" + "".join(f"{n},{row},{5000 * n}\n" for n, row in enumerate(rows, 1)))
    return path


def one_round(city: Path, out: Path) -> dict[str, dict[str, float]]:
    def run(*flags: str, fresh: bool = True) -> dict[str, float]:
        if fresh:
            shutil.rmtree(out, ignore_errors=True)
        inputs = [f"--dsm={city / 'dsm'}", f"--dtm={city / 'dtm'}", f"--footprints={city / 'footprints.gpkg'}"]
        figures = measure([*CITYWIND, "run", *inputs, "--wind=5", f"--out={out}", *flags])
        return figures | json.loads((out / "summary.json").read_text(encoding="utf-8"))["seconds"]

    # In another process, because a child's peak memory starts from its parent's.
    floor = float(subprocess.check_output([sys.executable, __file__, str(city), "--floor"]))
    return {
        "floor": {"seconds": floor},
        "maps": run("--only=maps"),
        "everything, published": run("--model=published"),
        "everything": run(),
        "everything again, another price": run("--turbine-cost=9000", "--energy-price=0.25", fresh=False),
        "everything again, another wind": run("--wind=6", fresh=False),
        "a sheet": measure([*CITYWIND, "site", str(out), f"--building={best_building(out)}", f"--out={out}-sheet"]),
        "six options": run(f"--options={six_options(out)}", "--energy-price=0.25"),
        "help": measure([*CITYWIND, "--help"]),
        **first_demos(out),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("city", type=Path, help="a folder with dsm/, dtm/ and footprints.gpkg; made if it is not there")
    parser.add_argument("--km", type=int, default=24, help="the side of a new city")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--floor", action="store_true", help="print only the floor")
    arguments = parser.parse_args()
    city = arguments.city
    out = arguments.city.with_name(arguments.city.name + "-results")
    if arguments.floor:
        print(decode_everything(city))
        return
    if not city.exists():
        make = f"import citywind; citywind.make_town({str(city)!r}, size={arguments.km * 1000})"
        measure([sys.executable, "-c", make])
    measure([*CITYWIND, "demo", f"--out={out}-warm-up"])
    rounds = [one_round(city, out) for _ in range(arguments.rounds)]
    medians = {
        case: {name: statistics.median(each[case][name] for each in rounds) for name in figures}
        for case, figures in rounds[0].items()
    }
    for case, figures in medians.items():
        print(f"{case}: {figures['seconds'] / medians['floor']['seconds']:.2f} × the floor")
        print("".join(f"    {name}: {value:.2f}\n" for name, value in figures.items()), end="")
    print(f"The report is {(out / 'report.html').stat().st_size / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
