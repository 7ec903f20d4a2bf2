"""The built book in Chromium, from file://. Run `make book` first."""

import csv
import io
import os
import re
import shutil
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest
from conftest import ROOT, call
from playwright.sync_api import expect, sync_playwright
from pybtex.database import parse_file
from pypdf import PdfReader

from samaco.core import console
from samaco.page import written_for
from samaco.publish.pages import WITHHELD

pytestmark = pytest.mark.browser
HTML = ROOT / "_build" / "html"
PAGES = sorted(path.stem for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.md")])
PAGES.remove("calibration")  # a notebook, whose address redirects
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
SMALL_LAPTOP = {"width": 1280, "height": 800}
RESULTS = {"table2": "Table II.", "table3": "Table III.", "table4": "Table IV."}
RESULTS |= {f"fig{number}": f"Fig. {number}." for number in (6, 7, 8)}
NUMBER = re.compile(r"\d[\d,.]*\d")
PACKED = re.compile(r"^-?[\d.,e-]+k?(?: [†‡]|(?:; | ± | of | to | \()-?\d)")  # two numbers in one
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The numbers, such as 1e-8, that a paragraph breaks across two lines.
BROKEN_NUMBERS = r"""() => {
    const broken = [], texts = document.createTreeWalker(document.querySelector("article"), 4);
    while (texts.nextNode()) {
        const text = texts.currentNode;
        if (!text.parentElement.closest("p") || text.parentElement.closest("code")) continue;
        for (const number of text.data.matchAll(/\de[-−]\d+/g)) {
            const range = new Range();
            range.setStart(text, number.index);
            range.setEnd(text, number.index + number[0].length);
            if (range.getClientRects().length > 1) broken.push(number[0]);
        }
    }
    return broken;
}"""
# The texts with a digit that a box cuts off, though no sign says that the box scrolls.
CUT_DIGITS = r"""async () => {
    for (const fold of document.querySelectorAll("article details")) fold.open = true;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const cut = [], texts = document.createTreeWalker(document.querySelector("article"), 4);
    const isSigned = (box) => {
        const sign = (box.closest(".highlight, div.math") ?? box).previousElementSibling;
        return sign?.matches(".samaco-sign") && sign.checkVisibility();
    };
    while (texts.nextNode()) {
        const text = texts.currentNode, range = new Range();
        if (!/\d/.test(text.data) || !text.parentElement.checkVisibility()) continue;
        if (text.parentElement.closest("mjx-assistive-mml")) continue;
        range.selectNodeContents(text);
        const { left, right } = range.getBoundingClientRect();
        let box = text.parentElement;
        while (box.parentElement && getComputedStyle(box).overflowX === "visible")
            box = box.parentElement;
        const edges = box.getBoundingClientRect();
        const isCut = right > edges.right + 1 || left < edges.left - 1;
        if (isCut && !isSigned(box)) cut.push(text.data);
    }
    return cut;
}"""
# The theme's own font, the widest that is common, and one that is wider than any.
FONTS = ["", "font-family: 'DejaVu Sans'", "font-family: monospace; letter-spacing: 0.12em"]
# The texts whose contrast, by WCAG's formula, is below 3 against the nearest painted background.
FAINT_TEXT = """elements => {
  const channels = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const linear = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
  const weights = [0.2126, 0.7152, 0.0722];
  const light = (rgb) => weights.reduce((sum, w, i) => sum + w * linear(rgb[i] / 255), 0.05);
  const behind = (e) => {
    const rgb = channels(getComputedStyle(e).backgroundColor);
    return rgb[3] < 0.5 ? behind(e.parentElement) : rgb;
  };
  return elements
    .filter((e) => e.checkVisibility() && [...e.childNodes].some((n) => n.nodeValue?.trim()))
    .filter((e) => {
      const ratio = light(channels(getComputedStyle(e).color)) / light(behind(e));
      return Math.max(ratio, 1 / ratio) < 3;
    })
    .map((e) => e.textContent);
}"""


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    lack = (
        "no Chromium on PATH" if not path else "" if HTML.exists() else "no book: run `make book`"
    )
    if lack:
        (pytest.fail if os.environ.get("SAMACO_REQUIRE_BROWSER") else pytest.skip)(lack)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Open a page, and fail on any script error, failed load or request beyond the machine."""
    page, faults = browser.new_page(offline=True), []
    page.set_default_timeout(180_000)  # A loaded machine is slow, and that is no fault of a page.
    expect.set_options(timeout=60_000)
    page.on(
        "request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url)
    )
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))

    def go(name, size=LAPTOP, query=""):
        page.set_viewport_size(size)
        page.goto((HTML / f"{name}.html").as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield go
    page.close()
    assert faults == []


def settled(page, script):
    """The faults that a script finds, once the sidebars have stopped sliding after a resize."""
    for _ in range(10):
        if not (faults := page.evaluate(script)):
            break
        page.wait_for_timeout(300)
    return faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_at_both_widths(name, visit):
    page = visit(name)
    assert (
        page.locator("article .math").count() == page.locator("article .math mjx-container").count()
    )
    assert page.locator("mjx-merror").count() == 0
    for width, alt in page.evaluate("[...document.images].map(i => [i.naturalWidth, i.alt])"):
        assert width
        assert len(alt.split()) > 5, alt
    text = page.locator("article").inner_text()
    assert WITHHELD not in text, "the shipped runs do not bear out a written passage"
    assert "**" not in text or page.locator("article pre:visible").count()
    for link in set(page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)")):
        if (address := urlparse(link)).scheme == "file":
            target = Path(url2pathname(address.path))
            assert target.is_file(), link
            assert not address.fragment or f'id="{address.fragment}"' in target.read_text(
                "utf-8"
            ), link
    assert str(ROOT) not in (HTML / f"{name}.html").read_text("utf-8")
    too_wide = (
        "[...document.querySelectorAll('{}')].filter(e => e.scrollWidth > e.clientWidth + 1).length"
    )
    assert settled(page, too_wide.format("html, .samaco-table:not(.samaco-wide)")) == 0
    page.set_viewport_size(PHONE)
    assert settled(page, too_wide.format("html, article")) == 0
    assert page.evaluate(BROKEN_NUMBERS) == []


@pytest.mark.parametrize("name", PAGES)
def test_no_digit_is_cut_off_without_a_sign(name, visit):
    page = visit(name)
    for font in FONTS:
        page.add_style_tag(content=f"article, article :is(pre, td, th) {{ {font} }}")
        for width in (1280, 768, 390):
            page.set_viewport_size({"width": width, "height": 800})
            assert settled(page, CUT_DIGITS) == [], (font, width)
            assert settled(page, f"document.documentElement.scrollWidth > {width}") is False, font


@pytest.mark.parametrize("name", ["functions", "table2", "table3"])
def test_the_large_tables_are_whole_on_a_laptop_in_common_fonts(name, visit):
    page = visit(name, LAPTOP)
    for font in FONTS[:2]:
        page.add_style_tag(content=f"article, article :is(td, th) {{ {font} }}")
        assert settled(page, "document.querySelectorAll('.samaco-wide:has(table)').length") == 0


def test_a_cut_digit_would_be_noticed(visit):
    page = visit("table2", PHONE)
    page.add_style_tag(content=".samaco-sign { display: none }")
    assert page.evaluate(CUT_DIGITS)


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_a_tables_heading_and_first_column_stay_in_view(size, visit):
    table = visit("table2", size).locator(".samaco-table").last  # taller than a screen
    row = table.locator("tbody tr", has_text="f14, ours")
    row.locator("td").last.evaluate("cell => cell.scrollIntoView({block: 'center', inline: 'end'})")
    for cell in (row.locator("th"), table.locator("thead th").last):
        expect(cell).to_be_in_viewport(ratio=0.95)


def test_the_systems_dark_setting_is_followed(visit):
    page = visit("index")
    page.emulate_media(color_scheme="dark")
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_a_tap_opens_a_figure(visit):
    page = visit("fig8", PHONE)
    page.locator("article img").first.click()
    page.wait_for_url("**/fig-8.svg")


@pytest.mark.parametrize("file", ["samaco.pdf", "CITATION.cff"])
def test_the_site_carries_the_article_and_the_citation(file, visit):
    expect(visit("cite").locator(f"article a[href='{file}']")).to_be_visible()
    assert (HTML / file).read_bytes()[:4] == (ROOT / file).read_bytes()[:4]


@pytest.mark.parametrize(("name", "place"), [("cite", "article"), ("index", "footer")])
def test_a_reader_finds_the_paper_the_code_and_bibtex(name, place, visit):
    page = visit(name)
    for ending in ("ant-colony-optimization-algorithm-for-co", "samaco-code.zip", "samaco.bib"):
        expect(page.locator(f"{place} a[href$='{ending}']").first).to_be_visible()


def test_the_code_and_the_bibtex_that_the_site_offers_can_be_used(browser, tmp_path):
    assert list(parse_file(HTML / "samaco.bib").entries) == ["hu2010", "samaco2026"]
    shutil.unpack_archive(HTML / "samaco-code.zip", tmp_path)
    assert (tmp_path / "LICENSE").read_text("utf-8") == (ROOT / "LICENSE").read_text("utf-8")
    assert (tmp_path / "notebooks" / "table2.ipynb").is_file()
    script = "import samaco.page; print(samaco.__file__)"
    assert call(sys.executable, "-c", script, cwd=tmp_path).stdout.startswith(str(tmp_path))


@pytest.mark.parametrize("name", ["figures", "reference"])
def test_the_site_does_not_tell_its_reader_to_build_it(name, visit):
    assert f"_build/html/{name}.html" not in visit(name).locator("article").inner_text()


@pytest.mark.parametrize("name", RESULTS)
def test_the_question_the_answer_and_the_result_are_on_the_first_screen(name, visit):
    page = visit(name, SMALL_LAPTOP)
    answer = written_for.of(name)["findings"][0][:12].replace("'", "’")  # as it is typeset
    opening = page.locator("article > section > p:not(.cell ~ p)")
    assert "?" in opening.first.inner_text()
    assert answer in " ".join(opening.all_inner_texts())
    result = page.locator("article .cell").first
    expect(result).to_contain_text(RESULTS[name])
    assert result.locator("table, img").first.bounding_box()["y"] + 60 < SMALL_LAPTOP["height"]
    expect(page.locator("article .cell_input pre:visible").first).to_be_visible()  # the working


def printed(page):
    """The words that Chromium prints on A4, and the lightest colour of any that is a number."""
    words, colours, colour = [], [], [0]

    def paint(operator, operands, *_):
        if operator == b"rg":
            colour[0] = max(operands)

    def write(text, *_):
        words.extend(text.split())
        if re.search(r"\d,\d{3}", text):
            colours.append(colour[0])

    for sheet in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages:
        sheet.extract_text(visitor_operand_before=paint, visitor_text=write)
    return words, max(colours)


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("name", ["table2", "table3"])
def test_the_large_tables_print_whole_and_dark(name, scheme, visit):
    page = visit(name, {"width": 768, "height": 800} if scheme == "dark" else SMALL_LAPTOP)
    page.emulate_media(color_scheme=scheme)
    page.reload()
    cells = page.locator(".samaco-table td").all_inner_texts()
    words, lightest = printed(page)
    assert Counter(NUMBER.findall(" ".join(cells))) <= Counter(NUMBER.findall(" ".join(words)))
    assert lightest < 0.5
    expect(page.locator("html")).to_have_attribute("data-theme", scheme)


@pytest.mark.parametrize("name", PAGES)
def test_names_and_signs_are_printed_properly(name, visit):
    words = (
        visit(name)
        .locator("article")
        .evaluate(
            """article => {
            article.querySelectorAll("pre, code, script, .math, .sig").forEach(e => e.remove());
            const cells = [...article.querySelectorAll("td, th")];
            return [article.textContent, cells.map(e => e.textContent)];
        }"""
        )
    )
    assert re.findall(r".{0,20}(?:ACO_R|\de-\d| -\d).{0,20}", words[0]) == []
    assert {"acor", "cmaes", "clpso", "caco", "coac", "fep"}.isdisjoint(words[1])


@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("Fig. 3", "Fig. 3"),
        ("Figure 8", "Fig. 8"),
        ("Fig 5", "Fig. 5"),
        ("fig r2", "Fig. R2"),
        ("Table I", "Table I"),
        ("Table 2", "Table II"),
        ("table iv", "Table IV"),
    ],
)
def test_search_puts_a_figure_or_table_first(query, label, visit):
    page = visit("search", query=f"?q={query}")
    first = page.locator("#search-results li").first
    expect(first.locator("a")).to_have_text(label)
    first.locator("a").click()
    expect(page.locator(":target")).to_contain_text(f"{label}. ")
    expect(page.locator(":target")).to_be_in_viewport()


def test_our_figures_and_tables_are_numbered_as_the_reader_meets_them(visit):
    page, captions = visit("index"), []
    while True:
        captions += page.locator(
            "article p:is([id^=fig-r], [id^=table-r]) > strong"
        ).all_inner_texts()
        if not (following := page.locator("a.right-next")).count():
            break
        visit(following.get_attribute("href").removesuffix(".html"))
    for kind in ("Fig.", "Table"):
        ours = [caption for caption in captions if caption.startswith(kind)]
        assert ours
        assert ours == [f"{kind} R{k + 1}." for k in range(len(ours))]


def test_the_menu_has_every_page_and_folds_the_appendix(visit):
    menu = visit("index").locator("nav.bd-links")
    listed = menu.locator("a").evaluate_all("links => links.map(a => a.pathname)")
    assert sorted(Path(path).stem for path in listed) == PAGES
    expect(menu.locator("a[href='table2.html']")).to_be_visible()
    expect(menu.locator("a[href='contribute.html']")).to_be_hidden()
    menu.locator("details:has(a[href='contribute.html']) .toctree-toggle").click()
    expect(menu.locator("a[href='contribute.html']")).to_be_visible()


def test_the_list_has_all_of_the_papers_figures_and_tables(visit):
    headings = [
        text.rstrip("#") for text in visit("figures").locator("article h2").all_text_contents()
    ]
    tables = [f"Table {number}" for number in ("I", "II", "III", "IV")]
    assert headings == [f"Fig. {number}" for number in range(1, 9)] + tables


@pytest.mark.parametrize("name", PAGES)
def test_text_stands_out_in_both_themes(name, visit):
    page = visit(name)
    page.add_style_tag(content="* { transition: none !important }")
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        assert page.locator("article :not(.headerlink)").evaluate_all(FAINT_TEXT) == [], theme


def test_equations_render(visit):
    equations = visit("method", PHONE).locator("div.math mjx-container")
    assert equations.count() == 9
    assert all(equation.bounding_box()["x"] >= 16 for equation in equations.all())  # the margin


def test_the_papers_name_and_our_verdict_are_on_the_first_screen(visit):
    page = visit("index", SMALL_LAPTOP)
    verdict = written_for.of("index")["findings"][0].partition(".")[0]
    for words in ("Variable Sampling Ant Colony Optimization", verdict):
        paragraph = page.locator("article p", has_text=words.replace("'", "’"))  # as it is typeset
        expect(paragraph.first).to_be_in_viewport(ratio=1)


def test_the_t_test_is_in_view_and_the_checks_are_folded(visit):
    page = visit("table2")
    expect(page.locator("pre", has_text="ttest_ind_from_stats")).to_be_visible()
    expect(page.locator("pre", has_text="page.check")).to_be_hidden()


@pytest.mark.parametrize(
    ("name", "file", "columns"),
    [
        ("claims", "claims.csv", {"id", "statement", "verdict", "evidence"}),
        ("controls", "controls.csv", {"control", "cells", "agrees", "passes one test"}),
        ("deviations", "table-r18.csv", {"algorithm", "function", "cause"}),
    ],
)
def test_a_page_offers_its_data(name, file, columns, visit):
    link = visit(name).locator(f"a[download='{file}']").first
    expect(link).to_be_visible()
    assert columns <= set(pd.read_csv(HTML / link.get_attribute("href")))


def test_search_finds_pheromone(visit):
    results = visit("search", query="?q=pheromone").locator(
        "#search-results a[href^='method.html']"
    )
    expect(results.first).to_be_visible()
    expect(results.first.locator("xpath=../p")).to_contain_text("pheromone", ignore_case=True)


def test_the_phone_menu_opens(visit):
    page = visit("index", PHONE)
    link = page.get_by_role("link", name="Table II: final errors").first
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    expect(link).to_be_in_viewport()


@pytest.mark.parametrize(("menu", "link"), [("primary", "a.current"), ("secondary", "a.nav-link")])
def test_the_phone_menu_closes_on_a_link_within_the_page(menu, link, visit):
    page = visit("conclusion", PHONE)
    page.locator(f"button.{menu}-toggle:visible").click()
    page.locator(f"dialog[open] {link}").first.click()
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_the_explorer_responds(visit):
    explorer = visit("fig8").locator(".samaco-explorer")
    curves = explorer.locator("polyline")
    expect(curves).to_have_count(3)
    before = curves.first.get_attribute("points")
    explorer.get_by_label("Function").select_option("f15: Rastrigin")
    explorer.get_by_label("FEP").check()
    expect(curves).to_have_count(4)
    assert curves.first.get_attribute("points") != before
    assert "NaN" not in explorer.locator(".plot").inner_html()


def test_the_explorers_download_is_what_the_reader_picked(visit):
    page = visit("fig8")
    explorer = page.locator(".samaco-explorer")
    explorer.get_by_label("Function").select_option("f15: Rastrigin")
    explorer.get_by_label("FEP").check()
    with page.expect_download() as started:
        page.locator("a[download$='.svg']").last.click()
    drawn = started.value.path().read_text("utf-8")
    assert ("f15: Rastrigin" in drawn, "FEP" in drawn, "CACO" in drawn) == (True, True, False)
    assert explorer.locator("polyline").first.get_attribute("points") in drawn


def test_table3s_names_and_levels_stay_in_view_on_a_phone(visit):
    row = visit("table3", PHONE).locator(".samaco-table").first.locator("tbody tr").nth(13)
    row.locator("td").last.evaluate("cell => cell.scrollIntoView({block: 'center', inline: 'end'})")
    name, level = row.locator("th").all()
    for cell in (name, level, row.locator("td").last):
        expect(cell).to_be_in_viewport(ratio=0.95)
    first = name.bounding_box()
    assert level.bounding_box()["x"] == pytest.approx(first["x"] + first["width"], abs=1)


def test_the_explorer_shows_the_function_that_it_names_after_back(visit):
    page = visit("fig8")
    select, curve = page.locator(".samaco-explorer select"), page.locator("polyline").first
    points = {select.input_value(): curve.get_attribute("points")}
    select.select_option("f15: Rastrigin")
    points["f15: Rastrigin"] = curve.get_attribute("points")
    visit("cite").go_back()
    page.evaluate("new Promise(done => setTimeout(done, 100))")
    expect(curve).to_have_attribute("points", points[select.input_value()])


def test_the_animation_plays(visit):
    player = visit("method").locator(".samaco-player")
    first = player.locator("img").get_attribute("src")
    expect(player.locator("img")).not_to_have_attribute("src", first)
    player.get_by_role("button", name="Pause").click()
    expect(player.get_by_role("button", name="Play")).to_be_visible()


def test_a_page_that_has_gone_redirects(visit):
    page = visit("index")
    page.goto((HTML / "calibration.html").as_uri(), wait_until="commit")
    page.wait_for_url("**/baselines.html#the-fits")
    expect(page.locator("#the-fits")).to_be_visible()


@pytest.mark.parametrize(
    "name", [name for name in PAGES if (ROOT / f"notebooks/{name}.ipynb").exists()]
)
def test_a_pages_downloads_are_its_notebook_and_what_it_shows(name, visit):
    page = visit(name)
    offered = page.locator("a.btn-download-source-button").first.get_attribute("href")
    assert (HTML / offered).read_bytes() == (ROOT / f"notebooks/{name}.ipynb").read_bytes()
    for table in page.locator(".samaco-table").all():
        links = table.locator("xpath=following::p[@class='samaco-data'][1]/a").all()
        if name == "compare" and len(links) < 2:
            continue  # A result that shows itself is saved by its own calls.
        rows, latex = ((HTML / a.get_attribute("href")).read_text("utf-8-sig") for a in links[:2])
        cells = [cell for row in csv.reader(io.StringIO(rows)) for cell in row]
        assert [cell for cell in cells if PACKED.search(cell)] == []
        shown = " ".join(table.locator("th, td").all_inner_texts())
        assert symbols(shown) <= symbols(in_letters(latex))
        assert r"\toprule" in latex


def test_the_download_of_table2_has_the_means_that_it_shows(visit):
    page = visit("table2")
    rows = page.locator(".samaco-table").first.locator("tbody tr", has_not_text="score")
    shown = [text.split()[0].replace("−", "-") for text in rows.locator("td").all_inner_texts()]
    offered = pd.read_csv(HTML / "_static/data/table-ii.csv")
    assert list(map(float, shown)) == pytest.approx(offered["mean"].tolist(), rel=0.005, abs=0)


def symbols(text):
    """The words and the digits of a text, in any alphabet. A subscript joins its name."""
    return set(re.findall(r"[^\W_]+", text.replace("_", "")))


def in_letters(latex):
    """LaTeX with its Greek letters as letters, and without the markup that lies inside words."""
    letters = {console.greek_name(chr(code)): chr(code) for code in range(0x391, 0x3CA)}
    letters |= {"vartheta": "ϑ"}
    greek = re.sub(r"\$\\(\w+)\$", lambda command: letters.get(command[1], " "), latex)
    return re.sub(r"\\textsubscript\{|\\_", "", greek)
