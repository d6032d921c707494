"""The `hubcore` command. Each subcommand imports what it needs when it runs, so that the others start quickly."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from hubcore import __version__
from hubcore.cli import catalogue, check, convert, plan, serve, solve, sweep
from hubcore.errors import InputError, InvalidPlan


def build_parser() -> argparse.ArgumentParser:
    description = "Plan rail-road freight networks. With no command, open the dashboard."
    parser = argparse.ArgumentParser("hubcore", description=description)
    parser.add_argument("--version", action="version", version=f"hubcore {__version__}")
    serve.add_arguments(parser)
    subparsers = parser.add_subparsers(metavar="COMMAND")
    for command in (plan, check, convert, solve, sweep, catalogue):
        command.add_parser(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    arguments = build_parser().parse_args(argv)
    try:
        return arguments.run(arguments)
    except InputError as error:
        return _fail(2, str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(2, f"{error.filename or 'A file'} cannot be used: {error.strerror}.")
    except InvalidPlan as error:
        return _fail(1, f"A plan failed Hubcore's own check, and is not shown: {error}. This is a defect in Hubcore.")
    except KeyboardInterrupt:
        return _fail(130, "Interrupted.")


def _fail(status: int, message: str) -> int:
    print(message, file=sys.stderr)
    return status
