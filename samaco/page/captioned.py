"""Show a table or a figure with its caption, and offer its data."""

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from samaco.page.opening import state
from samaco.report import latex, markup, show, style, text

_LEFT_OUT = (
    "is left out. It would hold these runs against the paper's figures, which needs the paper's "
    "protocol and unchanged code."
)


def table(
    label: str,
    caption: str,
    shown: pd.DataFrame,
    data: pd.DataFrame | None = None,
    *,
    file: str = "",
) -> None:
    """Show a DataFrame under a label such as "Table IV." and a caption in Markdown.

    Its text is shown as it is given, and it is offered as LaTeX and as CSV. The CSV file holds
    ``data`` if you give that: the table's figures, with one number to a column. Name a ``file``
    if the data are something further, which is then offered beside the table.
    """
    if state.withholds:
        return show.say(f"> {label.rstrip('.')} {_LEFT_OUT}")
    caption = f"{caption} {_of_changed_code()}".rstrip()
    name, captioned = show.slug(label), show.markdown(f"**{label}** {caption}")
    printed = {
        "caption": captioned,
        "table": latex.for_the_book(shown),
        "long": latex.is_long(shown),
    }
    show.say(captioned)
    bundle = {"text/html": markup.as_html(shown), "text/plain": markup.as_text(shown)}
    display(bundle, metadata={"samaco": printed}, raw=True)
    is_own_data = data is not None and not file
    write = markup.data_as_csv if is_own_data else markup.as_columns
    files = {
        f"{name}.csv": write(_noted(data if is_own_data else shown)),
        f"{name}.tex": latex.for_a_paper(shown, show.plain(caption)),
    }
    return show.offer(files | _data_file(file, None if is_own_data else data))


def figure(
    label: str,
    caption: str,
    figure: Figure,
    data: pd.DataFrame | None = None,
    widget: str = "",
    *,
    alt: str = "",
    file: str = "",
) -> None:
    """Show a matplotlib figure above its caption, and offer it as SVG, with its ``data``.

    ``alt`` describes it to those who cannot see it. In a browser, the HTML of a ``widget`` takes
    its place.
    """
    if state.withholds:
        return show.say(f"> {label.rstrip('.')} {_LEFT_OUT}")
    if note := _of_changed_code():
        caption += f" {note}"
        style.footnote(figure, note)
    return show.figure(
        label, caption, figure, alt, widget, _data_file(file or f"{label} data", data)
    )


def offer(name: str, data: pd.DataFrame) -> None:
    """Offer a DataFrame as a CSV file."""
    if not state.withholds:
        show.offer(_data_file(name, data))


def _data_file(name: str, data: pd.DataFrame | None) -> dict[str, str]:
    return {} if data is None else {f"{show.slug(name)}.csv": markup.data_as_csv(_noted(data))}


def _of_changed_code() -> str:
    """A download outlives the warning at the top of its notebook, so it must say this itself."""
    edited = state.edited
    return f"This was computed with changed code ({text.some(edited)})." if edited else ""


def _noted(data: pd.DataFrame) -> pd.DataFrame:
    """A CSV file has no caption, so it gets a column."""
    return data.assign(changed_code=text.listing(state.edited)) if state.edited else data
