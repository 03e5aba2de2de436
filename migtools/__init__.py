"""Methods for measuring migration, as plain functions over pandas objects."""

from migtools import ages, datasets, rates
from migtools._checks import InputError

__all__ = ["InputError", "ages", "datasets", "rates"]
