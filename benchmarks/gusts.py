"""Time and peak memory of `citywind gusts` on a made-up 10 Hz record. A year takes 11 GB of disk."""

import argparse
import datetime
from pathlib import Path

import numpy as np
from city import CITYWIND, measure

SAMPLES_A_DAY = 864_000


def write_record(folder: Path, days: int) -> None:
    rng = np.random.default_rng(1)
    u, v = (mean + np.convolve(rng.normal(0, 0.15, SAMPLES_A_DAY), np.ones(50), "same") for mean in (4, 1))
    clock = (f"{n // 36_000:02d}:{n // 600 % 60:02d}:{n % 600 / 10:04.1f}" for n in range(SAMPLES_A_DAY))
    day = "time,u (m/s),v (m/s)\n" + "".join(
        f"DATE {time},{a:.3f},{b:.3f}\n" for time, a, b in zip(clock, u, v, strict=True)
    )
    folder.mkdir(parents=True)
    for number in range(days):
        date = (datetime.date(2023, 1, 1) + datetime.timedelta(number)).isoformat()
        (folder / f"{date}.csv").write_text(day.replace("DATE", date))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="made if it is not there")
    parser.add_argument("--days", type=int, default=365)
    arguments = parser.parse_args()
    if not arguments.folder.exists():
        write_record(arguments.folder, arguments.days)
    print(measure([*CITYWIND, "gusts", str(arguments.folder), f"--out={arguments.folder}-results"]))
