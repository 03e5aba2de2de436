"""Model migration schedules, after Rogers and Castro (1981)."""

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
