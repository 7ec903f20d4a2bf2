"""From notebooks to a book.

Start at `build`. It has `stage` lay out the pages and `execute` run the notebooks, hands them to
Jupyter Book, and has `output` copy the result. `extension` does the staging when Jupyter Book is
called directly.
"""
