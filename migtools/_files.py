"""Where the course is (beside the source in a checkout, in the package in a wheel), and writing."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

COURSE = _PACKAGE / "_course" if (_PACKAGE / "_course").is_dir() else _PACKAGE.parent
DATA = COURSE / "data"


def write_new(path: Path, content: bytes) -> None:
    """Write a file that is not there yet, and leave nothing behind if that fails half way."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise
