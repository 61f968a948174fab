"""Web pages that need no other file."""

import base64
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from bayescorr._support.version import __version__
from bayescorr.report.pages.document import Document, is_alarming, printable


def write(document: Document) -> bytes:
    return render("report.html", document=document).encode()


def render(template: str, **context: Any) -> str:
    return printable(_environment().get_template(template).render(**context))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("bayescorr.report.formats"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["embedded"] = lambda image: "data:image/png;base64," + base64.b64encode(image).decode()
    environment.tests["alarming"] = is_alarming
    environment.globals["version"] = __version__
    return environment
