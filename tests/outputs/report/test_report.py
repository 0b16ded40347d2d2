import itertools
import math
import re
from contextlib import contextmanager

import matplotlib.image
import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import citywind
from tests.server import serving
from tests.towns import box, estate, heights_of, run, write_shapes

NAME = "</script><img src=x onerror=alert(1)> & co"
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@contextmanager
def opened(browser, results, width=1100, name="report.html"):
    """With the network off. Any request, dialog or console error fails the test."""
    page, faults = browser.new_page(offline=True, viewport={"width": width, "height": 900}), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.goto((getattr(results, "folder", results) / name).as_uri())
    yield page
    page.close()
    assert not faults


def point_at(page, east, south):
    page.locator("#map").scroll_into_view_if_needed()
    spot, frame = page.evaluate(f"map.latLngToContainerPoint([{-south}, {east}])"), page.locator("#map").bounding_box()
    return frame["x"] + spot["x"], frame["y"] + spot["y"]


def test_the_answer_and_the_values_under_the_pointer(browser, mapped):
    def shown():
        page.mouse.move(*point_at(page, 640, 380))
        page.mouse.move(*point_at(page, 625, 375))
        return float(page.locator(".readout").inner_text().split()[0])

    with opened(browser, mapped) as page:
        expect(page.locator("#verdict")).to_contain_text(f"on {(mapped.turbines.wind_speed >= 4).sum():,} of")
        page.select_option("#layer", "0")
        assert page.locator(".charts img").count() == 4
        assert re.fullmatch(r"\d+ k?m", page.locator(".leaflet-control-scale-line").inner_text())
        assert shown() == pytest.approx(mapped.maps.wind_speed.values[1, 2], abs=0.006)
        page.select_option("#sector", "SW")
        assert shown() == pytest.approx(mapped.sectors.wind_speed.sel(sector=225).values[1, 2], abs=0.006)
        page.select_option("#layer", "Turbulence intensity (%)")
        assert shown() == pytest.approx(mapped.sectors.turbulence_intensity.sel(sector=225).values[1, 2], abs=0.06)
        assert page.pdf().startswith(b"%PDF")


def test_a_roof_can_be_clicked_and_its_name_stays_text(browser, tmp_path):
    hall = box(200, 200, 80, 80)
    footprints = write_shapes(tmp_path / "f.gpkg", [hall], id=[NAME])
    results = run(tmp_path, heights_of([(hall, 12)]), footprints=footprints, out=tmp_path / "a&amp;b")
    with opened(browser, results) as page:
        page.mouse.click(*point_at(page, 210, 270))
        expect(page.locator(".leaflet-popup")).to_contain_text(f"Rank 1: building {NAME}")
        assert page.locator("#best a").inner_text() == NAME
        assert page.title().endswith("a&amp;b")
    assert "<img" not in results._repr_html_()


def test_it_fits_a_phone_with_or_without_roofs(browser, mapped, tmp_path):
    for results in mapped, run(tmp_path, estate(), only="maps", sectors=12):
        with opened(browser, results, width=360) as page:
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            expect(page.locator("img.roofs" if results is mapped else ".cells").first).to_be_visible()


def overlap(first, second):
    return all(
        first[axis] < second[axis] + second[size] - 1 and second[axis] < first[axis] + first[size] - 1
        for axis, size in (("x", "width"), ("y", "height"))
    )


@pytest.mark.parametrize("width", [360, 1400])
def test_no_marker_hides_another_and_no_popup_its_roof(browser, mapped, width):
    with opened(browser, mapped, width) as page:
        markers = [marker.bounding_box() for marker in page.locator(".best").all()]
        assert len(markers) == 20
        assert not any(overlap(*pair) for pair in itertools.combinations(markers, 2))
        page.locator("#best a").nth(2).press("Enter")
        expect(page.locator(".leaflet-popup")).to_contain_text(re.compile("Rank 3.*Worth measuring.*pays for itself"))
        assert not overlap(*(page.locator(own).bounding_box() for own in (".leaflet-popup-content", "path.chosen")))


