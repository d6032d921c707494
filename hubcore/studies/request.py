"""One solve to be done, as data that can be queued, cached, sent to another process and saved."""

import hashlib
import json
import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hubcore.errors import InputError, TooLarge
from hubcore.models.registry import get_model
from hubcore.models.solve import Progress, solve_with
from hubcore.network.network import Network
from hubcore.results.result import Result

DEFECT = "Hubcore met a fault of its own, and shows no plan that it cannot vouch for. The server's log has the details."


@dataclass(frozen=True)
class Request:
    """`given` holds only the settings that the planner chose. No time limit means the model's own."""

    model: str
    given: Mapping[str, Any] = field(default_factory=dict)
    method: str = "auto"
    time_limit: float | None = None

    def setting(self, values: Mapping[str, Any]) -> "Request":
        return replace(self, given={**self.given, **values})

    def key(self, network: Network) -> str:
        """Equal for requests that ask the same question, whether a default is spelled out or not."""
        model = get_model(self.model)
        try:
            settings = model.resolve(network, self.given).model_dump(mode="json")
        except InputError:
            settings = dict(self.given)
        question = [network.fingerprint, self.model, settings, self.method, float(self.time_limit or model.time_limit)]
        return hashlib.sha256(json.dumps(question, sort_keys=True, default=str).encode()).hexdigest()[:24]

    def failed(self, reason: str, too_large: bool = False) -> Result:
        return Result(self.model, self.method, self.given, "failed", reason, 0.0, too_large=too_large)


def answer(
    network: Network,
    request: Request,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Solve, and turn any error into a failed result, so that one bad request never takes others with it."""
    try:
        return solve_with(request.model, network, request.given, request.method, request.time_limit, progress, stop)
    except InputError as error:
        return request.failed(str(error), isinstance(error, TooLarge))
    except Exception:
        logging.getLogger("hubcore").exception("Solving %s failed", request)
        return request.failed(DEFECT)
