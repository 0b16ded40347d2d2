import itertools
import math
import re
from contextlib import contextmanager

import matplotlib.image
import numpy as np
import pytest
import shapely
from playwright.sync_api import expect, sync_playwright

import citywind
from tests.server import serving
from tests.towns import box, estate, heights_of, run, wind_from, write_shapes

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
        assert not overlap(
            *(page.locator(selector).bounding_box() for selector in (".leaflet-popup-content", "path.chosen"))
        )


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


def enter_prices(page, **boxes):
    for name, value in boxes.items():
        page.fill(f"#{name}", str(value))


def table_of(page, name):
    """Without the chances, which are known only at the run's prices."""
    rows = page.locator(f"#{name} tbody tr").all_inner_texts()
    return [re.sub(r"(over |under )?\d+% chance", "", row).split() for row in rows]


@pytest.mark.parametrize("most_listed", [15_000, 100])
def test_the_readers_prices_give_what_a_run_with_them_does(browser, town, tmp_path, monkeypatch, most_listed):
    monkeypatch.setattr("citywind.assessment.roofs.MOST_SHOWN", most_listed)
    wards = write_shapes(
        tmp_path / "wards.gpkg", [box(0, -97_000, 900, 2000), box(900, -97_000, 1100, 2000)], name=["West", NAME]
    )
    common = {"boundary": wards, "group_by": "area", "cache": tmp_path / "cache"}
    bare = citywind.run(town, out=tmp_path / "bare", **common)
    priced = citywind.run(town, out=tmp_path / "priced", turbine_cost=3000, energy_price=0.31, grant=700, **common)
    counts = priced.turbines.verdict.value_counts()
    with opened(browser, bare) as tried, opened(browser, priced) as page:
        before = tried.inner_text("header")
        enter_prices(tried, cost=3000, price=0.31, grant=700)
        assert table_of(tried, "best") == table_of(page, "best")
        for shown in tried, page:
            expect(shown.locator("#lead")).to_contain_text(
                "an installed cost of 3,000, a grant of 700 and a price of 0.31"
            )
        tally = [int(count.replace(",", "")) for count in re.findall(r"\d[\d,]*", tried.inner_text("#tally"))]
        expected = [counts[verdict] for verdict in ("worth measuring", "marginal", "no")]
        assert tally == pytest.approx(expected, abs=0 if most_listed > 100 else 3)
        if most_listed > 100:
            assert (tried.inner_text("#verdict"), table_of(tried, "groups")) == (
                page.inner_text("#verdict"),
                table_of(page, "groups"),
            )
            money = tried.evaluate("[judged.net_present_value, judged.break_even_cost]")
            np.testing.assert_allclose(
                np.transpose(money), priced.turbines[["net_present_value", "break_even_cost"]], atol=0.01
            )
        else:
            tried.fill("#query", str(priced.turbines.id[500]))
            expect(tried.locator("#matches")).to_contain_text("leaves out")
        tried.click("#prices button")
        expect(tried.locator("header")).to_have_text(before)
        enter_prices(page, cost="", price="")
        assert page.inner_text("#verdict") == tried.inner_text("#verdict")


LONG_IDS = [f"osgb10000521234567{number}" for number in range(3)]


@pytest.fixture(scope="module")
def untidy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private-folder")
    crescent = shapely.union(box(100, 100, 20, 160), box(100, 240, 200, 20))
    shapes = [crescent, box(200, 100, 30, 30), box(400, 400, 20, 20)]
    names = ["Łódź Municipal Waterworks and Pumping Station", None, "St John’s"]
    footprints = write_shapes(folder / "f.gpkg", shapes, toid=LONG_IDS, name=names)
    heights = heights_of([(shapes[0], 12), (shapes[1], 9)])
    prices = {"turbine_cost": 125_000, "energy_price": 0.25, "currency": "EUR"}
    return run(folder, heights, footprints=footprints, rose=wind_from(folder, 90), **prices)