@pytest.fixture(scope="module")
def tiles(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("tiles")) as server:
        yield server


@pytest.fixture(scope="module")
def street(tmp_path_factory, tiles):
    folder, blocks = (
        tmp_path_factory.mktemp("street"),
        [(box(60 + 150 * n, 200, 40, 40), 30 - 10 * n) for n in range(3)],
    )
    labels = {"id": ["a", "b", "c"], "name": [NAME, "Café Ñu", None], "address": ["112 High St", None, "12 High St"]}
    footprints = write_shapes(folder / "f.gpkg", [shape for shape, _ in blocks], **labels)
    streets = {"basemap": tiles.url + "/{z}/{x}/{y}.png", "basemap_credit": "<b>Our</b> survey"}
    return run(folder, heights_of(blocks), footprints=footprints, **streets)


def test_a_building_is_found_by_name_address_id_coordinates_or_row(browser, street):
    on_b, popup = street.buildings.centroid[1], ".leaflet-popup >> nth=-1"
    in_degrees = street.buildings.centroid.to_crs(4326)[2]
    queries = {
        "cafe nu": "b",
        "12 high": "c",
        "a": "a",
        f"{in_degrees.y:.5f}, {in_degrees.x:.5f}": "c",
        f"{on_b.x} {on_b.y}": "b",
    }
    with opened(browser, street) as page:
        for query, building in queries.items():
            page.fill("#query", query)
            page.press("#query", "Enter")
            expect(page.locator(popup)).to_contain_text(f"building {building}")
        page.fill("#query", "town hall")
        expect(page.locator("#matches")).to_contain_text("Nothing matches among the 3")
        page.locator("#best tbody tr").first.locator("td").last.click()
        expect(page.locator(popup)).to_contain_text(NAME)


def test_the_street_map_is_fetched_only_once_switched_on(browser, street, tiles):
    centre = street.buildings.centroid.to_crs(4326)[1]
    across, down = (centre.x + 180) / 360, (1 - math.asinh(math.tan(math.radians(centre.y))) / math.pi) / 2
    names = [f"{zoom}/{int(across * 2**zoom)}/{int(down * 2**zoom)}" for zoom in range(14, 20)]
    for name in names:
        (tiles.folder / name).parent.mkdir(parents=True)
        matplotlib.image.imsave(tiles.folder / f"{name}.png", np.zeros((256, 256)))
    page = browser.new_page()
    page.goto((street.folder / "report.html").as_uri(), wait_until="networkidle")
    assert not tiles.requests()

    page.check("#show-streets")
    expect(page.get_by_text("<b>Our</b> survey")).to_be_visible()
    tile = page.locator(", ".join(f'img[data-tile="{name}"]' for name in names))
    expect(tile).to_have_js_property("naturalWidth", 256)
    x, y = point_at(page, 230, 220)
    frame, count = tile.bounding_box(), 2 ** int(tile.get_attribute("data-tile").split("/")[0])
    assert (x - frame["x"]) / frame["width"] == pytest.approx(across * count % 1, abs=0.02)
    assert (y - frame["y"]) / frame["height"] == pytest.approx(down * count % 1, abs=0.02)
    page.close()


def test_the_sheet_prints_on_one_page_and_compares_turbines(browser, street, tmp_path):
    found = citywind.assess_site(street, building="a", turbine="SD6,SWIFT,Skystream3.7", out=tmp_path)
    with opened(browser, tmp_path, name="sheet.html") as page:
        expect(page.locator("h1")).to_contain_text(NAME)
        for turbine in found["turbines"].itertuples():
            expect(page.locator("tr", has_text=turbine.name)).to_contain_text(f"{turbine.net_energy:,.0f}")
        printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
    assert [round(float(side)) for side in re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", printed).groups()] == [595, 842]
