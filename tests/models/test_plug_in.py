import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import citywind
from citywind.models.table import MODELS, model_class
from citywind.store.cache import ModelCache
from tests.conftest import ROOT
from tests.towns import box, heights_of, write_raster

USE_THE_TOY = """
import citywind
results = citywind.run(heights="heights.tif", wind=5, model="toy", out="out")
print(results.turbines.wind_speed[0], citywind.assess_site("out", building=1, height=80)["wind_speed"])
"""


def test_a_third_model_is_one_file_and_one_line(mapped, tmp_path):
    models = shutil.copytree(Path(citywind.__file__).parent, tmp_path / "citywind") / "models"
    shutil.copy(Path(__file__).with_name("toy_model.py"), models / "toy.py")
    table = (models / "table.py").read_text()
    (models / "table.py").write_text(table.replace("MODELS = {", 'MODELS = {"toy": "citywind.models.toy:ToyModel",'))
    write_raster(tmp_path / "heights.tif", heights_of([(box(100, 100, 20, 20), 15)]))
    done = subprocess.run([sys.executable, "-c", USE_THE_TOY], cwd=tmp_path, capture_output=True, text=True)
    assert [*map(float, done.stdout.split())] == pytest.approx([5 * 2 ** (1 / 7), 5 * 8 ** (1 / 7)]), done.stderr
    assert "It is a toy." in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_nothing_outside_the_models_compares_their_names():
    comparison = re.compile(rf"""model['"\]]* *(==|!=|in) *\(?['"]({"|".join(MODELS)})['"]""")
    files = [path for suffix in ("py", "html") for path in (ROOT / "citywind").rglob(f"*.{suffix}")]
    assert comparison.search('settings["model"] == "roof"')
    assert [path for path in files if comparison.search(path.read_text(encoding="utf-8"))] == []


def test_constants_are_saved_and_are_part_of_the_caches_keys(mapped, tmp_path):
    constants = dict(model_class(mapped.settings.model).constants)
    assert mapped.summary["model"]["constants"] == constants
    changed = constants | {name: 2 * constants[name] for name in list(constants)[:1]}
    first, same, other = (
        ModelCache(tmp_path, "roof", values).folder("hills") for values in (constants, constants, changed)
    )
    assert first == same != other
