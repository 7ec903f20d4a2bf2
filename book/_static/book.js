// What the site needs beyond its theme: signs on what scrolls, figures that open, a better search,
// a menu that closes, and black print.
(() => {
  const folder = new URL(".", document.currentScript.src);
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // In a wide font Table III just misses a laptop's column, so smaller type is tried before scrolling.
  function fits(table, box) {
    const isNarrowEnough = () => table.offsetWidth <= box.offsetWidth + 1;
    box.classList.remove("samaco-tight");
    box.classList.toggle("samaco-tight", !isNarrowEnough());
    return isNarrowEnough();
  }

  // A number that is cut at a box's edge reads as another number, and many systems hide their
  // scroll bars. Fonts differ, so only the reader's browser can tell which boxes are too narrow.
  function signWhatScrolls(article) {
    const boxes = ".samaco-table, .output.text_html, .pst-scrollable-table-container, pre, div.math";
    const signs = new Map();
    const observer = new ResizeObserver(() => requestAnimationFrame(update));
    function update() {
      for (const [box, sign] of signs) {
        // A table that fits is no scroll box at all, so that its heading can stick to the window.
        const table = box.matches(".samaco-table") && box.firstElementChild;
        const inner = (box.matches("div.math") && box.querySelector("mjx-container")) || box;
        const isWide = table
          ? !fits(table, box)
          : !box.querySelector(boxes) && [box, inner].some((e) => e.scrollWidth > e.clientWidth + 1);
        // Table III's column of levels stays in view beside its column of names.
        if (table) box.style.setProperty("--level-left", `${table.querySelector("th").offsetWidth}px`);
        sign.hidden = !isWide;
        box.classList.toggle("samaco-fits", !isWide);
        box.classList.toggle("samaco-wide", isWide);
        const isTall = table && box.scrollHeight > box.clientHeight + 1;
        sign.textContent = `Scroll sideways ${isTall ? "and down " : ""}for more →`;
      }
    }
    for (const box of article.querySelectorAll(boxes)) {
      const sign = element("div", { className: "samaco-sign" });
      (box.closest("div.highlight") ?? box).before(sign);
      signs.set(box, sign);
      observer.observe(box);
      if (box.firstElementChild) observer.observe(box.firstElementChild);
    }
    update();
    window.MathJax?.startup?.promise?.then(update);
    addEventListener("load", update);
  }

  // On a phone a figure's text is too small to read, and the figure alone can be zoomed.
  function letFiguresOpen(article) {
    for (const image of article.querySelectorAll("img:not(a img, .samaco-widget img)")) {
      const link = element("a", { href: image.src, title: "Open this figure", className: "samaco-figure" });
      image.replaceWith(link);
      link.append(image);
    }
  }

  // Sphinx drops the number of "Figure 8" or "Table 2", so the caption is looked up here.
  function putCaptionFirst(query, results) {
    const [, kind, typed] = query.match(/^(fig|tab)[a-z]*?\.?\s*(r?\d+|[iv]+)\.?$/) ?? [];
    if (!kind) return;
    const number = (kind === "tab" && ["I", "II", "III", "IV"][typed - 1]) || typed.toUpperCase();
    const label = `${kind === "tab" ? "Table" : "Fig."} ${number}`;
    for (const [page, paragraphs] of Object.entries(window.samacoParagraphs)) {
      const [, caption] = paragraphs.find(([, text]) => text.startsWith(`${label}. `)) ?? [];
      if (!caption) continue;
      const [item, href] = [element("li"), `${page}.html#${label.toLowerCase().replace(/\W+/, "-")}`];
      item.append(element("a", { href, textContent: label }), element("p", { className: "context", textContent: caption }));
      item.firstChild.dataset.excerpt = "yes";
      results.querySelector("ul.search")?.prepend(item);
    }
  }

  // Sphinx fetches its excerpts, which a browser refuses on file://. A script loads anywhere.
  function improveSearch(results) {
    const query = (new URLSearchParams(location.search).get("q") ?? "").toLowerCase().trim();
    const words = query.match(/[\p{L}\p{N}_]+/gu) ?? [];
    const score = (text) =>
      (text.includes(query) ? words.length : 0) + words.filter((word) => text.includes(word)).length;
    function update() {
      for (const link of results.querySelectorAll("li > a:first-child:not([data-excerpt])")) {
        link.dataset.excerpt = "yes";
        const page = link.pathname.split("/").at(-1).replace(".html", "");
        const all = window.samacoParagraphs[page] ?? [];
        const inSection = all.filter(([section]) => `#${section}` === link.hash);
        const texts = (inSection.length ? inSection : all).map(([, text]) => text);
        const best = texts.reduce((a, b) => (score(b.toLowerCase()) > score(a.toLowerCase()) ? b : a), texts[0] ?? "");
        const places = [query, ...words].map((word) => best.toLowerCase().indexOf(word));
        const at = places.find((place) => place >= 0) ?? 0;
        // Cut at spaces only, so that no number loses a digit.
        const start = at > 120 ? best.lastIndexOf(" ", at - 100) + 1 : 0;
        const end = (best + " ").indexOf(" ", Math.min(start + 240, best.length));
        const textContent = (start ? "… " : "") + best.slice(start, end) + (end < best.length ? " …" : "");
        link.parentElement.append(element("p", { className: "context", textContent }));
      }
    }
    const onload = () => {
      putCaptionFirst(query, results);
      new MutationObserver(update).observe(results, { childList: true, subtree: true });
      update();
    };
    document.head.append(element("script", { src: new URL("paragraphs.js", folder), onload }));
  }

  // A link to a heading of the same page loads nothing, so the phone's menu would stay over it.
  document.addEventListener("click", ({ target }) => target.closest("dialog a[href]")?.closest("dialog").close());

  // A printer leaves out the dark background, but not the pale text.
  addEventListener("beforeprint", () => {
    const { dataset } = document.documentElement, { theme } = dataset;
    dataset.theme = "light";
    addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
  });

  document.addEventListener("DOMContentLoaded", () => {
    const [article, results] = ["article.bd-article", "#search-results"].map((s) => document.querySelector(s));
    if (results) improveSearch(results);
    else if (article) [signWhatScrolls, letFiguresOpen].forEach((step) => step(article));
  });
})();
