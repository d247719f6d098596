"""The command line. Each command is the function `command` in the module of its name."""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from .._native import __version__
from ..errors import PercolithError
from ..utils.files import describe, one_line

COMMANDS = (
    "demo",
    "clusters",
    "run",
    "sweep",
    "graph",
    "actions",
    "info",
    "convert",
    "known-answers",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"percolith {__version__}")
        raise typer.Exit


def _overview(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Find the networks in atomistic trajectories, and which of them percolate.

    \b
    Example:
      percolith clusters glass.xyz --link Si-O-Si --coordination 4-6
    """
    if context.invoked_subcommand is None:
        print(context.get_help())


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """The program with these commands."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_overview)
    for name in names:
        app.command(name)(importlib.import_module(f"{__name__}.{name.replace('-', '_')}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status: 2 for bad input, 130 after Ctrl-C."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # A terminal that cannot show "Å" gets an escape instead of an error.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        program = typer.main.get_command(
            application([name for name in words[:1] if name in COMMANDS] or COMMANDS)
        )
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {message}")
            status = program.main(words, "percolith", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except typer.TyperException as error:
        _tell(f"error: {getattr(error, 'format_message', error.__str__)()}")
        return 2
    except (PercolithError, OSError, ImportError, MemoryError) as error:
        _tell(f"error: {describe(error)}")
        return 2
    if status == 130:
        _tell("interrupted")
    return status if isinstance(status, int) else 0


def _tell(message: str) -> None:
    print(f"percolith: {one_line(message)}", file=sys.stderr)
