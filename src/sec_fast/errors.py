"""Exceptions, and the warnings that results carry."""

import os
from dataclasses import dataclass

from sec_fast.warning_codes import REVIEW


class SecFastError(Exception):
    """Base of the errors that sec_fast raises."""


class InputError(SecFastError, ValueError):
    """Input that cannot be used. `file` and `line` say where, when it came from a file."""

    def __init__(
        self, cause: str, file: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else os.fspath(file)
        self.line = line

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class EstimationError(SecFastError):
    """A fit that cannot succeed on these data."""


@dataclass(frozen=True)
class Notice:
    """A warning on a result: a stable `code` for programs, and a `message` that says what to do."""

    code: str
    message: str

    @property
    def needs_review(self) -> bool:
        """Whether the result may be far off. A routine remark does not say so."""
        return self.code in REVIEW

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"
