"""On a real Dask cluster, each fault still ends with the table of an unbroken run."""

from itertools import count

import pytest
from distributed import Client
from distributed.comm import CommClosedError

import sec_fast as sf
from sec_fast.archive.ledger import Ledger
from sec_fast.archive.workers import waiting
from tests.archive.support import COUNT, Inline, is_as_unbroken
from validation.archive import INSTRUMENT
from validation.interruptions import dask_cluster, run_with_upset


@pytest.fixture(scope="module")
def shared_cluster():
    with dask_cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(shared_cluster, monkeypatch):
    monkeypatch.setitem(waiting._FIRST_REMINDER, True, 0.5)
    shared_cluster.grow_to(1)
    return shared_cluster


def batch(folder, output, **options):
    return sf.batch(folder / "archive", INSTRUMENT, folder / output, **options)


def after_ten_files(monkeypatch, upset):
    file, filed = Ledger.file, []

    def file_and_upset(ledger, outcomes):
        file(ledger, outcomes)
        if len(filed) < 10 <= len(filed) + len(outcomes):
            upset()
        filed.extend(outcomes)

    monkeypatch.setattr(Ledger, "file", file_and_upset)


def fail_fetches(monkeypatch, *which):
    gather, calls, failed = Client._gather, count(), []

    async def unreliable(*arguments, **options):
        if (call := next(calls)) in which:
            failed.append(call)
            raise CommClosedError("connection reset")
        return await gather(*arguments, **options)

    monkeypatch.setattr(Client, "_gather", unreliable)
    return failed


def test_results_that_could_not_be_fetched_are_asked_for_again(folder, cluster, monkeypatch, capfd):
    failed = fail_fetches(monkeypatch, 0, 7)  # The trial task's, and a chunk's.
    batch(folder, "fetch", scheduler=cluster.address)
    shown = capfd.readouterr().err
    assert (failed, "Traceback" in shown) == ([0, 7], False)
    assert "waiting for the workers' results for" in shown
    assert is_as_unbroken(folder, "fetch")


def test_so_they_are_from_a_client_of_the_users_own(folder, cluster, monkeypatch):
    with Client(cluster.address, set_as_default=False) as client:
        failed = fail_fetches(monkeypatch, 7)
        batch(folder, "own", executor=client.get_executor(), workers=2)
    assert failed == [7]
    assert is_as_unbroken(folder, "own")


def test_losing_one_worker_costs_no_row(folder, cluster, monkeypatch):
    cluster.grow_to(2)
    after_ten_files(monkeypatch, cluster.kill_worker)
    batch(folder, "one", scheduler=cluster.address)
    assert is_as_unbroken(folder, "one")


def test_losing_the_last_worker_is_told_and_stops_resumably(folder, cluster, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        after_ten_files(patch, cluster.kill_worker)
        with pytest.raises(
            sf.SecFastError, match=r"after 4 s.*has no workers.*run the batch again"
        ):
            batch(folder, "last", scheduler=cluster.address, workers=1, wait=4)
    assert "has no workers. Still waiting; the batch stops at 4 s" in capsys.readouterr().err
    assert not (folder / "last" / "results.csv").exists()
    cluster.grow_to(1)
    assert 10 <= batch(folder, "last", scheduler=cluster.address).reused < COUNT
    assert is_as_unbroken(folder, "last")


def test_losing_the_scheduler_stops_resumably(folder, monkeypatch):
    with dask_cluster() as cluster:
        cluster.grow_to(1)
        options = "--scheduler", cluster.address, "--workers", "1"
        monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "3s")
        assert run_with_upset(folder, "lost", 10, lambda _: cluster.scheduler.kill(), *options) == 1
    assert 10 <= batch(folder, "lost", executor=Inline()).reused < COUNT
    assert is_as_unbroken(folder, "lost")
