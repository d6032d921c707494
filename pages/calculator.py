"""The one-yard calculator: what a design can handle, or which design a terminal's lifts need."""

from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded
from hubcore.ui.yards.calculator import TITLE, draw_calculator

workspace = open_page(TITLE)
with guarded():
    draw_calculator(workspace.network)
