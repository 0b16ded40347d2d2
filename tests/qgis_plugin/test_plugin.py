"""The plug-in, installed from its zip into a fresh profile of a real QGIS."""

import configparser
import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

import citywind
from citywind.cli.plugin_zip import write_plugin
from citywind.settings.run import Settings
from tests.conftest import QGIS_PYTHON, ROOT, needs
from tests.towns import box, heights_of, write_raster, write_shapes

BLOCKS = [(box(60 + 150 * n, 200, 40, 40), 30 - 10 * n) for n in range(3)]
PROFILE = ".local/share/QGIS/QGIS3/profiles/default"
# Debian's script of that name passes on a flag that the program does not know.
QGIS_PROCESS = max(Path(QGIS_PYTHON).parent.glob("qgis_process*"), default=None)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    needs(QGIS_PROCESS, "qgis_process")
    folder = tmp_path_factory.mktemp("höme")
    write_plugin(folder / "citywind.zip")
    with zipfile.ZipFile(folder / "citywind.zip") as archive:
        archive.extractall(folder / PROFILE / "python/plugins")
    (folder / PROFILE / "QGIS").mkdir()
    (folder / PROFILE / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\ncitywind=true\nprocessing=true\n")
    write_raster(folder / "heights.tif", heights_of(BLOCKS))
    write_shapes(folder / "footprints.gpkg", [shape for shape, _ in BLOCKS], id=list("abc"))
    return folder


def in_qgis(home, *arguments):
    environment = {
        "PATH": f"{QGIS_PROCESS.parent}:/usr/bin",
        "QT_QPA_PLATFORM": "offscreen",
        "HOME": str(home),
        "LANG": "C.UTF-8",
    }
    environment |= {name: value for name, value in os.environ.items() if name.startswith(("QGIS_", "PROJ_", "GDAL_"))}
    return subprocess.run(arguments, env=environment, capture_output=True, text=True)


def process(home, algorithm, **parameters):
    return in_qgis(
        home,
        QGIS_PROCESS,
        "run",
        f"citywind:{algorithm}",
        "--",
        *(f"{name}={value}" for name, value in parameters.items()),
    )


def test_its_version_is_the_packages():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "qgis_plugin/metadata.txt")
    assert metadata["general"]["version"] == citywind.__version__


def test_every_setting_is_a_parameter(home):
    described = json.loads(in_qgis(home, QGIS_PROCESS, "help", "citywind:run", "--json").stdout)["parameters"]
    assert set(described) == {"SETTINGS_FILE", *map(str.upper, Settings.model_fields)}
    assert (described["DSM"]["is_advanced"], described["UPKEEP"]["is_advanced"]) == (False, True)


def test_a_city_is_mapped_and_a_picked_site_is_assessed_and_simulated(home):
    city = {"HEIGHTS": home / "heights.tif", "FOOTPRINTS": home / "footprints.gpkg", "WIND": 5, "GAPS": "water"}
    done = process(home, "run", **city, TURBINE_COST=2000, ENERGY_PRICE=0.3, OUT=home / "my results")
    assert (done.returncode, "No wind directions" in done.stdout) == (0, True), done.stderr
    results = citywind.open_results(home / "my results")
    assert (results.settings.turbine_cost, results.settings.gaps, len(results.turbines)) == (2000, "water", 3)

    on_b = results.buildings.centroid.to_crs(4326)[1]
    site = {"RESULTS": results.folder, "AT": f"{on_b.x},{on_b.y} [EPSG:4326]"}
    assert process(home, "site", **site, OUT=home / "site").returncode == 0
    assert json.loads((home / "site/summary.json").read_text("utf-8"))["building"] == "b"
    coarse = {"DIRECTIONS": 270, "QUICK": "true", "RADIUS": 40, "RESOLUTION": 5, "MAST": 15}
    assert process(home, "simulate", **site, **coarse, OUT=home / "simulated").returncode == 0
    assert (home / "simulated/flow.nc").exists()


def test_a_refusal_is_citywinds_own_sentence(home):
    done = process(home, "download", PLACE="Leedz, GB", DRY_RUN="true", OUT=home / "leeds")
    assert (done.returncode > 0, "Did you mean 'Leeds'" in done.stderr, "Traceback" in done.stderr) == (
        True,
        True,
        False,
    )


def test_without_the_command_it_says_how_to_install_it(home, tmp_path):
    shutil.copytree(home / PROFILE, tmp_path / PROFILE)
    with (tmp_path / PROFILE / "QGIS/QGIS3.ini").open("a") as settings:
        settings.write("[Processing]\nConfiguration\\CITYWIND_COMMAND=/nowhere/citywind\n")
    assert "pip install" in process(tmp_path, "run", WIND=5, OUT=tmp_path / "out").stderr


def test_selected_features_memory_layers_progress_and_cancelling(home, tmp_path):
    script = Path(__file__).with_name("in_a_project.py")
    done = in_qgis(home, QGIS_PYTHON, script, home / PROFILE / "python/plugins", home, tmp_path)
    assert done.stdout, done.stderr
    found = json.loads(done.stdout)
    assert (found["cancelled"]["loaded"], (tmp_path / "cancelled/summary.json").exists()) == ({}, False)
    assert citywind.open_results(tmp_path / "run").turbines[["id", "area_name"]].to_numpy().tolist() == [
        ["a", "Quayside"],
        ["c", "Quayside"],
    ]
    assert "Assessing roofs" in found["run"]["stages"]
    assert any("No wind directions" in warning for warning in found["run"]["warnings"])
    assert found["run"]["loaded"]["Turbine sites"] == ["RuleRenderer", 2]
    assert found["run"]["loaded"]["Wind on each roof's mast (m/s)"][0] == "singlebandpseudocolor"
    assert [count for _, count in found["site"]["loaded"].values()] == [1]
