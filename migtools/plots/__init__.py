"""Pictures. Each function draws on the axes it is given, or on new ones, and returns them."""

from migtools.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, label, use_style

__all__ = ["BLUE", "GREEN", "GREY", "INK", "ORANGE", "PURPLE", "label", "use_style"]

import importlib as _importlib  # TEMPORARY
import pkgutil as _pkgutil
import sys as _sys

for _m in _pkgutil.iter_modules(__path__):
    try:
        _module = _importlib.import_module(f"{__name__}.{_m.name}")
    except Exception as _error:
        print(f"(not exported yet: {__name__}.{_m.name}: {_error!r})", file=_sys.stderr)
    else:
        globals().update({n: getattr(_module, n) for n in getattr(_module, "__all__", [])})
