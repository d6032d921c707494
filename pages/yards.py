"""Yard capacity design: the shared frame, with each yard in detail and the designs on offer."""

from hubcore.ui.frame.model_page import model_page
from hubcore.ui.yards.designs import designs_tab
from hubcore.ui.yards.tabs import synchronization_tab, yards_tab

model_page("yards", tabs={"Yards": yards_tab, "Synchronization": synchronization_tab}, inputs={"Designs": designs_tab})
