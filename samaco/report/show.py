"""Show prose, figures and files in a notebook. This needs IPython and matplotlib, and no more."""

import base64
import io
import os
import re
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from samaco.core import spreadsheet
from samaco.core.names import FITTED_ON, NAMES
from samaco.report import kernel, style, typography
from samaco.runs import parameters

#: The build of the book sets these: whether figures are needed for print, and a folder for files.
PRINT_VARIABLE = "SAMACO_BOOK_PRINT"
FILES_VARIABLE, FILES_URL = "SAMACO_BOOK_FILES", "_static/data"
_FITTED_STAR = re.compile(rf"({'|'.join(NAMES[key] for key in FITTED_ON)})\*(?!\*[^*])")


def read_parameters(notebook: str = "", /, **given: Any) -> dict[str, Any]:
    """Check the parameters of the book's ``notebook``, and set the look of its figures."""
    kernel.refuse_unknown_parameters(given, notebook)
    kernel.shorten_interrupts()
    style.apply()
    return parameters.read(given)


begin = read_parameters  # Readers' saved copies of the tutorial call it by this name.


def in_build() -> bool:
    """Whether the notebook is being executed for the site or the article."""
    return bool(os.environ.get(FILES_VARIABLE))


def in_notebook() -> bool:
    """Whether output goes to a notebook."""
    return hasattr(get_ipython(), "kernel")


def say(text: str) -> None:
    """Show computed prose. An indented line goes on from the last, or is an item of a list."""
    display({"text/markdown": markdown(text)}, raw=True)


def markdown(text: str) -> str:
    """A passage as it is written in a notebook, ready to be rendered."""
    text = _FITTED_STAR.sub(r"\1\\*", text)  # Markdown would take it for emphasis.
    text = re.sub(r"(?<=\n\n) +|(?<=\n) +(?=- )", "", text)
    return re.sub(r"\n +", " ", text)


def literal(words: str) -> str:
    """Words that Markdown must not read as markup."""
    return re.sub(r"[\\`*<>\[\]$&]|(?<!\w)_", r"\\\g<0>", words)


def plain(text: str) -> str:
    """A caption without its links and its emphasis, on one line."""
    markup = r"\\(\W)|\]\([^)]*\)|[`$\[]|(?<![A-Z])\*([^*]+)\*"
    return " ".join(re.sub(markup, r"\1\2", text).split())


def figure(
    label: str,
    caption: str,
    drawn: Figure,
    alt: str = "",
    widget: str = "",
    files: dict[str, str] | None = None,
) -> None:
    """Show a figure above its caption. In a browser, a widget takes the figure's place."""
    name, alt = slug(label), plain(alt or caption).replace("*", "")
    typography.in_figure(drawn)
    with style.laid_out(drawn):
        files = {f"{name}.svg": drawn_as("svg", drawn).decode()} | (files or {})
        if folder := os.environ.get(FILES_VARIABLE):
            if os.environ.get(PRINT_VARIABLE):
                (Path(folder) / f"{name}.pdf").write_bytes(drawn_as("pdf", drawn))
            bundle = {"text/markdown": f"![{alt}]({FILES_URL}/{name}.svg)"}
        else:
            bundle = {"image/png": base64.b64encode(drawn_as("png", drawn)).decode()}
    captioned = markdown(f"**{label}** {caption}")
    about = {"image/png": {"alt": alt}, "samaco": {"caption": captioned, "figure": f"{name}.pdf"}}
    display(bundle | ({"text/html": widget} if widget else {}), metadata=about, raw=True)
    say(f"**{label}** {caption}")
    offer(files)


def drawn_as(kind: str, drawn: Figure, dpi: int = 150) -> bytes:
    """A figure as "png", "svg" or "pdf", with no date in it."""
    buffer, stamp = io.BytesIO(), {"png": "Software", "svg": "Date", "pdf": "CreationDate"}[kind]
    drawn.savefig(buffer, format=kind, dpi=dpi, metadata={stamp: None})
    return buffer.getvalue()


def slug(label: str) -> str:
    """The name of a figure's or a table's files."""
    return "-".join(re.findall(r"[a-z0-9]+", label.lower().removesuffix(".csv")))


def links(files: dict[str, str]) -> str:
    """Links to files of the book, by name and text; a lone notebook holds each inside its link."""
    found = []
    for name, content in files.items():
        encoded = spreadsheet.encoded(content) if name.endswith(".csv") else content.encode()
        if folder := os.environ.get(FILES_VARIABLE):
            (Path(folder) / name).write_bytes(encoded)
            address = f"{FILES_URL}/{name}"
        else:
            address = data_address(encoded, "application/octet-stream")
        found.append(f'<a download="{name}" href="{address}">{name}</a>')
    return f'<p class="samaco-data">{" · ".join(found)}</p>'


def offer(files: dict[str, str]) -> None:
    """Show a link to download each file, given by its name and its text."""
    display({"text/html": links(files)}, raw=True)


def data_address(content: bytes, kind: str) -> str:
    """An address that holds its own content."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
