"""`hubcore`: the dashboard."""

import argparse
import runpy
import sys

from hubcore.paths import APP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the dashboard's port; default: the first free from 8501")
    parser.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="where it listens; default: 127.0.0.1")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Streamlit takes the rest of its options from `.streamlit/config.toml` beside the start page."""
    from hubcore.ui.offline import announce_address, stay_offline

    stay_offline()
    announce_address()
    flags = [f"--server.address={arguments.host}"]
    flags += [f"--server.port={arguments.port}"] if arguments.port else []
    flags += ["--server.headless=true"] if arguments.no_browser else []
    sys.argv = ["streamlit", "run", str(APP / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")
    return 0
