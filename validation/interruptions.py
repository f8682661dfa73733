"""A batch that is killed, and one that loses a Dask worker, against an unbroken one."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import sec_fast as sf
from validation.archive import INSTRUMENT, write_archive

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_SECONDS_TO_START = 120
_BAD = (b"", b"\0\1\2" * 99, b"Volume (mL),RI\n1,2\n2,nan\n3,4\n4,5\n", b"A note, not a run.\n")
# The command, which waits at a given count of files until its input closes. A shell starts a
# background job with Ctrl-C ignored, and that would be inherited.
_PAUSING = """
import signal, sys
from sec_fast.archive.ledger import Ledger
from sec_fast.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
left, file = int(sys.argv.pop(1)), Ledger.file
def file_and_pause(ledger, outcomes):
    global left
    file(ledger, outcomes)
    if 0 < left <= len(outcomes):
        print("paused", flush=True)
        sys.stdin.read()
    left -= len(outcomes)
Ledger.file = file_and_pause
main()
"""


def write_mixed_archive(folder: Path, count: int) -> int:
    """Exports under archive/, one in 25 of them bad, and instrument.json. Returns the bad count."""
    bad = write_archive(folder / "archive", count)[7::25]
    for index, path in enumerate(bad):
        path.write_bytes(_BAD[index % len(_BAD)])
    INSTRUMENT.save(folder / "instrument.json")
    return len(bad)


def run_with_upset(
    folder: Path, output: str, after: int, upset: Callable[[subprocess.Popen], None], *options
) -> int:
    """The command's exit code, with `upset` called once it has finished `after` files."""
    command = [sys.executable, "-c", _PAUSING, str(after), "batch", folder / "archive", "-q"]
    command += ["-o", folder / output, "--instrument", folder / "instrument.json", *options]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        assert process.stdout.readline().strip() == b"paused", process.communicate()[1].decode()
        upset(process)
        # The workers hold this pipe too, so it ends only when none is left behind.
        shown = process.communicate(timeout=600)[1]
    assert b"Traceback" not in shown, shown.decode()
    return process.returncode


class Cluster:
    """A Dask scheduler on loopback and its workers, each a process."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._folder = stack, Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.workers: list[subprocess.Popen] = []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        self.address, deadline = None, time.monotonic() + _SECONDS_TO_START
        while self.address is None:
            is_starting = self.scheduler.poll() is None and time.monotonic() < deadline
            assert is_starting, "the scheduler did not start"
            try:
                self.address = json.loads((self._folder / "address.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)

    def grow_to(self, count: int) -> None:
        """Workers that have imported sec_fast, and so answer at once."""
        from distributed import Client

        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = self.address, "--no-nanny", "--nthreads", "1", "--local-directory", "."
        self.workers += [self._start("worker", *options) for _ in range(count - len(self.workers))]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=_SECONDS_TO_START)
            client.run(exec, "import sec_fast.archive.running", {})

    def kill_worker(self) -> None:
        worker = self.workers.pop()
        worker.kill()
        worker.wait()

    def _start(self, role: str, *options: str) -> subprocess.Popen:
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *options]
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        process = self._stack.enter_context(subprocess.Popen(command, cwd=self._folder, **silent))
        self._stack.callback(process.kill)
        return process


@contextmanager
def dask_cluster() -> Iterator[Cluster]:
    with ExitStack() as stack:
        yield Cluster(stack)


def section() -> str:
    count = 2000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bad = write_mixed_archive(folder, count)
        unbroken = sf.batch(folder / "archive", INSTRUMENT, folder / "unbroken")
        run_with_upset(folder, "killed", count // 2, subprocess.Popen.kill)
        resumed = sf.batch(folder / "archive", INSTRUMENT, folder / "killed")
        with dask_cluster() as cluster:
            cluster.grow_to(2)
            options = "--scheduler", cluster.address
            run_with_upset(folder, "dask", count // 3, lambda _: cluster.kill_worker(), *options)
        killed, dask = (
            "yes" if (folder / run / "results.csv").read_bytes() == table else "no"
            for table in [unbroken.table.read_bytes()]
            for run in ("killed", "dask")
        )
    kept = "yes" if count // 2 <= resumed.reused < count else "no"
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
