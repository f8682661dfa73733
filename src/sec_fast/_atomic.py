"""Files that appear whole or not at all, and errors that name them."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# On Windows a virus scanner or an indexer holds a new file for a moment. In seconds.
_PAUSES = (0.05, 0.2, 0.5) if os.name == "nt" else ()
_IN_USE = "is open in another program, or read-only; close it, then run the command again"


@contextmanager
def replacing(path: str | os.PathLike[str], *, sync: bool = True) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` when the block succeeds.

    `sync=False` saves the wait for the disk: the file survives a killed process, not a power cut.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".sec-fast-{os.urandom(8).hex()}.tmp")
    try:
        with naming(target, temporary):
            yield temporary
            if sync:
                with temporary.open("rb+") as written:
                    os.fsync(written.fileno())
            _replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: str | os.PathLike[str], text: str, *, sync: bool = True) -> None:
    """Write UTF-8 with the text's own line ends."""
    with replacing(path, sync=sync) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))


@contextmanager
def naming(target: Path, temporary: Path | None = None) -> Iterator[None]:
    """Give `target`'s name to an error that has none, as from a full disk, or the temporary's."""
    try:
        yield
    except OSError as error:
        if error.filename is not None and str(error.filename) != str(temporary):
            raise
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, cause, str(target)) from None


def _replace(temporary: Path, target: Path) -> None:
    for pause in (*_PAUSES, None):
        try:
            os.replace(temporary, target)
            return
        except PermissionError:
            if pause is None:
                raise PermissionError(errno.EACCES, _IN_USE, str(target)) from None
            time.sleep(pause)
