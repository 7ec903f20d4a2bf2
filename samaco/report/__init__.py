"""Tables, plots and diagrams for the notebooks, and the build of the book."""
