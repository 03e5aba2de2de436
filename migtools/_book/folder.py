"""A student's own copy of the course."""

import filecmp
import tempfile
from pathlib import Path

from migtools._files import COURSE, write_new

_PARTS = ["_config.yml", "_toc.yml", "book", "data", "notebooks"]


def course_files() -> list[Path]:
    """The course's files, relative to its folder, without caches and checkpoints."""
    paths = [path for part in _PARTS for path in [COURSE / part, *(COURSE / part).rglob("*")]]
    files = sorted(path.relative_to(COURSE) for path in paths if path.is_file())
    return [file for file in files if not any(p.startswith((".", "__")) for p in file.parts)]


def copy_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Give `folder` the files that it lacks. Return those, and the ones kept though they differ."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()  # Fail now if the folder is read-only.
    copied, kept = [], []
    for name in course_files():
        ours, theirs = COURSE / name, folder / name
        if not (theirs.exists() or theirs.is_symlink()):
            write_new(theirs, ours.read_bytes())
            copied.append(name)
        elif not (theirs.exists() and filecmp.cmp(ours, theirs, shallow=False)):
            kept.append(name)
    return copied, kept
