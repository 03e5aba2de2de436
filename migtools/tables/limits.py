"""How large a file may be."""

from migtools._checks import InputError

MAX_BYTES = 2_000_000_000  # For a workbook, once unpacked.
MAX_CELLS = 100_000_000  # In the rectangle around the text or the sheet, empty ones included.


def check_bytes(size: int, what: str = "The file") -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is over the limit of {MAX_BYTES / 1e6:,.0f} MB. Download only the places "
            "and years that you need, or save them to a new file."
        )


def check_cells(rows: int, columns: int) -> None:
    """Refuse more cells than the limit."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"The table spans at least {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. Copy the part that you need to a new file."
        )
