"""Whose data a network's positions and distances rest on. Their licences ask for a credit wherever they are shown."""

GEONAMES = "Places: GeoNames (CC BY 4.0)."
OPENSTREETMAP = "© OpenStreetMap contributors (ODbL)"
RAILWAYS = f"{OPENSTREETMAP} and US Department of Transportation"


def credit_line(source: str, roads: bool, railways: bool) -> str:
    """For a map or a GIS file. `source` is the network's, and the flags say which bundled graphs it follows."""
    lines = f"Routes: {RAILWAYS if railways else OPENSTREETMAP}." * (roads or railways)
    return f"{lines} {GEONAMES * ('GeoNames' in source)}".strip()
