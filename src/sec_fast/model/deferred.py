"""Fields of frozen results that are worked out when they are first read."""

from functools import partial
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
Result = TypeVar("Result")


class Later(partial[Value]):
    """A call that is made once, when its value is needed. It pickles if its function does."""

    def __call__(self) -> Value:
        held = self.__dict__
        if "value" not in held:
            held["value"] = self.func(*self.args, **self.keywords)
        value: Value = held["value"]
        return value


class Deferred(Generic[Value]):
    """A dataclass field that takes a value or a `Later`, and always gives the value."""

    def __init__(self, *default: Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        try:
            held: Value | Later[Value] = instance.__dict__[self._name]
        except (AttributeError, KeyError):
            if not self._default:
                raise AttributeError(self._name) from None
            return self._default[0]
        return held() if type(held) is Later else held  # type: ignore[return-value]

    def __set__(self, instance: object, value: Any) -> None:
        instance.__dict__[self._name] = value


def built(kind: type[Result], **fields: object) -> Result:
    """A frozen dataclass, at a fifth of its constructor's cost. Fields left out keep defaults."""
    result = object.__new__(kind)
    object.__setattr__(result, "__dict__", fields)
    return result


def amended(result: Result, **changes: object) -> Result:
    """Like `dataclasses.replace`, but what is deferred stays so."""
    copy = object.__new__(type(result))
    copy.__dict__.update(result.__dict__, **changes)
    return copy
