"""How results with several parts show themselves in a notebook."""

import html

import pandas as pd

_ROWS = 6


class Result:
    """A base for dataclasses whose `repr` is one short summary."""

    def _repr_html_(self) -> str:
        """Show the summary, and each table folded up under its name."""
        tables = "".join(
            f"<details><summary><code>.{name}</code></summary>"
            f"{table.to_html(max_rows=_ROWS, show_dimensions=True)}</details>"
            for name, table in vars(self).items()
            if isinstance(table, pd.DataFrame)
        )
        return f"<pre>{html.escape(repr(self))}</pre>{tables}"
