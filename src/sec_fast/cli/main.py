"""The command group: finds each command, and turns errors into messages and exit codes."""

import importlib
import io
import sys
from collections import Counter
from typing import Any

import click

import sec_fast
from sec_fast.errors import SecFastError

# In the order of a lab's day. Each module, and NumPy with it, loads only when its command runs.
_COMMANDS = {
    "demo": "Go through a lab's day on simulated exports.",
    "info": "Show what is understood of an export.",
    "evaluate": "Give one run's plain averages, with no correction.",
    "characterize": "Make an instrument file from narrow standards.",
    "correct": "Remove the broadening from one run.",
    "batch": "Evaluate or correct many runs, into one table.",
    "estimate": "Measure the broadening, or the volume between detectors.",
    "sweep": "Map the objective J over sigma and tau.",
    "simulate": "Write the export that a known polymer would give.",
}


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows click would take "run [2].csv" for a pattern, and read "run 2.csv".
        options["windows_expand_args"] = False
        return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"sec_fast.cli.{cmd_name}").command
        command.name = cmd_name
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            _mention_repeats(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # A console that cannot show Đ or a file's name must not stop the work.
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except SecFastError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from None
        except MemoryError:
            raise click.ClickException("out of memory") from None


def _mention_repeats(command: click.Command, arguments: list[str]) -> None:
    """The last of a repeated option counts. Scripts rely on that, but a person may mean both."""
    parser = command.make_parser(click.Context(command, resilient_parsing=True))
    for option, times in Counter(parser.parse_args(list(arguments))[2]).items():
        if (
            times > 1
            and isinstance(option, click.Option)
            and not (option.multiple or option.is_flag)
        ):
            hint = " To report peaks apart, use --peak." if option.name == "limits" else ""
            message = f"{option.opts[-1]} is given {times} times, and only the last counts.{hint}"
            click.echo(f"Warning: {message}", err=True)


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo(f"sec-fast {sec_fast.__version__} ({sec_fast.simd()})")
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
def main() -> None:
    """Measure and remove band broadening in size-exclusion chromatography.

    Start with `sec-fast demo`. Exit codes: 0 done, 1 some input failed, 2 wrong usage.
    """
