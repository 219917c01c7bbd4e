import base64
import os
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib.image
import pytest
from support import run

from mureactor import InputError, simulate

HOSTILE = '$5^$ </title><script>document.write("ran")</script><img src=x> {{ 7*7 }} & µ'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.texts, self._open = [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        self._open = tag

    def handle_data(self, text):
        if text.strip():
            self.texts.setdefault(self._open, []).append(text)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    settings = [f"title={HOSTILE}", "separator.pores=500", "channel[3].bed.length=4 mm"]
    assert run("simulate", "sog-chip", "--out", folder, *(f"--set={setting}" for setting in settings)).status == 0
    return folder


def assert_whole_and_inert(page):
    assert page.texts["h1"] == [HOSTILE]
    order = ["Results", "Warnings", "Assumed constants", "Inputs", "Sources", "Versions"]
    assert [heading for heading in page.texts["h2"] if heading in order] == order
    assert "script" not in {tag for tag, _ in page.elements}
    addresses = [value for _, own in page.elements for name, value in own.items() if name in ("src", "href")]
    assert all(address.startswith(("data:", "#")) for address in addresses)


def test_the_page_is_one_file_that_holds_its_figures(folder):
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    assert_whole_and_inert(page)
    embedded = {base64.b64decode(own["src"].partition(",")[2]) for tag, own in page.elements if tag == "img"}
    assert embedded == {(folder / f"{name}.png").read_bytes() for name in ("chip", "profiles", "coolant", "regime")}


def test_the_page_in_chromium(folder, tmp_path):
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium will not start its sandbox as root.
    flags += [f"--user-data-dir={tmp_path}", "--window-size=900,2000", *(["--no-sandbox"] * (os.geteuid() == 0))]

    def browse(action):
        command = [chromium, *flags, action, (folder / "report.html").as_uri()]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout

    assert_whole_and_inert(Page(browse("--dump-dom")))
    browse(f"--screenshot={tmp_path / 'page.png'}")
    red, _, blue = matplotlib.image.imread(tmp_path / "page.png")[..., :3].T
    assert (blue - red > 0.5).sum() > 500, "the chip's blue restrictors and points were not drawn"


def test_a_notebook_shows_tables_and_plots():
    result = simulate("copper-bed", {"title": HOSTILE})
    page = Page(result._repr_html_())
    assert (page.texts["h3"], page.texts["td"][:2]) == ([HOSTILE], ["conversion", "75.1 %"])
    assert result.plot().get_suptitle() == "Profiles"
    with pytest.raises(InputError, match="profiles, regime"):
        result.plot("bubbles")