def test_any_building_is_found_however_it_is_asked_for(browser, untidy):
    spot = untidy.buildings.centroid[1]
    longitude, latitude = untidy.buildings.centroid.to_crs(4326)[1].coords[0]
    west, north = divmod(-longitude * 60, 60), divmod(latitude * 60, 60)
    on_the_second = [
        f"x {spot.x:.0f}, y {spot.y:.0f}",
        f"{spot.x}\t{spot.y}",
        f"({latitude:.5f}, {longitude:.5f})",
        f"{latitude:.5f}; {longitude:.5f}".replace(".", ","),
        f"{latitude:.5f}, {longitude:.5f}".replace(".", ","),
        f"{north[0]:.0f}°{north[1]:.3f}'N {west[0]:.0f}°{west[1]:.3f}'W",
        f"N {north[0]:.0f}° {int(north[1])}′ {north[1] % 1 * 60:.1f}″, W {west[0]:.0f}° {int(west[1])}′ "
        f"{west[1] % 1 * 60:.1f}″",
    ]
    queries = {"lodz": LONG_IDS[0], "st john's": "No estimate: not in the LiDAR", LONG_IDS[2]: "No estimate"}
    with opened(browser, untidy) as page:
        for query, said in (queries | dict.fromkeys(on_the_second, LONG_IDS[1])).items():
            page.evaluate("map.closePopup() && null")
            page.fill("#query", query)
            page.press("#query", "Enter")
            assert page.evaluate("opened.popup.isOpen()"), query
            expect(page.locator(".leaflet-popup >> nth=-1")).to_contain_text(said)
        for far_off in "-33.9, 151.2", "53.50710, 88.5", "0, 0":
            page.fill("#query", far_off)
            expect(page.locator("#matches")).to_contain_text("not on this map")


def test_long_names_fit_a_phone_and_no_folder_is_named(browser, untidy, tmp_path):
    assert "private-folder" not in (untidy.folder / "report.html").read_text("utf-8")
    with opened(browser, untidy, 390) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.evaluate(
            "[...document.querySelectorAll('#best td')].every((cell) => cell.scrollWidth <= cell.clientWidth)"
        )
        page.locator("#best a").first.click()
        south, east = page.evaluate("[-opened.popup.getLatLng().lat, opened.popup.getLatLng().lng]")
        assert untidy.buildings.geometry[0].distance(box(east, south, 0.1, 0.1)) < 1
    citywind.assess_site(untidy, building=LONG_IDS[0], mast=[6, 10], out=tmp_path)
    with opened(browser, tmp_path, 390, "sheet.html") as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_legend_the_readout_and_the_menu_agree_with_the_map(browser, mapped):
    with opened(browser, mapped, 1400) as page:
        assert not overlap(page.locator(".legend").bounding_box(), page.locator("#map").bounding_box())
        assert all(
            re.fullmatch(r"\d+(\.\d)?( or (more|less))?", tick)
            for tick in page.locator("#ticks span").all_inner_texts()
        )
        page.select_option("#layer", "0")
        page.mouse.move(*point_at(page, 640, 380))
        expect(page.locator(".readout")).to_contain_text("m/s")
        page.select_option("#layer", "verdicts")
        expect(page.locator(".readout")).to_be_empty()
        expect(page.locator("#keys")).to_contain_text("marginal")
        page.goto("data:,")
        page.go_back()
        assert (page.input_value("#layer") == "verdicts") == page.evaluate("element('map').matches('.of-verdicts')")


def test_a_wind_just_under_the_viable_speed_is_not_shown_as_it(browser, street, command, tmp_path):
    wind = 5 * 3.998 / float(street.turbines.wind_speed[0])
    _, printed, _ = command(
        "run",
        "--heights",
        street.settings.heights,
        "--footprints",
        street.settings.footprints,
        "--wind",
        wind,
        "--out",
        tmp_path,
    )
    assert ("3.99 m/s" in printed, "4.00" in printed) == (True, False)
    with opened(browser, tmp_path) as page:
        page.locator("#best a").first.click()
        expect(page.locator(".leaflet-popup")).to_contain_text("Wind: 3.99 m/s")
