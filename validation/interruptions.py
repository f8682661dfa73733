"""A batch that is killed, and one that loses a Dask worker, against an unbroken one."""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import sec_fast as sf
from benchmarks.archive import INSTRUMENT, write_archive

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_BAD = (b"", b"\0\1\2" * 99, b"Volume (mL),RI\n1,2\n2,nan\n3,4\n4,5\n", b"A note, not a run.\n")


def write_mixed_archive(folder: Path, count: int) -> int:
    """Exports under archive/, one in 25 of them bad, and instrument.json. Returns the bad count."""
    bad = write_archive(folder / "archive", count)[7::25]
    for index, path in enumerate(bad):
        path.write_bytes(_BAD[index % len(_BAD)])
    INSTRUMENT.save(folder / "instrument.json")
    return len(bad)


def run_with_upset(
    folder: Path, output: str, share: float, upset: Callable[[subprocess.Popen], None], *options
) -> int:
    """The command's exit code, with `upset` called once its progress bar passes `share`."""
    command = [sys.executable, "-m", "sec_fast", "batch", folder / "archive", "-o", folder / output]
    command += ["--instrument", folder / "instrument.json", *options]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as process:
        shown = b""
        while max(map(int, re.findall(rb"(\d+)%\|", shown)), default=0) < 100 * share:
            shown += (more := process.stderr.read1())
            assert more, f"the batch ended early: {shown.decode()}"
        upset(process)
        # The workers hold this pipe too, so it ends only when none is left behind.
        shown += process.communicate(timeout=600)[1]
    assert b"Traceback" not in shown, shown.decode()
    return process.returncode


@contextmanager
def dask_cluster() -> Iterator[tuple[str, list[subprocess.Popen]]]:
    """A scheduler's address on loopback, and the processes: the scheduler, then two workers."""
    from distributed import Client

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(role: str, *options: str) -> subprocess.Popen:
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *options]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        processes = [start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")]
        address = None
        while address is None:
            assert processes[0].poll() is None, "the scheduler did not start"
            try:
                address = json.loads((folder / "scheduler.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)
        worker = address, "--no-nanny", "--nthreads", "1", "--local-directory", "."
        processes += [start("worker", *worker) for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield address, processes


def section() -> str:
    count = 2000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bad = write_mixed_archive(folder, count)
        unbroken = sf.batch(folder / "archive", INSTRUMENT, folder / "unbroken")
        run_with_upset(folder, "killed", 0.5, subprocess.Popen.kill)
        resumed = sf.batch(folder / "archive", INSTRUMENT, folder / "killed")
        with dask_cluster() as (address, processes):
            run_with_upset(
                folder, "dask", 0.3, lambda _: processes[1].kill(), "--scheduler", address
            )
        killed, dask = (
            "yes" if (folder / run / "results.csv").read_bytes() == table else "no"
            for table in [unbroken.table.read_bytes()]
            for run in ("killed", "dask")
        )
    kept = "yes" if count // 2 - count // 100 <= resumed.reused < count else "no"
    return "\n".join(
        [
            "## Interrupted batches",
            "",
            f"{count:,} simulated exports, {bad} of them bad. An unbroken run corrects "
            f"{unbroken.ok:,} and fails {unbroken.failed}.",
            "",
            "| Check | Holds |",
            "|---|---|",
            f"| Killed half way and run again, it keeps the finished half | {kept} |",
            f"| Its table is then the unbroken run's, byte for byte | {killed} |",
            f"| So is that of a run on Dask with one of two workers killed | {dask} |",
            "",
        ]
    )
