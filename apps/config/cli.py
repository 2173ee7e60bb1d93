"""The `gatewatch` command. Bad input exits 2 with one message that names the place and the cause."""

import argparse
import importlib
import keyword
import sys
from collections.abc import Sequence

from apps.config import collector
from apps.errors import InputError

# Only the chosen command's module is imported, so those that need no database never start Django.
COMMANDS = {
    "demo": "Load the demo once, print its sign-ins, and serve it",
    "init": "Prepare an empty installation and its first administrator",
    "serve": "Serve the pages and the API, with a worker",
    "worker": "Run a worker alone",
    "backup": "Write the database, photos and reports to one file, while in use",
    "restore": "Fill an empty installation from a backup",
    "upgrade": "Back up, then bring the database up to this release",
    "recover": "Give a person a new password, and turn off their two-step sign-in",
    "import": "Import a spreadsheet, a site file or an archive",
    "evaluate": "Assess a site file, with no database or server",
    "faulttree": "Analyse an Open-PSA fault tree, with no database or server",
    "optimize": "Find the test intervals that cost least for a site file, with no database or server",
    "route": "Route one hydrograph through a reservoir, with no database or server",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slower to import than a small fault tree is to solve

        print(f"gatewatch {version('gatewatch')}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="gatewatch", description="The chance that a spillway's gates will open.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the release and exit")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if arguments[:1] == [name]:
            command = importlib.import_module(f"apps.config.commands.{name}{'_' * keyword.iskeyword(name)}")
            command.add_arguments(subparser)
    args = parser.parse_args(arguments)
    collector.tune()
    try:
        command.run(args)
    except InputError as error:
        print(f"gatewatch: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stdout = None  # the reader has gone, as with `| head`; Python would complain again on exit
    return 0


if __name__ == "__main__":
    sys.exit(main())
