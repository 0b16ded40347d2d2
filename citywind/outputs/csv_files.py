"""CSV files that a spreadsheet opens safely."""

import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd


def write_csv(path: Path, table: pd.DataFrame, digits: int = 7) -> None:
    """Writes a table. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(
        **{name: table[name].astype("string").str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True) for name in texts}
    )
    text = safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n")
    # Excel takes a file without a byte-order mark to be in the local code page.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def read_own_csv(source: Path | io.BytesIO, texts: Sequence[str]) -> pd.DataFrame:
    """Reads what `write_csv` wrote. The columns `texts` stay text, and lose that apostrophe."""
    table = pd.read_csv(source, dtype=dict.fromkeys(texts, "string"), keep_default_na=False, na_values=[""])
    return table.assign(**{name: table[name].str.replace(r"^'([=+\-@\t\r])", r"\1", regex=True) for name in texts})
