import os
import shutil

import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect, sync_playwright

from weather_files import DEPRESSION

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        assert not os.environ.get("CI"), "CI must install chromium"
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(params=[1280, 375], ids=["desktop", "phone"])
def page(browser, published, request):
    page = browser.new_page(viewport={"width": request.param, "height": 800})
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", errors.append)
    page.goto(address := (published / "atlas.html").as_uri())
    page.wait_for_selector("body[data-showing]")
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= request.param
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [address]
    assert not errors
    page.close()


@pytest.fixture(scope="module")
def grid(published):
    return xr.load_dataset(published / "grid.nc")


def test_the_value_shown_is_the_grids(page, grid, published):
    assert (published / "atlas.html").stat().st_size < 8e6
    for name, month, unit in (
        (DEPRESSION, 7, "K"),
        ("sky_temperature", 1, "°C"),
        ("net_longwave", 10, "W/m²"),
    ):
        page.select_option("#variable", name)
        page.select_option("#month", str(month))
        page.wait_for_selector(f'body[data-showing="{name} {month}"]')
        for lat, lon in ((39.74, -104.99), (25.8, -80.27), (47.6, -122.3)):
            page.fill("#search", f"{lat}, {lon}")
            page.press("#search", "Enter")
            cell = grid.sel(month=month).sel(lat=lat, lon=lon, method="nearest")
            value, spread = (float(cell[key]) for key in (name, f"{name}_uncertainty"))
            expect(page.locator("#readout strong")).to_have_text(
                f"{value:.1f} ± {spread:.1f} {unit}"
            )


def test_pointing_at_the_map(page):
    page.hover("#map")
    expect(page.locator("#readout")).to_contain_text("K in July at 38.")
    page.click("#map")
    expect(page.locator("#year tr")).to_have_count(13)
    page.hover("#map", position={"x": 5, "y": 5})
    expect(page.locator("#readout")).to_contain_text("outside the map")


def test_a_station_by_name_and_its_downloads(page, grid, published):
    page.fill("#search", "tucson")
    page.click("#matches button")
    expect(page.locator("#place")).to_have_text("=Tucson </script><b>$x$ é, AZ")
    expect(page.locator("#charts rect")).to_have_count(32)
    tables = []
    for button in ("#save-place", "#save-map"):
        with page.expect_download() as download:
            page.click(button)
        tables.append(pd.read_csv(download.value.path()))
    own = xr.load_dataset(published / "stations.nc")[DEPRESSION].sel(station="23160")
    assert tables[0].place[0].startswith("'=Tucson")
    assert tables[0].station_value.tolist() == own.astype(float).round(1).values.tolist()
    assert (
        tables[1][DEPRESSION].tolist()
        == grid[DEPRESSION].sel(month=7).to_series().dropna().astype(float).round(1).tolist()
    )
