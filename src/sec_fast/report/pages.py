"""Pages from templates, which escape all that they are given."""

from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment, Template

Mark = tuple[str, int]
"""The name and content of a meta tag, by which a batch knows its own pages."""


def render(template: str, **values: Any) -> str:
    """`template` is a path within this package."""
    return compiled(template).render(values)


def compiled(template: str) -> "Template":
    return _environment().get_template(template)


def source(name: str) -> str:
    """A script's text, with the line ends that a browser hashes."""
    environment = _environment()
    assert environment.loader is not None
    return environment.loader.get_source(environment, name)[0].replace("\r\n", "\n")


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader

    environment = Environment(
        loader=PackageLoader("sec_fast.report", ""),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["average"] = average_text
    return environment


def average_text(value: float | None, name: str = "mn") -> str:
    return "" if value is None else format(value, ".3f" if name == "dispersity" else ",.0f")
