"""Keep Streamlit from calling out, and from speaking for Hubcore."""

import threading
import time
from functools import cache

from streamlit import config, net_util, runtime


def stay_offline() -> None:
    """Streamlit asks a web service for the machine's public address: to print it, and to judge a foreign origin."""
    net_util.get_external_ip = cache(lambda: None)


def announce_address() -> None:
    """Print where the dashboard is, once it listens. Streamlit's own greeting is off, as it comes with advertising."""

    def announce() -> None:
        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.05)
        host = config.get_option("server.address")
        host = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        print(f"Hubcore is at http://{host}:{config.get_option('server.port')} (Ctrl+C stops it)", flush=True)

    threading.Thread(target=announce, daemon=True).start()
