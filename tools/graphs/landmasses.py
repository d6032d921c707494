"""The grid of landmasses: coasts and lakes drawn into cells, and islands merged where a road joins them."""

from collections.abc import Iterable

import numpy as np
import shapely

from hubcore.arrays import Floats, Ints
from hubcore.network.travel.graph import Graph, pieces
from hubcore.network.travel.land import CELLS_A_DEGREE, COLUMNS, ROWS, WATER, Land, cell_of
from tools.graphs.known import Place

# In degrees. An islet this close to larger land is taken to have a bridge, though no main road may cross it.
_ISLET_AREA, _NARROWS = 0.02, 0.02


def islands(coasts: list[shapely.Polygon], lakes: list[shapely.Polygon]) -> Land:
    shapes = sorted((_unwrapped(shape) for shape in coasts if shape.bounds[3] > -60), key=lambda shape: -shape.area)
    tree, label = shapely.STRtree(shapes), np.arange(1, len(shapes) + 1)
    grid = np.zeros((ROWS, COLUMNS), np.int16)
    shapely.prepare(shapes)
    for number, shape in enumerate(shapes):
        if shape.area < _ISLET_AREA:
            larger = (other for other in np.sort(tree.query(shape.buffer(_NARROWS).envelope)) if other < number)
            label[number] = label[next((o for o in larger if shapely.dwithin(shapes[o], shape, _NARROWS)), number)]
        shore = cell_of(shapely.get_coordinates(shape))
        grid.flat[shore[grid.flat[shore] == WATER]] = label[number]
        _fill(grid, shape, label[number])
    for lake in lakes:
        _fill(grid, lake, WATER)
    # No road or railway crosses the Darién Gap, so the two Americas are two landmasses.
    mainland = grid.flat[cell_of(np.array([-74.0, 4.6]))]
    for west, north in ((-77.4, 13.0), (-83.0, 7.1)):
        row, column = divmod(int(cell_of(np.array([west, north]))), COLUMNS)
        south = grid[:row, column : COLUMNS // 2]
        south[south == mainland] = len(shapes) + 1
    cells = grid.ravel()
    first = np.r_[0, np.flatnonzero(cells[1:] != cells[:-1]) + 1]
    return Land(first, cells[first].astype(np.int64))


def _unwrapped(shape: shapely.Polygon) -> shapely.Polygon:
    """In one piece, even where it crosses the antimeridian."""
    shell, *holes = (np.array(ring.coords) for ring in (shape.exterior, *shape.interiors))
    shell[:, 0] = np.unwrap(shell[:, 0], period=360)
    for hole in holes:
        hole[:, 0] = (hole[:, 0] - shell[:, 0].min()) % 360 + shell[:, 0].min()
    return shapely.Polygon(shell, holes)


def _fill(grid: Ints, shape: shapely.Polygon, value: int) -> None:
    """Along each row, the cells between the first and second crossing of the outline are inside, and so on."""
    rings: list[Floats] = [
        (np.array(ring.coords) + np.array([180, 90])) * CELLS_A_DEGREE - 0.5
        for ring in (shape.exterior, *shape.interiors)
    ]
    (x, y), (end_x, end_y) = np.vstack([r[:-1] for r in rings]).T, np.vstack([r[1:] for r in rings]).T
    low, high = np.ceil(np.sort([y, end_y], axis=0)).astype(int)
    side = np.repeat(np.arange(len(x)), high - low)
    row = low[side] + np.arange(len(side)) - np.searchsorted(side, side)
    column = np.ceil(x[side] + (row - y[side]) / (end_y - y)[side] * (end_x - x)[side]).astype(int)
    order = np.lexsort((column, row))
    for line, (left, right) in zip(row[order][::2], column[order].reshape(-1, 2), strict=True):
        grid[line, np.arange(left, right) % COLUMNS] = value


def joined_by(roads: Graph, bridges: Iterable[tuple[Place, Place]], land: Land) -> Land:
    """The islands that one piece of the road graph touches, or that a bridge joins, become one landmass."""
    under, count = land.under(roads.points), land.landmass.max() + 1
    one, other = (land.nearest(np.array(ends)[:, ::-1]) for ends in zip(*bridges, strict=True))
    start, end = np.r_[under[under != WATER], one], np.r_[count + roads.piece[under != WATER], other]
    group = pieces(start, end, count + roads.piece.max() + 1)
    return Land(land.first, group[land.landmass])


def of_points(graph: Graph, land: Land, by_piece: bool) -> Ints:
    """With `by_piece`, a point on a bridge takes the landmass of its road, whatever islet lies nearest."""
    landmass, under = land.nearest(graph.points), land.under(graph.points)
    if not by_piece:
        return landmass
    of_piece = np.zeros(graph.piece.max() + 1, np.int64)
    of_piece[graph.piece] = landmass
    of_piece[graph.piece[under != WATER]] = under[under != WATER]
    return of_piece[graph.piece]
