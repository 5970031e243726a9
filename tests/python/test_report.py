"""The pages in headless Chromium: zoom, pan, layers, the grid, and names that stay text."""

import json
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
TOWN = f"--points {INSTANCES}/homes.csv --model cost-231"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
HOSTILE = "</script><!--<img src=x onerror=window.broken=1>'`${window.broken=1}\\"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.fail("put chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def report(wavecut, browser, tmp_path):
    """Runs a command with --report, and opens the page. No page may fail, or ask for anything else."""
    page, faults = browser.new_page(viewport={"width": 1200, "height": 1500}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("data:", tmp_path.as_uri())) or faults.append(request))

    def open_report(command):
        subprocess.run([wavecut, *command.split(), "--report", "page.html"], cwd=tmp_path, check=True)
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def box(page, name):
    """The centre and the width of the mark whose title has these words."""
    drawn(page)
    own = page.locator(".ground .pin", has_text=name).first.bounding_box()
    return own["x"] + own["width"] / 2, own["y"] + own["height"] / 2, own["width"]


def test_zoom_keeps_the_ground_under_the_pointer_and_pan_follows_it(report):
    page = report(f"import coverage --on-air {INSTANCES}/on-air.csv {TOWN} -o f.json")
    before, other = box(page, "id h1,"), box(page, "id h3,")
    scale, grid = page.locator(".scale text").text_content(), page.locator(".grid text").all_text_contents()
    page.mouse.move(*before[:2])
    page.mouse.wheel(0, -500)
    expect(page.locator(".scale text")).not_to_have_text(scale)
    after, other_after = box(page, "id h1,"), box(page, "id h3,")
    assert after[:2] == pytest.approx(before[:2], abs=4)
    assert other_after[0] - after[0] == pytest.approx(4 * (other[0] - before[0]), abs=2)
    assert after[2] < 2 * before[2]
    assert page.locator(".grid text").all_text_contents() != grid

    page.mouse.down()
    page.mouse.move(before[0] - 70, before[1] + 40, steps=3)
    page.mouse.up()
    assert box(page, "id h1,")[:2] == pytest.approx((after[0] - 70, after[1] + 40), abs=2)
    page.get_by_title("show all").click()
    assert box(page, "id h1,") == pytest.approx(before, abs=0.5)
    expect(page.locator(".scale text")).to_have_text(scale)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("lat,lon\nmast,52.1,10.3\nhome,52.104,10.307", (52.104, "N", 10.307, "E")),
        ("lat,lon\nmast,-17,179.995\nhome,-17.003,-179.996", (17.003, "S", 179.996, "W")),
    ],
)
def test_the_coordinates_at_a_mark_are_those_of_its_row(report, tmp_path, rows, expected):
    (tmp_path / "p.csv").write_text(f"id,{rows}\n")
    page = report("import coverage --sites p.csv --sites-where id=mast --points p.csv -o f.json")
    page.mouse.move(*box(page, "id home,")[:2])
    latitude, north, longitude, east = page.locator("output").text_content().replace("°", "").replace(",", "").split()
    assert (float(latitude), north, float(longitude), east) == pytest.approx(expected, abs=4e-5)
    assert page.locator(".grid polyline").count() >= 4


