"""The rows of a checked plan."""

import numpy as np
import pandas as pd

from hubcore.arrays import Floats, Ints, within
from hubcore.models.common.freight import leg_table
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.evaluate import Accounts
from hubcore.network.costs.sheet import WEEKS


def _ids(case: Case, nodes: Ints) -> pd.api.extensions.ExtensionArray:
    """Position -1 is a blank."""
    return pd.array([*case.network.ids, ""], "str").take(nodes)


def _ratio(amount: Floats | Ints, per: Floats) -> Floats:
    return np.divide(amount, per, out=np.full(len(per), np.nan), where=per > 0)


def _heaviest_first(columns: dict[str, object], weight: Floats) -> pd.DataFrame:
    return pd.DataFrame(columns).iloc[np.argsort(-weight, kind="stable")].reset_index(drop=True)


def _train_share(accounts: Accounts) -> Floats:
    """Each service's train cost a load."""
    return np.nan_to_num(_ratio(accounts.train_cost, accounts.loads.sum(axis=1)))


def _margins(case: Case, plan: Plan, accounts: Accounts) -> Floats:
    """What each shipment saves, after its share of the trains."""
    gain = case.truck_price[plan.lane] - accounts.price + accounts.carbon
    return plan.volume * (gain - _train_share(accounts)[accounts.service])


def _truck_volume(case: Case, accounts: Accounts) -> Floats:
    left = case.lanes.volume - accounts.by_rail
    return np.where(left > 1e-9 * case.lanes.volume, left, 0.0)


def legs(case: Case, plan: Plan, accounts: Accounts) -> pd.DataFrame:
    lanes = case.lanes
    return leg_table(
        case.network,
        ("road", lanes.origin[plan.lane], plan.first, plan.volume),
        ("rail", plan.first, plan.second, plan.volume),
        ("road", plan.second, lanes.destination[plan.lane], plan.volume),
        ("road", lanes.origin, lanes.destination, _truck_volume(case, accounts)),
    )


def services(case: Case, plan: Plan, accounts: Accounts) -> pd.DataFrame:
    """Each is written in its heavier direction."""
    turned = (accounts.loads[:, 1] > accounts.loads[:, 0])[:, None]
    origin, destination = np.where(turned, plan.ends[:, ::-1], plan.ends).T
    out, back = np.where(turned, accounts.loads[:, ::-1], accounts.loads).T
    room, count = WEEKS * case.settings.train_load * plan.trains, len(plan.trains)
    cost = np.bincount(accounts.service, plan.volume * accounts.price, count) + accounts.train_cost
    columns = {
        "origin": _ids(case, origin),
        "destination": _ids(case, destination),
        "trains": plan.trains,
        "fill": (out + back) / (2 * room),
        "fill_out": out / room,
        "fill_back": back / room,
        "loads_out": out,
        "loads_back": back,
        "distance": case.network.rail[origin, destination],
        "unit_cost": _ratio(cost, out + back),
        "truck_price": _ratio(
            np.bincount(accounts.service, plan.volume * case.truck_price[plan.lane], count), out + back
        ),
        "train_cost": accounts.train_cost,
        "margin": np.bincount(accounts.service, _margins(case, plan, accounts), count).astype(float),
    }
    return _heaviest_first(columns, out + back)


def catchments(case: Case, plan: Plan) -> pd.DataFrame:
    """What each place sends and receives through each terminal."""
    size, road, count = len(case.network.ids), case.network.road, len(plan.lane)
    origin, destination = case.lanes.origin[plan.lane], case.lanes.destination[plan.lane]
    keys, row = np.unique(np.append(plan.first * size + origin, plan.second * size + destination), return_inverse=True)
    terminal, place = np.divmod(keys, size)
    exports, imports = (np.bincount(half, plan.volume, len(keys)).astype(float) for half in (row[:count], row[count:]))
    work = np.tile(plan.volume, 2) * np.append(road[origin, plan.first], road[plan.second, destination])
    columns = {"id": _ids(case, terminal), "place": _ids(case, place), "exports": exports, "imports": imports}
    distance = _ratio(np.bincount(row, work, len(keys)), exports + imports)
    return _heaviest_first({**columns, "distance": distance}, exports + imports)


