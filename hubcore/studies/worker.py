"""The process that a pool keeps warm. It answers one request at a time, and listens for "stop" meanwhile."""

import threading
import time
from contextlib import suppress

from hubcore.errors import InvalidPlan
from hubcore.models.kernels import start_numba, watching_compilation
from hubcore.models.registry import MODELS, get_model
from hubcore.models.solve import Progress
from hubcore.network.network import Network
from hubcore.solving.child import Channel, ChildEnded, connect_to_parent
from hubcore.studies.request import Request, answer

_IDLE_SECONDS = 0.1
_FIRST_PLAN_SECONDS = 0.45
_BETWEEN_PLANS_SECONDS = 3.0


def _work(parent: Channel, network: Network, request: Request, stop: threading.Event) -> None:
    shown, due = None, time.monotonic() + _FIRST_PLAN_SECONDS

    def report(progress: Progress) -> None:
        nonlocal shown, due
        parent.send(("progress", (progress.seconds, progress.objective, progress.gap)))
        began = time.monotonic()
        if progress.objective not in (None, shown) and began >= due and not stop.is_set():
            with suppress(InvalidPlan):
                parent.send(("interim", progress.result()))
            # Describing a plan takes time from the search: a tenth at most.
            shown, due = progress.objective, began + max(_BETWEEN_PLANS_SECONDS, 10 * (time.monotonic() - began))

    with watching_compilation(request.model, request.method, lambda *state: parent.send(("compiling", state))):
        result = answer(network, request, report, stop)
    parent.send(("done", result))


def main() -> None:
    parent = connect_to_parent()
    start_numba()
    network, stop, unloaded = None, threading.Event(), list(MODELS)
    with suppress(ChildEnded):
        parent.send("ready")
        while True:
            # A spare that has had no job yet loads the models, so that a short solve need not.
            message = parent.receive(timeout=_IDLE_SECONDS if unloaded and network is None else None)
            if message is None:
                get_model(unloaded.pop())
                continue
            if message == "stop":
                stop.set()
                continue
            new_network, request = message
            network, stop = new_network or network, threading.Event()
            threading.Thread(target=_work, args=(parent, network, request, stop), daemon=True).start()


if __name__ == "__main__":
    main()
