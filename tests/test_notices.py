"""Warnings are data until they are shown, and errors name settings in the way that their reader writes them."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import citywind
from citywind.messages import Message
from citywind.notices.codes import Code
from tests.towns import box, write_shapes

SOURCES = [ast.parse(path.read_text(encoding="utf-8")) for path in Path(citywind.__file__).parent.rglob("*.py")]
CALLS = [node for tree in SOURCES for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args]


def fields_of(template):
    return {field for _, field, _, _ in Formatter().parse(template) if field and not field.startswith("--")}


def test_every_sentence_is_given_the_values_that_it_needs():
    checked = 0
    for call in CALLS:
        first, given = call.args[0], {keyword.arg for keyword in call.keywords}
        if isinstance(first, ast.Attribute) and getattr(first.value, "id", "") == "Code" and call.keywords:
            assert fields_of(Code[first.attr].template) <= given | {"building_count"}, first.attr
        elif getattr(call.func, "id", "") == "Message" and isinstance(first, ast.Constant):
            assert fields_of(first.value) <= given, first.value
        else:
            continue
        checked += 1
    assert checked > 100


def test_no_error_names_a_flag_in_plain_text():
    errors = [call for call in CALLS if getattr(call.func, "id", "") in ("InputError", "RunError", "Message")]
    texts = [node.value for call in errors for node in ast.walk(call) if isinstance(node, ast.Constant)]
    assert [text for text in texts if isinstance(text, str) and re.search(r"(?<![{\w-])--[a-z]", text)] == []


def test_a_users_text_is_never_taken_for_a_setting():
    error = citywind.InputError(Message("{file} is odd. Give {--height-unit ft}.", file="my --dsm {x}.tif"))
    assert str(error) == 'my --dsm {x}.tif is odd. Give `height_unit="ft"`.'
    assert error.with_flags == "my --dsm {x}.tif is odd. Give --height-unit ft."


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    """Fifteen buildings, of which the first fourteen are 4 m high and have ten storeys."""
    folder = tmp_path_factory.mktemp("doubted")
    shapes = [box(30 * number, 100, 14, 14) for number in range(15)]
    footprints = write_shapes(folder / "f.gpkg", shapes, height=[4.0] * 14 + [30.0], levels=[10] * 15)
    return citywind.run(footprints=footprints, wind=5, out=folder / "out")


def test_a_notice_is_stored_with_every_building_that_it_concerns(doubted):
    (notice,) = (entry for entry in doubted.summary["notices"] if entry["code"] == "doubtful_heights")
    assert list(notice["buildings"]) == [str(number) for number in range(1, 15)]
    assert notice["buildings"]["14"] == {"height": 4, "storeys": 10, "used": 4}


@pytest.mark.parametrize(("building", "count"), [(1, 1), (11, 1), (14, 1), (15, 0)])
def test_each_doubtful_building_has_its_own_warning(doubted, building, count):
    found = [text for text in citywind.assess_site(doubted, building=building).warnings if "storeys" in text]
    assert (
        found
        == [f"The height and the storeys disagree for 1 footprint: {building} (4 m, 10 storeys; 4 m is used)."] * count
    )