def terminals(case: Case, plan: Plan, accounts: Accounts, served: pd.DataFrame) -> pd.DataFrame:
    """The new terminals, and those of today's that have a train."""
    nodes, size = np.union1d(plan.new, plan.ends), len(case.network.ids)
    new, lifts, at = (
        np.isin(nodes, plan.new),
        (accounts.exports + accounts.imports)[nodes],
        case.network.positions(served["id"]),
    )
    drayage = np.bincount(at, (served["exports"] + served["imports"]) * served["distance"], size)
    columns = {
        "id": _ids(case, nodes),
        "new": new,
        "lifts": lifts,
        "exports": accounts.exports[nodes],
        "imports": accounts.imports[nodes],
        "capacity": np.where(np.isfinite(case.capacity[nodes]), case.capacity[nodes], np.nan),
        "services": np.bincount(plan.ends.ravel(), minlength=size)[nodes],
        "trains": np.bincount(plan.ends.ravel(), np.repeat(plan.trains, 2), size)[nodes].astype(np.int64),
        "places": np.bincount(at, minlength=size)[nodes],
        "mean_drayage": _ratio(drayage[nodes], lifts),
        "fixed_cost": case.fixed_cost[nodes] * new,
    }
    return _heaviest_first(columns, lifts)


def lanes(case: Case, plan: Plan, accounts: Accounts) -> pd.DataFrame:
    """A lane on several services shows their mean price and time, and the terminals of the heaviest.

    A lane that stays on the truck shows the cheapest service within its reach, if there is one.
    """
    ends, road, by_rail = (case.lanes.origin, case.lanes.destination), case.network.travel("road"), accounts.by_rail
    price, hours, first, second = _cheapest_service(case, plan, accounts)
    for column, values in ((price, accounts.price + _train_share(accounts)[accounts.service]), (hours, accounts.hours)):
        np.copyto(column, _ratio(np.bincount(plan.lane, plan.volume * values, len(column)), by_rail), where=by_rail > 0)
    order = np.argsort(-plan.volume, kind="stable")
    heaviest = order[np.unique(plan.lane[order], return_index=True)[1]]
    first[plan.lane[heaviest]], second[plan.lane[heaviest]] = plan.first[heaviest], plan.second[heaviest]
    columns = {
        "origin": _ids(case, ends[0]),
        "destination": _ids(case, ends[1]),
        "volume": case.lanes.volume,
        "rail_volume": by_rail,
        "truck_volume": _truck_volume(case, accounts),
        "distance": road.distance[ends],
        "truck_price": case.truck_price,
        "rail_price": price,
        "truck_hours": road.hours[ends],
        "rail_hours": hours,
        "first_hub": _ids(case, first),
        "second_hub": _ids(case, second),
        "margin": np.bincount(plan.lane, _margins(case, plan, accounts), len(by_rail)).astype(float),
    }
    table = pd.DataFrame(columns).replace(np.inf, np.nan)
    return table.sort_values(["rail_volume", "volume"], ascending=False, kind="stable", ignore_index=True)


def _cheapest_service(case: Case, plan: Plan, accounts: Accounts) -> tuple[Floats, Floats, Ints, Ints]:
    """For each lane: the price, hours and terminals of the cheapest service within drayage, in time or not."""
    settings, road, rail = case.settings, case.network.travel("road"), case.network.travel("rail")
    origin, destination, count = case.lanes.origin, case.lanes.destination, len(case.lanes)
    price, hours, first, second = np.full(count, np.inf), np.full(count, np.nan), np.full(count, -1), np.full(count, -1)
    runs, share = np.vstack([plan.ends, plan.ends[:, ::-1]]), np.tile(_train_share(accounts), 2)
    for start in np.unique(plan.ends):
        near, leaving = (
            np.flatnonzero(within(road.distance[:, start], settings.max_drayage)[origin]),
            runs[:, 0] == start,
        )
        stops = runs[leaving, 1]
        delivery = road.distance[np.ix_(stops, destination[near])]
        reached = within(delivery, settings.max_drayage)
        haul = settings.wagon_rate * rail.distance[start, stops] + case.handling_cost[stops] + share[leaving]
        onward = np.where(reached, haul[:, None] + settings.dray_rate * np.where(reached, delivery, 0), np.inf)
        pickup = (
            2 * settings.dray_fee + case.handling_cost[start] + settings.dray_rate * road.distance[origin[near], start]
        )
        offered, stop = pickup + onward.min(axis=0), stops[onward.argmin(axis=0)]
        better = offered < price[near]
        lane, stop = near[better], stop[better]
        price[lane], first[lane], second[lane] = offered[better], start, stop
        drayage = road.hours[origin[lane], start] + road.hours[stop, destination[lane]]
        hours[lane] = drayage + rail.hours[start, stop] + 2 * settings.dwell_hours
    return price, hours, first, second
