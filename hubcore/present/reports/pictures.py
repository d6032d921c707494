"""Size and draw a report's row of maps or charts."""

from hubcore.present.charts.printed import chart_height, chart_picture
from hubcore.present.drawing import Format
from hubcore.present.maps.printed import map_picture
from hubcore.present.reports.document import Map, Pictures

GUTTER = 0.03


def picture_width(row: Pictures, text_width: float) -> float:
    return text_width * (1 - GUTTER) / 2 if row.halves or len(row.items) > 1 else text_width


def pictures_of(row: Pictures, text_width: float, chart_format: Format) -> list[bytes]:
    """Charts in a row are equally tall. Maps are always PNG, which is smaller than their outlines."""
    width = picture_width(row, text_width)
    height = max((chart_height(item) for item in row.items if not isinstance(item, Map)), default=0)
    return [
        map_picture(item.layout, width) if isinstance(item, Map) else chart_picture(item, width, height, chart_format)
        for item in row.items
    ]
