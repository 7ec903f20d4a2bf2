"""What more than one notebook shows. A table or a figure of one page is in that page's notebook.

Start at `page`, which every notebook opens, and `show`, through which it displays. `paper_tables`,
the ``*_plots`` and `landscapes` lay results out, in the look of `style` and `text`, and `widgets`
makes figures interactive. A table is written by `markup` and `latex`, and `comparison_result` is
what `samaco.compare` returns.
"""
