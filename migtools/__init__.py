"""Methods for measuring migration, as plain functions over pandas objects."""

from migtools import ages, datasets, rates
from migtools._checks import InputError

__all__ = ["InputError", "ages", "datasets", "rates"]


def __getattr__(name):  # TEMPORARY
    if name in ("read_table", "by_age"):
        import migtools.tables

        return getattr(migtools.tables, name)
    raise AttributeError(name)
