"""Against a real scheduler and worker processes, on loopback."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing
from unittest.mock import patch

import dask.dataframe as dd
import numpy as np
import polars as pl
import psutil
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster
from polars.testing import assert_frame_equal

import volviz
from tests.large import sorted_groups, write_parts
from volviz import VolvizError
from volviz.analysis.reports.labelled import every_label, write_labelled
from volviz.api import analyze
from volviz.base.progress import Cancelled, watching
from volviz.cli import main
from volviz.table.scanning import dask_engine, local_cluster

SETTINGS = {"sample_rows": 3_000, "clusters": 5, "seed": 3}


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def cluster():
    with patch.dict(os.environ), loopback_cluster(2) as cluster:  # Dask limits threads there.
        yield cluster


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    return write_parts(sorted_groups(60_000), tmp_path_factory.mktemp("large") / "parts", 30)


@pytest.fixture(scope="module")
def local(parts):
    analysis = analyze(parts, **SETTINGS)
    write_labelled(analysis, parts.parent / "local.parquet")
    return analysis, pl.read_parquet(parts.parent / "local.parquet")


@pytest.fixture
def joined(cluster):
    """Return a function that opens a table on the cluster."""
    opened = []

    def start(source, **settings):
        opened.append(
            analyze(source, engine="dask", scheduler=cluster.scheduler_address, **settings)
        )
        return opened[-1]

    yield start
    for analysis in opened:
        analysis.engine.close()


def test_both_engines_give_the_same_clusters_bodies_and_file(
    cluster, joined, parts, local, tmp_path
):
    before, analysis = cluster.scheduler.n_tasks, joined(parts, **SETTINGS)
    write_labelled(analysis, tmp_path / "out", as_folder=True)
    assert_frame_equal(pl.read_parquet(tmp_path / "out"), local[1], check_exact=True)
    np.testing.assert_array_equal(
        analysis.clusters.tree.covariances, local[0].clusters.tree.covariances
    )
    for body in "fitted", "ellipsoid":  # Only the second is measured on every row.
        found, wanted = (a.of(a.scene.with_settings(body=body)) for a in (analysis, local[0]))
        np.testing.assert_array_equal(found.shapes.ellipsoids.radii, wanted.shapes.ellipsoids.radii)
    assert analysis.table.describe() == local[0].table.describe()
    # The sample, the moments, the labels, the radii and the column statistics, for each part.
    assert cluster.scheduler.n_tasks - before == 5 * 30


@pytest.mark.parametrize("refine", [True, False])
def test_a_table_that_fits_gets_the_same_labels_from_both_engines(joined, tmp_path, refine):
    sorted_groups(3_000).write_parquet(table := tmp_path / "small.parquet")
    write_labelled(joined(table, clusters=7, refine=refine), tmp_path / "dask.csv")
    write_labelled(analyze(table, clusters=7, refine=refine), tmp_path / "local.csv")
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_a_dask_frame_gives_what_its_files_give(joined, parts, local):
    frame = dd.from_pandas(sorted_groups(60_000).to_pandas(), npartitions=30)
    for analysis in joined(frame, **SETTINGS), analyze(frame, **SETTINGS):
        assert len(analysis.table) == 3_000
        np.testing.assert_array_equal(every_label(analysis) + 1, local[1]["cluster"])


def test_the_commands_and_functions_take_the_same_flags(cluster, parts, serve, tmp_path):
    address, counts = cluster.scheduler_address, [cluster.scheduler.n_tasks]
    flags = [str(parts), "--sample-rows", "3000", "--engine", "dask", "--scheduler", address]
    for command in ["info"], ["render", "-o", str(tmp_path / "scene.toml")]:
        assert CliRunner().invoke(main, command + flags).exit_code == 0
        counts.append(cluster.scheduler.n_tasks)
    volviz.render(parts, tmp_path / "scene.toml", scheduler=address, steps=1, **SETTINGS)
    counts.append(cluster.scheduler.n_tasks)
    serve(*flags)
    assert np.diff([*counts, cluster.scheduler.n_tasks]).min() >= 30
    assert address not in (tmp_path / "scene.toml").read_text()


def test_without_an_address_the_current_client_is_used_and_left_open(cluster, parts):
    with Client(cluster) as client:
        before, analysis = cluster.scheduler.n_tasks, analyze(parts, engine="dask", **SETTINGS)
        with closing(analysis.engine):
            assert len(analysis.table) == 3_000
        assert cluster.scheduler.n_tasks - before == 30
        assert client.status == "running"


def test_a_damaged_part_is_named_by_the_worker_that_meets_it(joined, tmp_path):
    parts = write_parts(sorted_groups(6_000), tmp_path / "parts", 3)
    analysis = joined(parts, **SETTINGS)
    assert analysis.sampled
    before = (part := parts / "part-1.parquet").stat()
    part.write_bytes(bytes(before.st_size))  # As a failing disk does: the size and the time stay.
    os.utime(part, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(VolvizError, match=r"part-1\.parquet is cut short or damaged"):
        write_labelled(analysis, tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == [parts]


def test_cancelling_leaves_no_file_and_no_tasks(cluster, joined, parts, tmp_path):
    def cancel(activity, fraction):
        if activity == "Labelling every row" and fraction > 0:
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        write_labelled(joined(parts, **SETTINGS), tmp_path / "out.parquet")
    wait_until(lambda: not cluster.scheduler.tasks)
    assert list(tmp_path.iterdir()) == []


def test_killing_a_worker_in_mid_run_changes_nothing(cluster, joined, parts, local, tmp_path):
    victim, killed_at = psutil.Process(next(iter(cluster.workers.values())).pid), []

    def kill_once(activity, fraction):
        if activity == "Labelling every row" and fraction > 0 and not killed_at:
            victim.kill()
            killed_at.append(fraction)

    with watching(kill_once):
        write_labelled(joined(parts, **SETTINGS), tmp_path / "out.parquet")
    assert 0 < killed_at[0] < 1
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), local[1], check_exact=True)
    assert [path.name for path in tmp_path.iterdir()] == ["out.parquet"]


def test_an_unreachable_scheduler_is_named(parts, monkeypatch):
    monkeypatch.setattr(dask_engine, "_CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as closed:
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    with pytest.raises(VolvizError, match=f"Cannot reach a Dask scheduler at {address}"):
        analyze(parts, scheduler=address)


@pytest.mark.parametrize("address", ["pigeon://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_named(parts, address):
    with pytest.raises(VolvizError, match=f"at {address}. .* the form tcp://HOST:PORT"):
        analyze(parts, scheduler=address)


def test_a_scheduler_without_workers_or_that_goes_away_is_named(parts, monkeypatch):
    monkeypatch.setattr(dask_engine, "_SECONDS_WITHOUT_WORKERS", 0.2)
    with loopback_cluster(0) as empty:
        address = empty.scheduler_address
        analysis = analyze(parts, scheduler=address)
        with pytest.raises(VolvizError, match=f"{address} has no workers"):
            len(analysis.table)
    with closing(analysis.engine), pytest.raises(VolvizError, match=f"{address} stopped answering"):
        len(analysis.table)


def test_without_the_extra_the_message_says_how_to_install_it(parts, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(VolvizError, match=r'pip install ".\[dask\]"'):
        analyze(parts, engine="dask")


def test_a_scene_file_cannot_name_a_scheduler(tmp_path):
    (scene := tmp_path / "scene.toml").write_text('version = 1\n[live]\nscheduler = "nowhere"')
    with pytest.raises(VolvizError, match='no key "scheduler"'):
        analyze(scene)


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_leaves_no_output_and_no_process_of_its_own_cluster(parts, tmp_path):
    command = ["cluster", parts, "-o", tmp_path / "out.parquet", "--sample-rows", "3000"]
    process = psutil.Popen(
        [sys.executable, "-m", "volviz", *command, "--engine", "dask"],
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_until(lambda: any(tmp_path.iterdir()) or process.poll() is not None)
    children = process.children(recursive=True)
    process.send_signal(signal.SIGINT)
    said = [line for line in process.communicate()[1].splitlines() if not line.endswith(" ...")]
    assert (said, process.returncode) == (["Stopped."], 130)
    assert len(children) >= 2
    wait_until(lambda: not any(map(is_alive, children)), seconds=5)
    assert list(tmp_path.iterdir()) == []


def test_its_own_cluster_reads_no_pipe_and_ends_when_volviz_is_killed(parts, tmp_path):
    command = ["view", parts, "--sample-rows", "3000", "--engine", "dask", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    process = psutil.Popen([sys.executable, "-m", "volviz", *command], env=environment)
    try:
        wait_until(lambda: len(process.children(recursive=True)) > 2)
        children = process.children(recursive=True)
        if sys.platform == "linux":  # Reading one, while starting workers, hangs on Windows.
            assert os.readlink(f"/proc/{process.children()[0].pid}/fd/0") == os.devnull  # noqa: PTH115
    finally:
        process.kill()
    wait_until(lambda: not any(map(is_alive, children)), seconds=20)
    process.wait()
    assert list(tmp_path.glob("volviz-dask-*")) == []


@pytest.mark.parametrize(
    ("fault", "message"),
    [("import time; time.sleep(60)", "did not start"), ("import os; os._exit(1)", "ended while")],
)
def test_its_own_cluster_is_given_up_if_it_hangs_or_dies(
    fault, message, parts, tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text(fault)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(local_cluster, "_START_SECONDS", 0.5 if "sleep" in fault else 60)
    before = set(psutil.Process().children())
    with pytest.raises(VolvizError, match=f"{message}.*--engine local"):
        len(analyze(parts, engine="dask", **SETTINGS).table)
    assert set(psutil.Process().children()) == before


def test_a_scheduler_or_a_worker_without_volviz_is_named(parts, tmp_path):
    def start(program, *arguments):
        # In that folder, "volviz" is an empty package, like the stranger's of that name.
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host=127.0.0.1"]
        quiet = ["--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        started.append(subprocess.Popen([*command, *quiet, *arguments], cwd=tmp_path))

    (tmp_path / "volviz.py").touch()
    started, card = [], tmp_path / "scheduler.json"
    with patch.dict(os.environ), loopback_cluster(0) as good:
        try:
            start("scheduler", "--port=0", f"--scheduler-file={card}")
            start("worker", "--no-nanny", good.scheduler_address)
            wait_until(lambda: good.scheduler.workers and card.exists() and card.stat().st_size)
            bad = json.loads(card.read_text())["address"]
            for address, member in (bad, "scheduler"), (good.scheduler_address, "worker"):
                with pytest.raises(VolvizError, match=f"{member} at tcp.* does not have volviz"):
                    len(analyze(parts, scheduler=address).table)
        finally:
            for process in started:
                process.kill()
                process.wait()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
