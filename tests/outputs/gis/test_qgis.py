import json
import os
import subprocess
from pathlib import Path

import numpy as np
from matplotlib.image import imread

import citywind
from tests.conftest import QGIS_PYTHON, needs
from tests.towns import write_shapes


def test_the_moved_project_opens_and_draws_in_real_qgis(town, mapped, tmp_path):
    needs(Path(QGIS_PYTHON).exists() and not subprocess.run([QGIS_PYTHON, "-c", "import qgis.core"]).returncode, "QGIS")
    boundary = write_shapes(tmp_path / "ward.gpkg", [mapped.buildings.union_all().convex_hull])
    moved = citywind.run(town, out=tmp_path / "Å & B", boundary=boundary, credits=["© <Us>"]).folder.rename(
        tmp_path / "moved é"
    )
    probe = [QGIS_PYTHON, Path(__file__).with_name("qgis_probe.py"), moved, tmp_path / "render.png"]
    environment = {"PATH": os.environ["PATH"], "QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "LANG": "C.UTF-8"}
    found = json.loads(subprocess.run(probe, env=environment, capture_output=True, text=True).stdout)

    assert (found["title"], found["crs"], found["groups"][:2]) == ("Å & B", "EPSG:27700", ["Roofs", "Wind"])
    street_map = found["layers"].pop("Street map, © OpenStreetMap contributors")
    assert street_map["valid"]
    assert "tile.openstreetmap.org" in street_map["source"]
    assert len(found["layers"]) == 3 + 2 + 24 + 2 * 8
    assert found["layers"]["Wind from SW (m/s)"]["bands"] == [6]
    for layer in *found["layers"].values(), *found["dragged_in"]:
        assert layer["valid"]
        assert layer["source"].startswith(str(moved))
        assert layer["renderer"] in ("singlebandpseudocolor", "paletted", "RuleRenderer")
        assert layer["legend"]
    assert any(found["layers"][name]["source"].endswith("wind_speed_on_mast.tif") for name in found["shown"])
    assert any(found["layers"][name]["source"].endswith("turbines") for name in found["labelled"])
    assert {"Map", "Legend", "ScaleBar"} <= set(found["layout"])
    assert any("© <Us>" in text for text in found["layout_text"])
    picture = imread(tmp_path / "render.png")[..., :3]
    built = mapped.buildings.area.sum() / 2000**2
    assert built / 2 < (picture.min(axis=2) < 0.95).mean() < 3 * built  # the roofs, and no cells
    for verdict in (0x00, 0x9E, 0x73), (0xE6, 0x9F, 0x00):  # worth measuring, and marginal
        assert np.all(np.abs(picture - np.array(verdict) / 255) < 0.01, axis=2).sum() > 100
    assert "Boundary" in found["labelled"]
