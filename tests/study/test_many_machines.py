"""Real processes on loopback give the rows of one process, whatever is killed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jobs
import pytest
from jobs import Failing

import percolith

PERCOLITH = [sys.executable, "-m", "percolith"]


def job(folder, repeats):
    """A job over the silica series so many times."""
    (folder / "all.xyz").write_text("".join(map(jobs.silica_text, (6, 10, 13, 30))))
    (folder / "job.toml").write_text(
        f"[general]\nfile_location = {['all.xyz'] * repeats}\n{jobs.UNITS_TOML}"
    )
    return percolith.load_job(folder / "job.toml")


def lasting(folder, seconds):
    """A job that takes about so long, however fast the machine and the build are."""
    percolith.main(job(folder, 1))
    start = time.perf_counter()
    percolith.main(job(folder, 4))
    return job(folder, max(4, int(4 * seconds / (time.perf_counter() - start))))


def files(folder):
    """What a run wrote, which is then removed."""
    found = jobs.written(folder / "exports")
    assert len(found) == 13
    assert not list(folder.rglob(".pieces"))
    shutil.rmtree(folder / "exports")
    return found


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, "the run ended first"
        time.sleep(0.01)


def test_three_mpi_ranks(tmp_path, tool):
    pytest.importorskip("mpi4py")
    percolith.main(job(tmp_path, 5))
    expected = files(tmp_path)
    command = [tool("mpiexec"), "-n", "3", *PERCOLITH, "run", "job.toml", "--mpi", "--json"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, timeout=200, check=True
    )
    assert json.loads(done.stdout)["frames"] == 80
    assert done.stderr.count("80 frames") == 1
    assert files(tmp_path) == expected


def test_a_dask_cluster_even_if_it_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = lasting(tmp_path, 3)
    percolith.main(settings)
    expected = files(tmp_path)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        percolith.main(settings, executor=client)
        assert files(tmp_path) == expected

        victim = next(iter(client.run(os.getpid).values()))
        run = subprocess.Popen(
            [*PERCOLITH, "run", "job.toml", "--scheduler", cluster.scheduler_address], cwd=tmp_path
        )
        wait_for(lambda: list(tmp_path.glob("exports/job/.pieces/*.json")), run)
        os.kill(victim, signal.SIGKILL)
        assert len(list(tmp_path.glob("exports/job/.pieces/*.json"))) < 30
        assert run.wait(200) == 0
    assert files(tmp_path) == expected


def test_a_lost_scheduler_is_one_line(tmp_path):
    pytest.importorskip("distributed")
    job(tmp_path, 1)
    # The scheduler has no workers, and ends as soon as it has a task.
    script = """
import asyncio, os, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False,
                                     dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        while not scheduler.tasks:
            await asyncio.sleep(0.01)
        os._exit(0)
asyncio.run(serve())
"""
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **quiet) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            done = subprocess.run(
                [*PERCOLITH, "run", "job.toml", "--scheduler", address],
                cwd=tmp_path,
                env=os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"},
                capture_output=True,
                text=True,
                timeout=100,
                check=False,
            )
        finally:
            scheduler.kill()
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "scheduler" in done.stderr


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_run_that_is_stopped_and_resumed(tmp_path, cli, sent, status):
    # A piece is saved after a second.
    percolith.main(lasting(tmp_path, 4))
    expected = files(tmp_path)

    command = [*PERCOLITH, "run", "job.toml", "--threads", "1"]
    run = subprocess.Popen(
        command, cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    wait_for(lambda: list(tmp_path.glob("exports/job/.pieces/*.json")), run)
    run.send_signal(sent)
    assert run.wait(60) == status
    assert not list(tmp_path.rglob("*.dat"))

    text = (tmp_path / "job.toml").read_text()
    (tmp_path / "job.toml").write_text(text.replace("2.3", "2.4"))
    assert "belongs to another job" in cli("run", "job.toml", "--resume").stderr
    (tmp_path / "job.toml").write_text(text)
    assert "resuming with" in cli("run", "job.toml", "--resume").stderr
    assert files(tmp_path) == expected


def test_resuming_repeats_only_what_is_missing_and_refuses_changed_input(tmp_path):
    settings = job(tmp_path, 1)
    expected = percolith.main(settings).rows()
    with pytest.raises(OSError, match="lost"):
        percolith.main(settings, executor=Failing([3, 9]))
    assert (
        percolith.main(settings, executor=(counting := Failing()), resume=True).rows() == expected
    )
    assert counting.tasks == 2

    with pytest.raises(OSError, match="lost"):
        percolith.main(settings, executor=Failing([0]))
    os.utime(tmp_path / "all.xyz", (1, 1))
    with pytest.raises(percolith.SettingsError, match="another job"):
        percolith.main(settings, resume=True)


def test_a_sweep_on_an_executor(tmp_path, silica):
    settings = jobs.settings(tmp_path, silica)
    with ThreadPoolExecutor(2) as pool:
        assert (
            percolith.study.sweep(settings, executor=pool).rows()
            == percolith.study.sweep(settings).rows()
        )


def test_the_job_file_and_the_pieces_of_version_1_still_open(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/run-v1", tmp_path, dirs_exist_ok=True)
    os.utime(tmp_path / "points.xyz", (1_800_000_000, 1_800_000_000))
    settings = percolith.load_job(tmp_path / "job.toml")
    resumed = percolith.main(settings, executor=(counting := Failing()), resume=True)
    assert counting.tasks == 1
    assert resumed.rows() == [pytest.approx(row) for row in percolith.main(settings).rows()]
