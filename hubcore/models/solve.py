"""The one path from a network and settings to a checked result."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

from hubcore.errors import Infeasible, InputError, Problem, TooLarge, did_you_mean, require
from hubcore.models.common.books import Books
from hubcore.models.common.model import Model, Summary
from hubcore.models.common.sites import SiteSettings
from hubcore.models.common.unreachable import ineligible_notes, with_lanes_set_aside
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.network.schema import MODES
from hubcore.results.result import Result
from hubcore.solving.control import OPTIMAL_GAP, Control, Stopped, relative_gap

PROGRESS_SECONDS = 0.25
# Two workings of one objective may differ by this share of it, and by this share of the sums behind it.
_AGREEMENT = 1e-5
_AGREEMENT_OF_SUMS = 1e-9
# A bound this near, as a share of those sums, differs from the objective by rounding alone.
_ROUNDING = 1e-12
_HISTORY_POINTS = 400


@dataclass(frozen=True)
class Progress:
    """How a solve stands. `result()` checks and describes the best plan so far."""

    seconds: float
    objective: float | None
    gap: float | None
    result: Callable[[], Result]


def solve(
    model: str,
    network: Network,
    /,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> Result:
    """Solve a model on a network. Raises `InputError` for bad input; where no plan exists, the result says why.

    `progress` is called from another thread, a few times a second. Setting `stop` ends the search as the time limit
    does, keeping the best plan.
    """
    if not isinstance(model, str) or not isinstance(network, Network):
        message = f"solve takes a model's name and a Network, not {type(model).__name__} and {type(network).__name__}."
        raise InputError(Problem(message, "Get a Network from read_network(path), or from aggregate(...).network."))
    return solve_with(model, network, settings, method, time_limit, progress, stop)


def solve_with(
    name: str,
    network: Network,
    given: Mapping[str, Any],
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`solve`, for settings that a user named, which must not be taken for its arguments."""
    model = get_model(name)
    check_method(model, method, time_limit)
    network = model.on_its_basis(network)
    settings = model.resolve(network, given)
    planned = model.as_planned(network, settings)
    # Routing belongs to the network and is done once, so it takes none of the search's time.
    for mode in filter(planned.geography.routed, MODES):
        planned.travel(mode)
    control: Control[Any] = Control(model.maximize(settings), time_limit or model.time_limit, stop)
    books = Books.of(network, settings)
    run = partial(
        Result, name, method, settings.model_dump(mode="json"), basis=network.options.basis or "published",
        sheet_costs=books.entries, assumed_costs=books.assumed,
    )  # fmt: skip
    try:
        with control.clock.excluding_compilation(), control.watching():
            case = model.prepare(planned, settings)
            notes = [*books.notes(), *model.scaled(network, given, settings)]
            notes += [model.assumes] if model.assumes and network.practical else []
            notes += ineligible_notes(planned) if isinstance(settings, SiteSettings) else []
            conclude = partial(_conclude, model, method, run, partial(_summary, model, planned, case), control, notes)
            with _reporting(progress, control, conclude), suppress(Stopped):
                model.methods[method].run(case, control)
    except Infeasible as reason:
        return run("infeasible", str(reason), control.clock())
    except MemoryError:
        remedy = "Use the method auto, fewer candidates, or a network aggregated to zones."
        raise TooLarge(Problem("This solve does not fit in memory.", remedy)) from None
    return conclude()


def check_method(model: Model[Any, Any], method: str, time_limit: float | None) -> None:
    if method not in model.methods:
        remedy = did_you_mean(method, model.methods) or f"Its methods are {', '.join(model.methods)}."
        raise InputError(Problem(f"The model {model.name} has no method '{method}'.", remedy))
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(Problem(f"The time limit cannot be {time_limit!r}.", "Give a number of seconds above zero."))


def _summary(model: Model[Any, Any], network: Network, case: Any, plan: Any) -> Summary:
    summary = model.summarize(case, plan)
    return summary if model.own_demand and network.has(model.own_demand) else with_lanes_set_aside(summary, network)


def _conclude(
    model: Model[Any, Any],
    method: str,
    run: "partial[Result]",
    summarize: Callable[[Any], Summary],
    control: Control[Any],
    notes: list[str],
) -> Result:
    """Pass the best plan through the evaluator, and state only what it and the bound support."""
    plan, claimed, bound = control.standing()
    run = partial(run, seconds=control.clock())
    if plan is None:
        remedy = "Allow more time." if method == "auto" else "Allow more time, or use the method auto."
        return run("no_plan", f"No plan was found before the search ended. {remedy}")
    summary = summarize(plan)
    objective = float(summary.objective)
    slack = max(_AGREEMENT * max(abs(objective), 1.0), _AGREEMENT_OF_SUMS * summary.magnitude)
    require(abs(objective - claimed) <= slack, f"{method} claims {claimed} for a plan worth {objective}")
    gap = None
    if math.isfinite(bound):
        room = bound - objective if control.maximize else objective - bound
        require(room >= -slack, f"the bound {bound} cuts off a plan of {objective}")
        if room <= _ROUNDING * summary.magnitude:
            bound = objective
        gap = relative_gap(objective, bound)
    nothing = summary.baseline.get(model.objective_metric(run.args[2]))
    history = list(control.history)
    first_plan = next(point for point in history if math.isfinite(point[1]))
    return run(
        "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible",
        summary.decision.removesuffix(".") + ".",
        objective=objective,
        bound=None if gap is None else bound,
        gap=gap,
        saving_gap=None if gap is None else _saving_gap(objective, bound, nothing),
        open=tuple(summary.open),
        metrics=summary.metrics,
        baseline=summary.baseline,
        tables=summary.tables,
        assumptions=(*summary.assumptions, *notes),
        history=tuple(sorted({first_plan, *history[:: len(history) // _HISTORY_POINTS + 1], history[-1]})),
    )


def _saving_gap(objective: float, bound: float, baseline: float | None) -> float | None:
    """None where the plan gains nothing over doing nothing, or doing nothing is no plan."""
    if baseline is None or not math.isfinite(baseline) or relative_gap(objective, baseline) <= _AGREEMENT:
        return None
    return abs(bound - objective) / abs(objective - baseline)


@contextmanager
def _reporting(
    progress: Callable[[Progress], None] | None, control: Control[Any], conclude: Callable[[], Result]
) -> Iterator[None]:
    done = threading.Event()

    def report() -> None:
        while progress and not done.wait(PROGRESS_SECONDS):
            objective, gap = (value if math.isfinite(value) else None for value in (control.objective, control.gap))
            progress(Progress(control.clock(), objective, gap, conclude))

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()