PIXELS = """image => new Promise(done => {
    const [picture, options] = [new Image(), {willReadFrequently: true}];
    picture.onload = () => {
        const context = new OffscreenCanvas(picture.width, picture.height).getContext("2d", options);
        context.drawImage(picture, 0, 0);
        const frame = image.getBoundingClientRect();
        done([...document.querySelectorAll(".ground circle.pin")].filter(pin => pin.textContent).map(pin => {
            const own = pin.getBoundingClientRect();
            const across = (own.x + own.width / 2 - frame.x) / frame.width * picture.width;
            const down = (own.y + own.height / 2 - frame.y) / frame.height * picture.height;
            const [r, g, b] = context.getImageData(Math.floor(across), Math.floor(down), 1, 1).data;
            const colour = "#" + [r, g, b].map(part => part.toString(16).padStart(2, "0")).join("");
            return [pin.textContent, pin.parentNode.getAttribute("fill"), colour];
        }));
    };
    picture.src = image.getAttribute("href");
})"""


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (f"--sites {INSTANCES}/offers.csv --target 90%", "what the model gives"),
        (f"--on-air {INSTANCES}/offers.csv --gains {INSTANCES}/survey.csv", "the nearest receiver"),
    ],
)
def test_the_rasters_agree_with_the_receivers_on_them(report, flags, words):
    page = report(f"import coverage {TOWN} --power 43 {flags} -o f.json")
    expect(page.get_by_text(words)).to_be_visible()
    margin, servers = page.locator("image").all()
    served = [mark for mark in margin.evaluate(PIXELS) if "served yes" in mark[0]]
    assert len(served) > 200 and sum(own == ground for _, own, ground in served) > 0.93 * len(served)

    expect(servers).to_be_hidden()
    page.locator("select").select_option("best server")
    expect(margin).to_be_hidden()
    expect(page.get_by_text("has one best server")).to_be_visible()
    colours = {}
    for tip, _, ground in (mark for mark in servers.evaluate(PIXELS) if "served yes" in mark[0]):
        colours.setdefault(tip.split("server ")[1].split(",")[0], []).append(ground)
    usual = {server: max(own, key=own.count) for server, own in colours.items()}
    assert len(set(usual.values())) == len(usual)
    assert sum(own.count(usual[server]) for server, own in colours.items()) > 0.93 * len(served)


def test_layers_hide_and_sectors_point_along_their_azimuths(report):
    page = report(f"import coverage --on-air {INSTANCES}/on-air.csv --sites {INSTANCES}/offers.csv {TOWN} -o f.json")
    east, south, west = (box(page, f"id Tower {number},") for number in (1, 2, 3))
    assert west[0] < south[0] < east[0] and south[1] > max(east[1], west[1])
    assert page.locator(".ground [data-sector]").count() == 3
    expect(page.locator("select")).to_have_value("before and after")
    station = page.locator(".ground .pin", has_text="id Station,")
    page.get_by_label("transmitter that stands").uncheck()
    expect(station).to_be_hidden()
    expect(page.locator(".ground text", has_text="Station")).to_be_hidden()
    page.get_by_label("transmitter that stands").check()
    expect(station).to_be_visible()
    page.get_by_label("grid").uncheck()
    expect(page.locator(".grid polyline").first).to_be_hidden()


def test_a_crowd_has_tips_and_names_stay_text(report, tmp_path):
    generator = random.Random(1)
    homes = [{"id": f"h{n}", "x": generator.uniform(0, 3000), "y": generator.uniform(0, 2000)} for n in range(60_000)]
    instance = {
        "format": 1,
        "problem": "coverage",
        "name": HOSTILE,
        "weight_name": HOSTILE,
        "propagation": {"model": "log-distance", "exponent": 3, "reference_loss_db": 40},
        "noise_dbm": -95,
        "power_dbm": [40],
        "profiles": [{"name": HOSTILE, "sir_db": 6}],
        "transmitters": [{"id": HOSTILE, "x": 0, "y": 0}],
        "receivers": [*homes, {"id": HOSTILE + "!", "x": -300, "y": 0}],
    }
    (tmp_path / "f.json").write_text(json.dumps(instance))
    page = report("solve f.json")
    assert (tmp_path / "page.html").stat().st_size < 10e6 and page.locator(".ground .pin").count() == 1
    expect(page.locator("h1")).to_have_text(HOSTILE)
    mast = box(page, "transmitter")
    pixels_per_metre = page.locator(".scale path").bounding_box()["width"] / 500
    page.mouse.move(mast[0] - 300 * pixels_per_metre, mast[1])
    expect(page.locator(".tip")).to_contain_text(f"id {HOSTILE}!, served yes, server {HOSTILE}")
    assert page.evaluate("window.broken") is None and page.locator("img").count() == 0


@pytest.mark.parametrize("name", ["jam-town", "mesh-grid", "placement", "dvb-t"])
def test_every_kind_of_map_zooms_by_the_keyboard(report, name):
    page = report(f"solve {INSTANCES}/{name}.json")
    for figure in page.locator("figure.map").all():
        figure.locator(".ground").press("+")
        drawn(page)
        assert figure.locator(".world").get_attribute("transform").endswith("scale(2)")
        assert figure.locator(".grid text").first.text_content().startswith("x ")
