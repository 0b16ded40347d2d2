"""The slow formats, GML and LAZ: what they add to a run, against one plain read of each by its own library."""

import argparse
import shutil
import statistics
import sys
from pathlib import Path

import geopandas as gpd
import laspy
import numpy as np
import pyproj
import rasterio
import shapely
from city import CITYWIND, measure

import citywind

PLAIN_READS = {
    "GML": "import pyogrio; pyogrio.read_dataframe({!r})",
    "LAZ": "import laspy; laspy.read({!r})",
}
MEMBER = (
    "<osgb:topographicMember><osgb:TopographicArea fid='{}'><osgb:descriptiveGroup>Building</osgb:descriptiveGroup>"
    "<osgb:polygon><gml:Polygon srsName='osgb:BNG'><gml:outerBoundaryIs><gml:LinearRing><gml:coordinates>{}"
    "</gml:coordinates></gml:LinearRing></gml:outerBoundaryIs></gml:Polygon></osgb:polygon></osgb:TopographicArea>"
    "</osgb:topographicMember>\n"
)


def write_gml(town: Path) -> None:
    """As MasterMap, with no schema beside it."""
    buildings = gpd.read_file(town / "footprints.gpkg").query("descriptiveGroup == 'Building'")
    with (town / "footprints.gml").open("w", encoding="utf-8") as file:
        file.write(
            "<?xml version='1.0' encoding='UTF-8'?><osgb:FeatureCollection xmlns:gml='http://www.opengis.net/gml' "
            "xmlns:osgb='http://www.ordnancesurvey.co.uk/xml/namespaces/osgb' fid='query'>"
        )
        for toid, shape in zip(buildings.toid, buildings.geometry, strict=True):
            file.write(MEMBER.format(toid, " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(shape).tolist())))
        file.write("</osgb:FeatureCollection>")


def write_laz(town: Path, per_pixel: int = 8) -> None:
    """One file for the whole town, so that every tile touches it."""
    header = laspy.LasHeader(point_format=6, version="1.4")
    rng = np.random.default_rng(1)
    header.scales = np.array([0.01] * 3)
    header.add_crs(pyproj.CRS("EPSG:27700"))
    with laspy.open(town / "points.laz", "w", header=header) as writer:
        for path in sorted(town.glob("dsm/*.tif")):
            with rasterio.open(path) as dsm, rasterio.open(town / "dtm" / path.name) as dtm:
                tops = dsm.read(1)
                grounds = dtm.read(1)
                west, *_, north = dsm.bounds
                pixel = dsm.res[0]
            for band in np.array_split(np.argwhere(tops > 0), 20):
                rows, cols = np.repeat(band, per_pixel, axis=0).T
                points = laspy.ScaleAwarePointRecord.zeros(len(rows), header=header)
                points.x = west + pixel * (cols + rng.random(len(rows)))
                points.y = north - pixel * (rows + rng.random(len(rows)))
                points.z = tops[rows, cols] + rng.normal(0, 0.03, len(rows))
                points.classification = np.where(tops[rows, cols] - grounds[rows, cols] > 2, 6, 2)
                writer.write_points(points)


def compare(name: str, file: Path, slow: list[str], quick: list[str], rounds: int) -> None:
    def run(flags: list[str]) -> float:
        shutil.rmtree(out := file.with_name("results"), ignore_errors=True)
        return measure([*CITYWIND, "run", *flags, "--wind=5", "--only=maps", f"--out={out}"])["seconds"]

    def plain() -> float:
        program = PLAIN_READS[name].format(str(file))
        total, imports = (measure([sys.executable, "-c", code])["seconds"] for code in (program, program.split(";")[0]))
        file.with_suffix(".gfs").unlink(missing_ok=True)
        return total - imports

    run(slow)
    times = [(plain(), run(slow), run(quick)) for _ in range(rounds)]
    read, with_it, without = map(statistics.median, zip(*times, strict=True))
    print(
        f"{name}, {file.stat().st_size / 1e6:.0f} MB: a plain read takes {read:.1f} s. A run takes {with_it:.1f} s, or "
        f"{without:.1f} s from GeoTIFF and GeoPackage, so it adds {(with_it - without) / read:.2f} × the plain read."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="made if it is not there")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    large = arguments.folder / "gml"
    small = arguments.folder / "laz"
    if not arguments.folder.exists():
        write_gml(citywind.make_town(large, size=16_000).parent)
        write_laz(citywind.make_town(small, size=6000).parent)

    def flags(town: Path, **names: str) -> list[str]:
        return [f"--{flag}={town / name}" for flag, name in names.items()]

    rasters = {"dsm": "dsm", "dtm": "dtm"}
    outlines = {"footprints": "footprints.gpkg"}
    for name, town, file, inputs in (
        ("GML", large, "footprints.gml", rasters | {"footprints": "footprints.gml"}),
        ("LAZ", small, "points.laz", outlines | {"points": "points.laz"}),
    ):
        compare(name, town / file, flags(town, **inputs), flags(town, **rasters, **outlines), arguments.rounds)


if __name__ == "__main__":
    main()
