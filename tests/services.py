"""The open data services, on loopback. Each speaks its own protocol, and refuses a request that the real one would.

The LiDAR is the Barbican's, put down wherever `places.json` says. Plain files are served from the folder.
"""

import json
import re
from functools import cache
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pandas as pd
import rasterio
from rasterio.io import MemoryFile
from server import Handler, serve

# Each service's axes, what it sends where it has no survey, and whether it says that this is no data.
LIDARS = {
    "england": ("EN", 0, False),
    "netherlands": ("xy", 3.4028235e38, True),
    "nrw": ("xy", -9999, True),
    "france": ("", -9999, True),
}
AIRPORT_WIND, MODELLED_WIND = 4.0, 7.0  # m/s


@cache
def barbican(folder, role):
    with rasterio.open(folder / f"barbican_{role}.tif") as file:
        return file.read(1)


def lidar(folder, service, path, query):
    axes, gap, is_declared = LIDARS[service]
    if axes:
        assert (query["service"], query["version"], query["request"]) == (["WCS"], ["2.0.1"], ["GetCoverage"])
        subsets = {
            found[1]: (int(found[2]), int(found[3]))
            for found in (re.fullmatch(r"(\w)\((\d+),(\d+)\)", subset) for subset in query["subset"])
        }
        (west, east), (south, north), name = *(subsets[axis] for axis in axes), query["coverageId"][0]
        cols = (
            int(re.match(r"x\((\d+)", query["scalesize"][0])[1])
            if "scalesize" in query
            else (east - west) * float(query["scalefactor"][0])
        )
    else:
        (west, south, east, north), name, cols = (
            map(int, query["BBOX"][0].split(",")),
            query["LAYERS"][0],
            int(query["WIDTH"][0]),
        )
    assert east - west <= 2000 and north - south <= 2000
    pixel, heights = (east - west) / cols, barbican(folder, "dsm" if re.search("(?i)dsm|dom|mns", name) else "dtm")
    left, top = json.loads((folder / "places.json").read_text())[service]
    rows, cols = (
        (top - np.arange(north - pixel / 2, south, -pixel)).astype(int),
        (np.arange(west + pixel / 2, east, pixel) - left).astype(int),
    )
    is_surveyed = np.outer((rows >= 0) & (rows < len(heights)), (cols >= 0) & (cols < heights.shape[1]))
    values = np.where(is_surveyed, heights.take(rows, 0, mode="clip").take(cols, 1, mode="clip"), gap).astype("float32")
    frame = {"height": len(rows), "width": len(cols), "transform": rasterio.Affine(pixel, 0, west, 0, -pixel, north)}
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff", count=1, dtype="float32", nodata=gap if is_declared else None, compress="deflate", **frame
        ) as file:
            file.write(values, 1)
        return memory.read()


def hours(year, mean):
    """Speeds that alternate about the mean, from the south and west."""
    times = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    steps = np.arange(len(times))
    return zip(times, mean + np.array([-2, 2, -1, 1])[steps % 4], 180 + 10 * (steps % 13), strict=True)


def airport(station, year):
    header = (
        "STATION|Station_name|DATE|LATITUDE|LONGITUDE|temperature|wind_direction|wind_speed|"
        "wind_speed_Quality_Code|remarks\n"
    )
    rows = (
        f'{station}|X|{t:%Y-%m-%dT%H:%M:%S}|51.5|0.05|9|{d}|{u}|1|"a\n'
        for t, u, d in hours(year, AIRPORT_WIND)
        if "DAYS" not in station or 8 < t.hour < 18
    )
    return header + "".join(rows)


def bucket_page(folder, query):
    """One name to a page."""
    prefix, start = query["prefix"][0], int(query.get("continuation-token", ["0/+"])[0].removesuffix("/+"))
    found = sorted((folder / "overture-files" / prefix).iterdir())
    entry = (
        "<CommonPrefixes><Prefix>{}/</Prefix></CommonPrefixes>"
        if found[start].is_dir()
        else "<Contents><Key>{}</Key></Contents>"
    )
    more = f"<NextContinuationToken>{start + 1}/+</NextContinuationToken>" * (start + 1 < len(found))
    namespace, listed = "http://s3.amazonaws.com/doc/2006-03-01/", entry.format(prefix + found[start].name)
    return f'<ListBucketResult xmlns="{namespace}">{listed}{more}</ListBucketResult>'


def reply(folder, path, query):
    service = path.split("/")[1]
    if service in LIDARS:
        return lidar(folder, service, path, query)
    if "list-type" in query:
        return bucket_page(folder, query).encode()
    if found := re.search(r"by-year/(\d+)/psv/GHCNh_([\w-]{11})_\1.psv", path):
        return None if "SHUT" in found[2] else airport(found[2], found[1]).encode()
    if service == "nasa-power":
        rows = "".join(f"{t:%Y,%m,%d,%H},{u},{d}\n" for t, u, d in hours(query["start"][0][:4], MODELLED_WIND))
        return (
            f"-BEGIN HEADER-\nDates (month/day/year): in UTC\n-END HEADER-\nYEAR,MO,DY,HR,WS50M,WD50M\n{rows}".encode()
        )
    if service == "open-meteo" and query["wind_speed_unit"] == ["ms"]:
        rows = "".join(f"{t:%Y-%m-%dT%H:%M},{u},{d}\n" for t, u, d in hours(query["start_date"][0][:4], MODELLED_WIND))
        site = "latitude,longitude,utc_offset_seconds\n51.5,0,0"
        return f"{site}\n\ntime,wind_speed_100m (m/s),wind_direction_100m (°)\n{rows}".encode()
    return None


def catalogue(root, path, query, posted):
    """The Swiss one has an older survey on its first page. The American one signs its files."""
    if "/sas/v1/token/" in path:
        return {"token": "sig=a%2Bb"}
    if path.endswith("/stac/v1/search"):
        assert len(posted["bbox"]) == 4
        href = f"{root}/united-states/files/{posted['collections'][0].removeprefix('3dep-lidar-')}.tif"
        return {"features": [{"id": "survey", "assets": {"data": {"href": href}}}]}
    if path.endswith("/items"):
        role = "dsm" if "surface" in path else "dtm"
        href = f"{root}/switzerland/files/{role}_{2025 if 'cursor' in query else 2019}_2600-1199_0.5_2056_5728.tif"
        links = [] if "cursor" in query else [{"rel": "next", "href": f"{root}{path}?bbox={query['bbox'][0]}&cursor=1"}]
        return {"features": [{"assets": {"a": {"href": href}}}], "links": links}
    return None


class Services(Handler):
    def do_POST(self):
        self.do_GET()

    def answer(self, ignores_ranges):
        parts = urlsplit(self.path)
        posted = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        if found := catalogue(f"http://{self.headers['Host']}", parts.path, parse_qs(parts.query), posted):
            return 200, {}, json.dumps(found).encode()
        if "united-states/files" in parts.path and parts.query != "sig=a%2Bb":
            return 403, {}, b""
        try:
            content = reply(self.server.folder, unquote(parts.path), parse_qs(parts.query))
        except (AssertionError, KeyError, TypeError):
            return 400, {}, b""
        return super().answer(ignores_ranges) if content is None else (200, {}, content)


if __name__ == "__main__":
    serve(Services)
