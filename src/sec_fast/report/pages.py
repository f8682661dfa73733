"""Pages from templates, which escape all that they are given."""

from functools import cache
from typing import TYPE_CHECKING, Any

from sec_fast.report.averages_text import average_text, interval_text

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
    environment.filters |= {"average": average_text, "interval": interval_text}
    return environment
