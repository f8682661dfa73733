"""From files, folders and globs to the list of inputs."""

import glob
import os
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from sec_fast.archive.folder import is_own_output
from sec_fast.errors import InputError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# What file managers and Office leave beside a user's files.
_LITTER = (".", "~$", "thumbs.db", "desktop.ini")


class Input(NamedTuple):
    name: str
    """As the user would write it. The table shows it, and progress is kept under it."""
    path: str
    """The same from any working directory."""


def find_inputs(paths: Paths, leave_out: Iterable[str | os.PathLike[str]] = ()) -> list[Input]:
    """Each file once, in the order given and sorted within a folder or a glob.

    A path that leads nowhere stays in the list, so that it gets a row that says so.
    """
    real_folder = cache(os.path.realpath)

    def resolved(name: str) -> str:
        folder, file = os.path.split(name)
        return os.path.join(real_folder(folder), file)

    seen = {resolved(os.fspath(path)) for path in leave_out}
    inputs = []
    for given in _as_names(paths):
        for name in _expand(given):
            path = resolved(name)
            if path not in seen and not is_own_output(path):
                seen.add(path)
                inputs.append(Input(name, path))
    if not inputs:
        raise InputError("there are no files to correct in the paths given")
    return inputs


def _as_names(paths: Paths) -> Iterator[str]:
    single = isinstance(paths, str | os.PathLike) or not isinstance(paths, Iterable)
    for path in [paths] if single else paths:  # type: ignore[union-attr]
        name = os.fspath(path) if isinstance(path, os.PathLike) else path
        if not isinstance(name, str) or not name or "\0" in name:
            raise InputError(f"paths must name files, folders or globs, not {path!r}")
        yield name


def _expand(given: str) -> Iterator[str]:
    # A name such as "run [2].csv" is itself before it is a pattern.
    matches = [] if os.path.lexists(given) else glob.glob(os.path.expanduser(given), recursive=True)
    for name in sorted(matches) or [given]:
        if os.path.isdir(name):
            yield from _walk(name, set())
        else:
            yield name


def _walk(folder: str, visited: set[str]) -> Iterator[str]:
    if (real := os.path.realpath(folder)) in visited:  # A link back to a folder above.
        return
    visited.add(real)
    try:
        with os.scandir(folder) as listing:
            entries = sorted((entry.name, _is_folder(entry)) for entry in listing)
    except OSError:
        yield folder  # Its row gives the reason.
        return
    for name, is_folder in entries:
        if not name.lower().startswith(_LITTER):
            path = name if folder == os.curdir else os.path.join(folder, name)
            yield from _walk(path, visited) if is_folder else [path]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:
        return False
