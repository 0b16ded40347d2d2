"""The `citywind` command. Only the chosen subcommand is imported, so that `--help` is instant."""

import atexit
import ctypes
import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

import typer

from citywind.cli.help import PlainCommand
from citywind.errors import InputError, RunError
from citywind.version import __version__

COMMANDS = {
    "demo": "Build a small made-up town, map it, and say what to open.",
    "download": "Fetch open data for a town, and write its city.toml.",
    "run": "Map a city's wind, and count its viable roofs.",
    "check": "Say what is in the inputs of a run, and what it will assume.",
    "site": "Give the verdict on your own buildings or on one place, with sheets to print.",
    "simulate": "Simulate the wind around one site, to check it before you measure.",
    "turbines": "List the small turbines that can be chosen by name.",
    "compare": "Show what changes between two runs, such as by a new tower.",
    "validate": "Compare a run with measured mean speeds.",
    "gusts": "Find the turbulence and the gust energy in a sonic anemometer's record.",
    "landuse": "Estimate the wind and the yield from land use alone.",
    "worksheet": "Estimate the wind over one building, without any map.",
    "mcp": "Correct a short wind record to the long term.",
    "qgis-plugin": "Write the plug-in that runs citywind from inside QGIS.",
}


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"citywind {__version__}")
        raise typer.Exit


def _introduction(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Where small wind turbines are worth putting in a city. Start with `citywind demo`."""


def _only_listed() -> None:
    raise InputError("Put the command's name first, as in: citywind run city.toml")


def build_app(chosen: str | None) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_introduction)
    for name, summary in COMMANDS.items():
        function = _only_listed
        if name == chosen:
            from citywind.cli import commands

            function = getattr(commands, name.replace("-", "_"))
        app.command(name, help=summary, short_help=summary, cls=PlainCommand)(function)
    return app


@contextmanager
def _libraries_hushed() -> Iterator[None]:
    """Hides the libraries' warnings and logs. What matters to a user is said in our own warnings."""
    if os.environ.get("CITYWIND_DEBUG"):
        yield
        return
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(logging.NOTSET)


def main(arguments: list[str] | None = None) -> None:
    """Runs one command, and exits: with 2 for bad input, and 1 if the work could not be finished."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may have no ° or ²
    try:
        with _libraries_hushed():
            build_app(arguments[0] if arguments else None)(arguments, prog_name="citywind", windows_expand_args=False)
    except (InputError, RunError) as error:
        print(f"citywind: {error.with_flags}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except Exception as error:
        if os.environ.get("CITYWIND_DEBUG"):
            raise
        cause = f"{type(error).__name__}: {error}"
        print(f"citywind: Something unforeseen stopped it ({cause}). CITYWIND_DEBUG=1 shows where.", file=sys.stderr)
        sys.exit(1)
    except SystemExit as stop:
        if stop.code == 130:
            print("citywind: Interrupted. Earlier results are whole, and the same command resumes.", file=sys.stderr)
        raise


def reuse_freed_memory() -> None:
    """Has glibc keep a finished tile's arrays for the next. By default it returns them, and each page faults anew."""
    trim_threshold, mmap_threshold, arena_max = -1, -3, -8  # the numbers of mallopt's parameters
    with suppress(AttributeError, OSError, TypeError):
        for parameter, value in (arena_max, 1), (mmap_threshold, 2**25), (trim_threshold, 2**27):
            ctypes.CDLL(None).mallopt(parameter, value)


def program() -> None:
    """The command's entry point. It has the process to itself, so only here may that be tuned."""
    # A program that runs this one, such as QGIS, stops it as Ctrl-C would.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Tiles are the parallel work. Starting a BLAS thread per core would only slow the import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Nearly all of our Python objects are made by imports and live to the end, so looking for garbage is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    reuse_freed_memory()
    main()
