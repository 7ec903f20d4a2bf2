"""From notebooks to a book.

Start at `build`. It has `execute` run the notebooks, hands them to Jupyter Book, and has `output`
copy the result. `readme` writes the README's computed parts.
"""
