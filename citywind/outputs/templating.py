"""The templates of HTML and XML. Every value is escaped, so that users' text stays text."""

import base64
import re
from functools import cache
from typing import Any

import jinja2


def _printable(value: Any) -> Any:
    """Replaces control characters, which XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", value) if type(value) is str else value


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("citywind.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    """Fills in one of the templates. Values are escaped."""
    return _environment().get_template(template).render(values)


def png_url(content: bytes) -> str:
    """A PNG as a URL that a page can hold."""
    return "data:image/png;base64," + base64.b64encode(content).decode()
