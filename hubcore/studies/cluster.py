"""Run a sweep's points on a Dask cluster. Dask moves the work of a worker that ends to the others."""

import pickle
from collections.abc import Iterator, Sequence
from functools import lru_cache

from hubcore.errors import InputError, Problem
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.studies.request import Request, answer
from hubcore.studies.sweep import Runner

_CONNECT_SECONDS = 10


@lru_cache(maxsize=1)
def _unpack(packed: bytes) -> Network:
    return pickle.loads(packed)


def _answer(packed: bytes, request: Request) -> Result:
    return answer(_unpack(packed), request)


def on_cluster(address: str) -> Runner:
    try:
        from distributed import Client, as_completed
    except ImportError:
        remedy = 'Install the cluster extra: pip install ".[cluster]" in a clone of Hubcore.'
        raise InputError(Problem("A sweep on a scheduler needs Dask.", remedy)) from None

    def run(network: Network, requests: Sequence[Request]) -> Iterator[tuple[int, Result]]:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            raise InputError(Problem(f"No Dask scheduler answers at {address}.", remedy)) from error
        with client:
            # A task, since Dask can repeat it. Scattered data would be lost with the worker that held it.
            packed = client.submit(bytes, pickle.dumps(network))
            futures = {client.submit(_answer, packed, request, pure=False): at for at, request in enumerate(requests)}
            for future in as_completed(futures, loop=client.loop):
                try:
                    result = future.result()
                except Exception as error:
                    result = requests[futures[future]].failed(f"The cluster could not solve this point: {error!r}")
                yield futures[future], result

    return run
