"""The form and a downloaded chapter, in Chromium with a live kernel. Neither needs the book."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import docx
import pyreadstat
import pytest
from playwright.sync_api import expect

import mediation_core as mc

ROOT = Path(__file__).parents[2]
PATIENCE = 300  # seconds: on a new machine the first run compiles the package's loops
expect.set_options(timeout=1000 * PATIENCE)


@contextlib.contextmanager
def served(browser, folder, *arguments):
    """The page that `make app` serves. It must ask nothing of any other host."""
    log = folder / "server.log"
    command = [sys.executable, "-m", "mediation_core.display.form", "--no-browser", *arguments]
    environment = {k: v for k, v in os.environ.items() if k != "MEDIATION_CORE_BOOK"}
    with log.open("w") as file:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=file, stderr=file)
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"(http://\S+token=\w+)\s", log.read_text("utf-8"))):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text("utf-8")
            time.sleep(0.1)
        home, asked, errors = urlsplit(found[1]), [], []
        assert home.hostname == "127.0.0.1"
        page.set_default_timeout(1000 * PATIENCE)
        page.route(lambda url: urlsplit(url).netloc != home.netloc, lambda route: route.abort())
        page.on("request", lambda request: asked.append(request.url))
        page.on("websocket", lambda socket: asked.append(socket.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
        page.goto(found[1])
        yield page
        hosts = {urlsplit(url).netloc for url in asked if not url.startswith(("data:", "blob:"))}
        assert hosts == {home.netloc}
        assert not errors
    finally:
        page.close()
        server.terminate()
        server.wait(60)


@pytest.fixture(scope="module")
def one_form(browser, tmp_path_factory):
    with served(browser, tmp_path_factory.mktemp("server")) as page:
        yield page


@pytest.fixture
def form(one_form):
    one_form.get_by_role("tab", name="Analyse data").click()
    return one_form


def control(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def choose(page, label, start):
    """By the start of an option's text, once the kernel has offered it."""
    options = control(page, label).locator("option")
    wanted = options.filter(has_text=re.compile(f"^{re.escape(start)}".replace(r"\ ", r"\s")))
    control(page, label).select_option(index=wanted.first.evaluate("option => option.index"))


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Tab")


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a file").press("Enter")
    chooser.value.set_files(path)


def unfold(page, title):
    button = page.get_by_role("button", name=title)
    if "▸" in button.inner_text():
        button.press("Enter")


def downloaded(page, label, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=label).press("Enter")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def output_of(script):
    command = [sys.executable, "-X", "utf8", script.name]
    done = subprocess.run(command, cwd=script.parent, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def words_in(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return [paragraph.text for paragraph in document.paragraphs] + cells


def test_an_spss_file_goes_through_model_7_to_word_and_its_script_repeats_it(form, tmp_path):
    data = mc.datasets.protest().astype(float)
    data.loc[[3, 40], "liking"] = -99
    labels = {"prot2": {0: "silent", 1: "protested"}}
    pyreadstat.write_sav(data, str(tmp_path / "study.sav"), variable_value_labels=labels)
    upload(form, tmp_path / "study.sav")
    expect(form.get_by_text("129 cases, 6 variables")).to_be_visible()
    unfold(form, "Reading options")
    enter(form, "Missing codes", "-99")
    expect(form.locator(".mc-preview tfoot tr").last).to_contain_text("2")
    for label, option in [
        ("Model (PROCESS number)", "7:"),
        ("Cause X", "prot2"),
        ("Mediator M1", "respappr"),
        ("Outcome Y", "liking"),
        ("Moderator W", "sexism"),
    ]:
        choose(form, label, option)
    expect(form.get_by_alt_text("From prot2 through respappr to liking")).to_be_visible()
    unfold(form, "wording")
    words = "<u>fondness</u> at $5 or $6"
    enter(form, "Words for Y", words)
    unfold(form, "Interval and seed")
    enter(form, "Seed", "77")
    form.get_by_role("button", name="Run", exact=True).press("Enter")

    word = words_in(downloaded(form, "Download the Word file", tmp_path / "from the form"))
    expect(form.locator(".mc-writeup")).to_contain_text(words)
    assert form.locator(".mc-problem").all_inner_texts() == []
    assert form.get_by_alt_text("of the fitted model").count() == 3
    roles = {"x": "prot2", "m": "respappr", "y": "liking", "w": "sexism"}
    fit = mc.mediate(data.drop([3, 40]), model=7, rng=77, **roles)
    low, high = fit.interval(effect="index: prot2 -> respappr -> liking by sexism")
    assert f"[{low:.2f}, {high:.2f}]" in " ".join(word) and words in " ".join(word)
    output_of(downloaded(form, "Download the Python script", tmp_path))
    assert words_in(tmp_path / "results.docx") == word

    enter(form, "Seed", "78")
    expect(form.get_by_text("The choices have changed")).to_be_visible()
    expect(form.get_by_text("Download the Word file")).to_be_hidden()


def test_a_bad_file_is_explained_and_loses_no_choice_and_a_large_one_arrives(form, tmp_path):
    choose(form, "Or an example", "Tal-Or")
    choose(form, "Cause X", "cond")
    (tmp_path / "scan.csv").write_bytes(b"%PDF-1.7 no data here")
    upload(form, tmp_path / "scan.csv")
    expect(form.get_by_role("alert")).to_contain_text("scan.csv is a PDF: export the data")

    row = "1," + ",".join(["0.1234567890123"] * 7) + "\n"
    (large := tmp_path / "large.csv").write_text("cond,a,b,c,d,e,f,g\n" + row * 110_000)
    assert large.stat().st_size > 10 * 2**20  # where the server would hang up by default
    upload(form, large)
    expect(form.get_by_text("110,000 cases, 8 variables")).to_be_visible()
    expect(control(form, "Cause X").locator("option")).to_have_count(9)
    expect(control(form, "Cause X")).to_have_value("cond")


def test_the_planning_tab_gives_the_sample_size_that_its_script_gives(form, tmp_path):
    form.get_by_role("tab", name="Analyse data").press("ArrowRight")
    form.keyboard.press("Enter")
    enter(form, "X → M1", "0.5")
    enter(form, "M1 → Y", "0.4")
    choose(form, "Method", "joint significance")
    form.get_by_role("button", name="Find the sample size").press("Enter")
    n = int(form.locator(".mc-answer b").inner_text())
    printed = output_of(downloaded(form, "Download the Python script", tmp_path))
    assert f"SampleSize(n={n}," in printed
    error = float(re.search(r"n_mcse=([\d.]+)", printed)[1])
    exact = mc.sample_size(mc.Population.standardized(0.5, 0.4, 0.2), method="joint_significance")
    assert abs(n - exact.n) <= 4 * error + 1  # both are rounded up


def test_a_downloaded_chapters_picture_follows_its_slider(browser, tmp_path):
    chapter = shutil.copy(ROOT / "book" / "01-mediation-model.ipynb", tmp_path)
    with served(browser, tmp_path, chapter) as page:
        explorer = page.locator(".widget-vbox:has(.widget-slider)").first
        picture, slider = explorer.locator("img"), explorer.get_by_role("slider").first
        before = picture.get_attribute("src")
        is_last = slider.get_attribute("aria-valuenow") == slider.get_attribute("aria-valuemax")
        slider.press("ArrowLeft" if is_last else "ArrowRight")
        expect(picture).not_to_have_attribute("src", before)
