"""Real towns, for tests of routing."""

from tests.support import network_of

TOWNS = {
    "Chicago": (41.88, -87.63), "Milwaukee": (43.04, -87.91), "Muskegon": (43.23, -86.25), "Denver": (39.74, -104.99),
    "Omaha": (41.26, -95.94), "Aspen": (39.19, -106.82), "Los Angeles": (34.05, -118.24), "Miami": (25.77, -80.19),
    "Key West": (24.56, -81.78), "Honolulu": (21.31, -157.86), "Kailua": (21.40, -157.74), "San Juan": (18.47, -66.11),
    "Anchorage": (61.22, -149.90), "Fairbanks": (64.84, -147.72), "La Paz": (24.14, -110.31),
    "Los Mochis": (25.79, -108.99), "Charlottetown": (46.24, -63.13), "Victoria": (48.43, -123.37),
    "Bogotá": (4.71, -74.07), "Cali": (3.45, -76.53), "London": (51.51, -0.13), "Paris": (48.86, 2.35),
    "Hamburg": (53.55, 9.99), "Copenhagen": (55.68, 12.57), "Malmö": (55.60, 13.00), "Dublin": (53.35, -6.26),
    "Holyhead": (53.31, -4.63), "Bergen auf Rügen": (54.42, 13.43), "Tokyo": (35.68, 139.69),
    "Sapporo": (43.06, 141.35), "Darwin": (-12.46, 130.84), "Cairns": (-16.92, 145.77), "Atlantic": (30.0, -45.0),
}  # fmt: skip


def towns(*names, options=None, owners=None, **tables):
    """On the practical basis, in kilometres."""
    nodes = [
        {"id": name, "lat": TOWNS[name][0], "lon": TOWNS[name][1], "owner": (owners or {}).get(name, "")}
        for name in names
    ]
    return network_of({"basis": "practical", "distance_unit": "km"} | (options or {}), nodes=nodes, **tables)


def flows(*rows):
    return [dict(zip(("origin", "destination", "volume", "scenario"), row, strict=False)) for row in rows]


def links(*rows):
    return [dict(zip(("origin", "destination", "mode", "distance", "hours"), row, strict=False)) for row in rows]
