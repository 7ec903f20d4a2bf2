"""What a link can reach on the site besides its pages: a few files, and each caption."""

import re

#: What the site carries, by its path from the top folder and its address. The article is the
#: released one, so that a build needs no LaTeX.
CARRIED = {
    "samaco.pdf": "samaco.pdf",
    "CITATION.cff": "CITATION.cff",
    "book/references.bib": "samaco.bib",
    "samaco": "samaco-code.zip",
}
_LABEL = re.compile(r"(Fig\.|Table)\s([A-Z]*\d*)\.")


def anchor(label: str) -> str:
    """The anchor of a caption such as "Fig. 3." or "Table II.", or "" if that is no label."""
    found = _LABEL.fullmatch(label)
    return f"{found[1].rstrip('.')}-{found[2]}".lower() if found else ""
