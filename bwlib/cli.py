"""The `bwlib` command."""

import argparse
import importlib.util
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from bwlib import __version__
from bwlib.checks import InputError, whole_number

_NOTEBOOK_PACKAGES = ("ipykernel", "nbformat", "papermill")
_REBUILD_EXAMPLES = """examples:
  bwlib rebuild                          every notebook, at the papers' own sizes
  bwlib rebuild --quick --out class      fewer replications, into ./class
  bwlib rebuild histogram -p seed 7      one notebook with another seed, into ./bwlib-out"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bwlib", description="How much should I smooth? Classic papers, rebuilt."
    )
    parser.add_argument("--version", action="version", version=f"bwlib {__version__}")
    rebuild = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "rebuild",
        help="run the notebooks; write them, their figures and the scorecard",
        description="Run notebooks, and write notebooks/, figures/ and figures/scorecard.csv.",
        epilog=_REBUILD_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    rebuild.set_defaults(command=_rebuild)
    rebuild.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="a path, number or part of a name (default: all)"
    )
    rebuild.add_argument("--quick", action="store_true", help="cut the replications, for a class")
    rebuild.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write (default: the checkout if no parameter is changed, otherwise ./bwlib-out)",
    )
    rebuild.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in the notebooks that have it; may be repeated",
    )
    rebuild.add_argument(
        "--jobs",
        type=int,
        default=os.cpu_count() or 1,
        metavar="N",
        help="notebooks at a time (default: one a core)",
    )
    rebuild.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the replications on this Dask cluster (extra: dask)"
    )
    return parser


def _rebuild(arguments: argparse.Namespace) -> int:
    if missing := [name for name in _NOTEBOOK_PACKAGES if importlib.util.find_spec(name) is None]:
        raise InputError(
            f'rebuild needs {", ".join(missing)}; install the extra: pip install "bwlib[notebooks]".'
        )
    from bwlib.compendium.rebuild import rebuild

    jobs = whole_number(arguments.jobs, "--jobs", 1)
    if arguments.scheduler:
        from bwlib.study.runner import connect

        connect(arguments.scheduler).close()  # a wrong address is one error now, not one for each notebook
        os.environ["BWLIB_SCHEDULER"] = arguments.scheduler
    return rebuild(arguments.notebooks, dict(arguments.parameter), arguments.quick, arguments.out, jobs)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.command(arguments))
    except (InputError, OSError) as error:
        print(f"bwlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
