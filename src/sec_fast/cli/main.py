"""The command group: finds each command, and turns errors into messages and exit codes."""

import importlib
import io
import sys
from typing import Any

import click

import sec_fast
from sec_fast.errors import SecFastError

# In the order of a user's path. Each module loads only when its command is asked for.
_COMMANDS = ("demo", "info", "characterize", "correct", "batch", "estimate", "sweep", "simulate")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"sec_fast.cli.{cmd_name}").command
        command.name = cmd_name
        return command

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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(sec_fast.__version__, message=f"sec-fast %(version)s ({sec_fast.simd()})")
def main() -> None:
    """Measure and remove band broadening in size-exclusion chromatography.

    Start with `sec-fast demo`. Exit codes: 0 done, 1 some input failed, 2 wrong usage.
    """
