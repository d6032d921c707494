"""Keep Streamlit from calling out."""

from functools import cache

from streamlit import net_util


def stay_offline() -> None:
    """Streamlit asks a web service for the machine's public address: to print it, and to judge a foreign origin."""
    net_util.get_external_ip = cache(lambda: None)
