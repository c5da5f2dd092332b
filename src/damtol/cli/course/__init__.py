"""The ``course`` and ``mark`` commands. The labs and the exam are written in ``course/``."""

import argparse
from collections.abc import Callable
from pathlib import Path

from damtol.cli._errors import need

__all__ = ["add_commands"]


def add_commands(add: Callable[..., argparse.ArgumentParser]) -> None:
    """Add both commands, given the ``add_parser`` of a set of subcommands."""
    course = add("course", help="write labs, slides and an exam for a class, overwriting nothing")
    course.add_argument("folder", type=Path)
    course.add_argument(
        "--seed",
        type=_whole(0),
        help="sets the labs' data and the exam's numbers; default: the folder's own, or a new one",
    )
    course.add_argument("--no-slides", action="store_true", help="leave out the slow part")
    course.set_defaults(run=_course, stopped="stopped. The same command writes what is missing.")

    mark = add(
        "mark",
        help="run students' lab notebooks and write their marks to a CSV file",
        description="Marks every notebook in a folder. This RUNS THE STUDENTS' CODE with your "
        "rights, and is no sandbox: use a spare account, container or virtual machine.",
    )
    mark.add_argument("pack", type=Path, help="the folder that 'damtol course' wrote")
    mark.add_argument("submissions", type=Path, help="a folder of notebooks, or of such folders")
    mark.add_argument("--csv", type=Path, default=Path("marks.csv"), help="default marks.csv")
    mark.add_argument(
        "--timeout", type=_whole(1), default=300, help="seconds for each notebook; default 300"
    )
    mark.set_defaults(run=_mark, stopped="stopped. Any marks given so far are in the CSV file.")


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return parse


def _course(args: argparse.Namespace) -> None:
    need("course", "jupyter_book", "matplotlib", *([] if args.no_slides else ["sphinx_revealjs"]))
    from damtol.cli.course._pack import write_pack

    write_pack(args.folder, args.seed, slides=not args.no_slides)


def _mark(args: argparse.Namespace) -> None:
    need("course", "otter", "ipykernel")
    from damtol.cli.course._marking import mark_folder

    mark_folder(args.pack, args.submissions, args.csv, args.timeout)
