"""The one-yard calculator: a design and direct shares in; throughput, dwell times and the bottleneck out."""

from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded
from hubcore.ui.yards.calculator import TITLE, draw_calculator

open_page(TITLE)
with guarded():
    draw_calculator()
