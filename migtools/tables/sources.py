"""From a path or an upload to its bytes."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from migtools._checks import InputError
from migtools.tables import limits


def _from_path(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the path of a file in it.")
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return _from_file(file)
    except FileNotFoundError:
        raise InputError(
            f"There is no file {path}. Check its name. A relative path starts in {Path.cwd()}."
        ) from None
    except OSError as error:
        raise InputError(
            f"{str(path)[:200]} cannot be opened: {error.strerror}. "
            "If a spreadsheet has it open, close it there."
        ) from None


def _from_file(file: Any) -> Any:
    """The rest of `file`, which is then wound back, so that a second try reads the same."""
    pieces, size = [], 0
    start = file.tell() if isinstance(file, io.IOBase) and file.seekable() else None
    while piece := file.read(1 << 24):
        pieces.append(piece)
        limits.check_bytes(size := size + len(piece))
    if start is not None:
        file.seek(start)
    return pieces[0][:0].join(pieces) if pieces else b""


def content(source: Any) -> bytes | str:
    """All that `source` holds: text if it is a file opened as text, and otherwise bytes."""
    if isinstance(source, tuple) and len(source) == 1:  # An upload widget's value.
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(memoryview(source).nbytes)
        return bytes(source)
    if isinstance(source, str) and ("://" in source or "\n" in source or "\0" in source):
        raise InputError(
            "source is a web address or a table's text, and not a path. Save it as a file first."
        )
    if isinstance(source, str | os.PathLike):
        return _from_path(Path(os.path.expanduser(source)))
    if hasattr(source, "read"):
        try:
            return _from_file(source)
        except UnicodeError:
            raise InputError('source was opened in the wrong encoding. Open it as "rb".') from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"source cannot be read ({error}). Give its path.") from None
    raise InputError("source must be one file: its path, its bytes, an open file or an upload.")
