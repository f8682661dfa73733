"""Fields of frozen results that are worked out when they are first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
Result = TypeVar("Result")


class Later(Generic[Value]):
    """A call that is made once, when its value is needed. It pickles if its function does."""

    def __init__(self, function: Callable[..., Value], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments

    def __call__(self) -> Value:
        if "_value" not in self.__dict__:
            self._value: Value = self._function(*self._arguments)
        return self._value


class Deferred(Generic[Value]):
    """A dataclass field that takes a value or a `Later`, and always gives the value."""

    def __init__(self, *default: Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None or self._name not in instance.__dict__:
            if not self._default:
                raise AttributeError(self._name)
            return self._default[0]
        held: Value | Later[Value] = instance.__dict__[self._name]
        return held() if isinstance(held, Later) else held

    def __set__(self, instance: object, value: Any) -> None:
        instance.__dict__[self._name] = value


def built(kind: type[Result], **fields: object) -> Result:
    """A frozen dataclass, at a fifth of its constructor's cost. Fields left out keep defaults."""
    result = object.__new__(kind)
    result.__dict__.update(fields)
    return result


def amended(result: Result, **changes: object) -> Result:
    """Like `dataclasses.replace`, but what is deferred stays so."""
    copy = object.__new__(type(result))
    copy.__dict__.update(result.__dict__, **changes)
    return copy
