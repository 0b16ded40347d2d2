"""Putting tables of scores into docs/validation.md."""

import re
from pathlib import Path

import pandas as pd

DOCS = Path(__file__).parents[2] / "docs"


def fill_in(tables: dict[str, pd.DataFrame]) -> None:
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    for name, table in tables.items():
        lines = [["", *table.columns], ["---"] * (1 + table.shape[1]), *table.reset_index().to_numpy()]
        markdown = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
        page = re.sub(rf"(?s)(?<=<!-- scores: {name} -->\n).*?(?=<!-- end -->)", f"\n{markdown}\n\n", page, count=1)
    (DOCS / "validation.md").write_text(page, encoding="utf-8")
