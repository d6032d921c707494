"""What the source graphs lack or get wrong. Places are (lat, lon), set by eye to within a few kilometres."""

Place = tuple[float, float]

FIXED_LINKS: dict[str, list[Place]] = {
    "Channel Tunnel": [(51.10, 1.13), (50.92, 1.81)],
    "Øresund": [(55.63, 12.62), (55.56, 12.94)],
    "Great Belt": [(55.31, 10.80), (55.35, 11.16)],
    "Little Belt": [(55.54, 9.68), (55.50, 9.78)],
    # The one ferry: it carries whole trains, and trucks at all hours, over a strait 3 km wide.
    "Strait of Messina": [(38.22, 15.64), (38.19, 15.55)],
}
ROAD_LINKS: dict[str, list[Place]] = {}
RAIL_LINKS: dict[str, list[Place]] = {}
PASSENGER_LINES: dict[str, Place] = {}
ISOLATED_RAILWAYS: dict[str, Place] = {"Alaska Railroad": (61.22, -149.89)}
