"""The command line. Each command is the function `command` in the module of its name."""

from __future__ import annotations

import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .._native import __version__
from ..errors import PercolithError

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
        program = _load([name for name in words[:1] if name in COMMANDS] or COMMANDS)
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
        from ..utils.files import describe

        _tell(f"error: {describe(error)}")
        return 2
    if status == 130:
        _tell("interrupted")
    return status if isinstance(status, int) else 0


def _load(names: Sequence[str]) -> Any:
    """The program. In a short run, importing it takes as long as the work."""
    if "numpy" in sys.modules:
        return typer.main.get_command(application(names))
    # No command has large matrices, and idle BLAS threads spin on the cores that the work needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # What is imported stays to the end, so the collector need not look at it, now or on exit.
    gc.disable()
    try:
        return typer.main.get_command(application(names))
    finally:
        gc.freeze()
        gc.enable()


def _tell(message: str) -> None:
    # Not at the top, where it would import NumPy before `_load` has prepared for that.
    from ..utils.files import one_line

    print(f"percolith: {one_line(message)}", file=sys.stderr)
