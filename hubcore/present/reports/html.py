"""A report as one HTML file that opens offline."""

import base64
from collections.abc import Callable
from functools import cache

import jinja2

from hubcore.present.maps.web import map_html
from hubcore.present.reports import document
from hubcore.present.reports.document import Document, Map, Pictures
from hubcore.present.reports.pictures import pictures_of
from hubcore.results import palette

_TEXT_WIDTH = 740


def report_html(report: Document) -> bytes:
    return _template().render(report=report).encode()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hubcore.present.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    helpers: dict[str, Callable[..., object]] = {"images": _images, "map_html": map_html}
    return environment.get_template("report.html", globals={"look": document, "palette": palette, **helpers})


def _images(row: Pictures) -> list[str]:
    """As `data:` addresses. A map's image stands in for the live map on paper, and where scripts are off."""
    return [
        f"data:image/{'png' if isinstance(item, Map) else 'svg+xml'};base64,{base64.b64encode(image).decode()}"
        for item, image in zip(row.items, pictures_of(row, _TEXT_WIDTH, "svg"), strict=True)
    ]
