"""The `stepstress-nb` command: `lab` and `app` start servers, and `report` writes a report."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._version import __version__
from ..data.errors import DataError, EstimationError
from . import reporting, servers
from .messages import one_line, with_flags

_PROGRAM = "stepstress-nb"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, one_line(f"{_PROGRAM}: {message}. See {self.prog} --help.") + "\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _parser()
    options, unknown = parser.parse_known_args(words)
    if options.command == "report" and unknown:
        parser.error(f"report does not take {' '.join(unknown)}")
    try:
        if options.command == "report":
            reporting.run(options)
        else:
            # Only the server knows its options, so they go to it as they were typed.
            serve = servers.lab if options.command == "lab" else servers.app
            serve(words[words.index(options.command) + 1 :])
    except (DataError, EstimationError) as error:
        return _refuse(with_flags(str(error)))
    except OSError as error:
        return _refuse(
            f"Cannot use {error.filename!r}: {error.strerror}." if error.filename else f"{error}."
        )
    except KeyboardInterrupt:
        return 130
    return 0


def _refuse(message: str) -> int:
    print(one_line(f"{_PROGRAM}: {message}"), file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=_PROGRAM, description="Analyse step-stress accelerated life tests.")
    parser.add_argument("--version", action="version", version=f"{_PROGRAM} {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{lab,app,report}")

    def command(name: str, purpose: str, more: str) -> argparse.ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}. {more}"
        return commands.add_parser(name, help=purpose, description=description, allow_abbrev=False)

    command(
        "lab",
        "copy the notebooks to a folder and open JupyterLab there",
        "Files that are already there are kept. Further options, such as --port=8890 or "
        "--no-browser, go to JupyterLab.",
    ).add_argument("folder", nargs="?", metavar="DIR", help=f"default: {servers.FOLDER}")
    command(
        "app",
        "open the Workbench in the browser, with no notebook around it",
        "Further options, such as --port=8890 or --no-browser, go to Voila.",
    )
    reporting.add_arguments(
        command(
            "report",
            "fit the data in a file and write an HTML report",
            "A saved sample needs nothing else. For example: stepstress-nb report bulbs.csv "
            "--change-times 96 --end-time 140 --stresses 2.25 2.44 --use-stress 2 --relation power",
        )
    )
    return parser
