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
# fmt: off
ROAD_LINKS: dict[str, list[Place]] = {
    "Overseas Highway": [
        (25.45, -80.47), (25.17, -80.38), (24.92, -80.63), (24.71, -81.09), (24.67, -81.36), (24.56, -81.77),
    ],
    "Confederation Bridge": [(46.16, -63.82), (46.25, -63.70)],
    "Chesapeake Bay Bridge-Tunnel": [(36.91, -76.13), (37.13, -75.97)],
    "Mackinac Bridge": [(45.77, -84.73), (45.87, -84.73)],
    "Rivière-du-Loup to Edmundston": [(47.82, -69.53), (47.68, -68.88), (47.55, -68.64), (47.38, -68.33)],
    "Isla del Carmen": [(18.61, -92.09), (18.65, -91.81), (18.78, -91.50), (18.96, -91.18)],
    "Luleå to Oulu": [
        (65.65, 22.03), (65.91, 22.65), (65.85, 23.15), (65.84, 24.14), (65.74, 24.58), (65.66, 25.06), (65.32, 25.38),
        (65.01, 25.50),
    ],
    "Dartford Crossing": [(51.44, 0.24), (51.49, 0.27)],
    "Rio-Antirrio Bridge": [(38.30, 21.78), (38.34, 21.76)],
    "Osmangazi Bridge": [(40.79, 29.52), (40.70, 29.50)],
    "Great Seto Bridge": [(34.47, 133.80), (34.31, 133.83)],
    "Akashi and Naruto Bridges": [(34.64, 135.04), (34.58, 135.00), (34.33, 134.83), (34.18, 134.60)],
    "Bruce Highway": [
        (-19.28, 146.76), (-18.99, 146.36), (-18.65, 146.16), (-18.26, 146.03), (-17.93, 145.92), (-17.52, 146.03),
        (-17.09, 145.79), (-16.93, 145.76),
    ],
}
RAIL_LINKS: dict[str, list[Place]] = {
    "Nordland Line, Helgeland": [(65.84, 13.20), (66.13, 13.80), (66.31, 14.14)],
    "Nordland Line, Salten": [(67.10, 15.39), (67.26, 15.39)],
    "Jönköping Line": [(58.17, 13.55), (57.92, 13.86), (57.78, 14.16), (57.65, 14.69)],
    "Coast to Coast Line": [
        (57.71, 11.97), (57.72, 12.93), (57.54, 13.35), (57.19, 14.04), (56.90, 14.56), (56.88, 14.81), (56.63, 15.54),
        (56.66, 16.36),
    ],
    "Oulu to Kemi": [(65.01, 25.48), (65.32, 25.38), (65.66, 25.06), (65.74, 24.57)],
    "Seinäjoki to Vaasa": [(62.79, 22.85), (63.10, 21.62)],
    "Pieksämäki to Joensuu": [(62.30, 27.17), (62.32, 27.89), (62.42, 28.63), (62.71, 29.23), (62.60, 29.78)],
    "Minho Line": [(42.16, -8.62), (42.03, -8.64), (41.87, -8.84), (41.69, -8.83), (41.53, -8.61), (41.40, -8.52)],
    "Leste Line": [(39.44, -8.19), (39.25, -8.01), (39.20, -7.46), (38.90, -7.14), (38.89, -6.98), (38.92, -6.34)],
    "Ligurian coast": [
        (43.70, 7.26), (43.78, 7.50), (43.79, 7.61), (43.82, 7.78), (43.89, 8.03), (44.05, 8.22), (44.17, 8.34),
        (44.31, 8.47), (44.40, 8.68), (44.41, 8.89),
    ],
    "Venice to Trieste": [(45.48, 12.23), (45.64, 12.57), (45.78, 12.83), (45.83, 13.21), (45.81, 13.54)],
    "Bari to Taranto": [(41.12, 16.87), (40.80, 16.92), (40.63, 16.94), (40.48, 17.22)],
    "Marmaray": [(41.00, 28.92), (40.99, 29.04), (40.88, 29.23), (40.78, 29.41), (40.76, 29.92), (40.71, 30.36)],
    "Arizona and California Railroad": [
        (33.97, -112.73), (33.94, -113.17), (33.78, -113.61), (34.15, -114.29), (34.08, -114.85), (34.52, -115.51),
    ],
    "Arkansas and Missouri Railroad": [(36.93, -93.93), (36.33, -94.12), (36.06, -94.16), (35.44, -94.35)],
    "Rapid City to Crawford": [(44.08, -103.23), (43.49, -103.31), (42.83, -103.10), (42.68, -103.41)],
    "Culiacán to Mazatlán": [(24.80, -107.39), (24.44, -107.08), (23.92, -106.89), (23.24, -106.40)],
    "San Juan del Río to Huehuetoca": [(20.39, -99.99), (20.24, -99.70), (20.05, -99.34), (19.83, -99.20)],
    "Creil to Arras": [(49.26, 2.47), (49.38, 2.42), (49.63, 2.35), (49.87, 2.36), (50.00, 2.64), (50.29, 2.78)],
    "Angoulême to Libourne": [(45.65, 0.16), (45.40, 0.13), (45.27, 0.04), (45.04, -0.12), (44.92, -0.24)],
}
# fmt: on
# An island with a bridge that the road graph lacks, and the land at the bridge's other end.
BRIDGED_ISLANDS: dict[str, tuple[Place, Place]] = {
    "Merritt Island": ((28.54, -80.67), (28.54, -81.38)),
    "Venice": ((45.44, 12.33), (45.41, 11.88)),
    "Als": ((54.98, 9.88), (55.49, 9.47)),
    "Öland": ((56.65, 16.55), (56.88, 14.81)),
    "Lidingö": ((59.36, 18.15), (59.86, 17.64)),
    "Ålesund": ((62.47, 6.15), (61.11, 10.47)),
    "Kristiansund": ((63.11, 7.73), (61.11, 10.47)),
    "Hinnøya": ((68.80, 16.54), (61.11, 10.47)),
    "Djerba": ((33.81, 10.85), (33.35, 10.49)),
    "Zhoushan": ((30.02, 122.15), (30.27, 120.15)),
    "Geoje": ((34.85, 128.62), (35.87, 128.60)),
    "Ganghwa": ((37.72, 126.45), (35.87, 128.60)),
    "São Francisco do Sul": ((-26.28, -48.62), (-25.43, -49.27)),
}
# A spot on each of France's high-speed lines, which take no freight.
PASSENGER_LINES: dict[str, Place] = {
    "Nord, Picardy": (49.86, 2.83),
    "Nord, Valois": (49.22, 2.68),
    "Sud-Est, Brie": (48.50, 2.88),
    "Sud-Est, Senonais": (48.20, 3.45),
    "Sud-Est, Morvan": (47.25, 4.33),
    "Sud-Est, Cluny": (46.55, 4.62),
    "Rhône-Alpes": (45.35, 5.00),
    "Méditerranée": (43.68, 5.20),
    "Atlantique, Beauce": (48.35, 1.65),
    "Atlantique, Vendôme": (47.82, 1.02),
    "Atlantique, Perche": (48.10, 0.85),
    "Sud Europe Atlantique, Touraine": (46.95, 0.42),
    "Sud Europe Atlantique, Poitou": (46.15, 0.08),
    "Sud Europe Atlantique, Saintonge": (45.32, -0.12),
    "Est, Tardenois": (49.13, 3.55),
    "Est, Meuse": (48.98, 5.27),
    "Est, Lorraine": (48.90, 6.55),
    "Rhin-Rhône": (47.47, 6.35),
}
ISOLATED_RAILWAYS: dict[str, Place] = {
    "Alaska Railroad": (61.22, -149.89),
    "Quebec North Shore and Labrador": (51.50, -65.70),
    "Cerrejón": (11.70, -72.30),
    "Pilbara": (-21.50, 118.80),
}
