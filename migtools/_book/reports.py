"""Markdown for the pages that are generated from the ledger, the errata and the data's README."""

import re
from collections.abc import Callable

import pandas as pd

from migtools._files import DATA
from migtools.teaching.published import SOURCES, errata, ledger

STATUSES = ["reproduced", "corrected", "definition", "redrawn", "quoted", "differs"]


def _plain(text: object) -> str:
    return re.sub(r"([\\`*_|$<>\[\]{}~])", r"\\\1", str(text))


def _table(rows: pd.DataFrame) -> str:
    lines = [list(rows.columns), ["---"] * rows.shape[1], *rows.astype(str).to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _by_paper(rows: pd.DataFrame, table: Callable[[pd.DataFrame], pd.DataFrame]) -> str:
    papers = ((name, rows[rows["source"] == source]) for source, name in SOURCES.items())
    return "\n\n".join(f"## {name}\n\n{_table(table(part))}" for name, part in papers if len(part))


def counts() -> str:
    """The ledger's rows by paper and status."""
    rows = ledger()
    table = pd.crosstab(rows["source"], rows["status"])
    table = table.reindex(index=list(SOURCES), columns=STATUSES, fill_value=0).rename(SOURCES)
    table.loc["All"] = table.sum()
    return _table(table.rename_axis("Paper").reset_index())


def _ledger_table(rows: pd.DataFrame) -> pd.DataFrame:
    chapter = [f"[{int(name[:2])}](../notebooks/{name}.ipynb)" for name in rows["notebook"]]
    text = rows[["item", "status", "note"]].map(_plain).rename(columns=str.capitalize)
    return text.assign(Chapter=chapter)[["Item", "Status", "Chapter", "Note"]]


def _errata_table(rows: pd.DataFrame) -> pd.DataFrame:
    places = rows[["item", "row", "column"]].to_numpy()
    where = [", ".join(part for part in place if part not in ("", "value")) for place in places]
    text = rows.assign(where=where)[["where", "printed", "corrected", "evidence"]]
    return text.map(_plain).rename(columns=str.capitalize)


PAGES: dict[str, Callable[[], str]] = {
    "counts": counts,
    "ledger": lambda: _by_paper(ledger(), _ledger_table),
    "errata": lambda: _by_paper(errata(), _errata_table),
    "data": lambda: (DATA / "README.md").read_text(encoding="utf-8").split("\n", 1)[1],
}
