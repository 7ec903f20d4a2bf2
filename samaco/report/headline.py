import pandas as pd

from samaco.report import text
from samaco.study import agreement


def of_table(cells: pd.DataFrame) -> str:
    """One table's strict agreement in a sentence or two."""
    counts = agreement.strict(cells)
    rivals = text.join(f"{text.name(a)} in {text.of(c)}" for a, c in counts.iloc[1:].iterrows())
    return f"""**SamACO agrees with the paper in {text.of(counts.loc["samaco"])} cells of this table,**
        leaving out matches that are too easy to count. The rivals agree as follows: {rivals}."""
