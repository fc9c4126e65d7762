import os
import signal
import subprocess
import time

import pytest
from distributed import LocalCluster
from gnuradio.gridfreq.cli import workers
from helpers import GRIDFREQ, column, command, table, tone


def check_batch(wav, folder, *options):
    wav(name="in/a.wav")
    wav(tone(60.01, 8000, 2, 0.3), name="in/a.flac")
    wav(tone(49.9, 8000, 2, 0.3), name="in/deep/b.wav")
    (folder / "in/=bad.wav").write_text("no sound")
    result = command("track", ".", "-o", "out", *options, cwd=folder / "in")
    assert result.returncode == 2
    assert "=bad.wav: not a readable sound file" in result.stderr

    bad, *rows = table((folder / "in/out/summary.csv").read_text())
    assert bad["input"] == "'=bad.wav"
    assert "not a readable" in bad["error"]
    assert [float(row["median_hz"]) for row in rows] == pytest.approx(
        [60.01, 50.02, 49.9], abs=1e-3
    )
    for row, name in zip(rows, ("a.csv", "a-2.csv", "deep/b.csv"), strict=True):
        assert column(table((folder / "in/out" / name).read_text())) == pytest.approx(
            float(row["median_hz"]), abs=1e-3
        )


def test_a_folder_on_several_processes_twice(wav, tmp_path):
    for _ in range(2):  # the second run must not take the first one's results for inputs
        check_batch(wav, tmp_path, "--jobs", 2, "--plot", "png")
    assert (tmp_path / "in/out/deep/b.png").exists()


def test_a_folder_on_a_dask_cluster(wav, tmp_path):
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        check_batch(wav, tmp_path, "--scheduler", cluster.scheduler_address)


def test_a_worker_that_dies_costs_only_its_own_file(wav, tmp_path):
    for index in range(6):
        wav(tone(60 if index == 2 else 50, 2000, 1, 0.3), 2000, f"in/{index}.wav")
    (tmp_path / "mine.py").write_text(
        "import os\nfrom gnuradio import gridfreq\n"
        "class fatal(gridfreq.python_estimator):\n"
        "    window = 2\n"
        "    def estimate(self, x):\n"
        "        return 0 * x[:, 0] + 50 if self.nominal == 50 else os.kill(os.getpid(), 9)\n"
    )
    result = command("track", "in", "--method", "mine.py:fatal", "--jobs", 2, cwd=tmp_path)
    rows = table((tmp_path / "gridfreq-results/summary.csv").read_text())
    assert [row["error"] for row in rows] == ["", "", "its worker died (Killed)", "", "", ""]
    assert result.returncode == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_a_batch_leaves_a_summary_of_all_that_was_done(wav, tmp_path, number):
    os.mkfifo(tmp_path / "slow")
    files = ["slow", *(wav(name=f"{index}.wav").name for index in range(3))]
    with subprocess.Popen(
        [*GRIDFREQ, "track", *files, "--jobs", "2", "-o", "out"],
        cwd=tmp_path,
        start_new_session=True,
    ) as batch:
        while not (tmp_path / "out/2.csv").exists():
            time.sleep(0.02)
        os.killpg(batch.pid, number) if number == signal.SIGINT else batch.terminate()
    rows = table((tmp_path / "out/summary.csv").read_text())
    assert [row["median_hz"][:5] for row in rows[:3]] == ["", "50.02", "50.02"]
    assert (batch.returncode, len(rows), rows[0]["error"][:8]) == (130, 4, "not done")


def test_a_cluster_with_no_workers_is_reported(wav, tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(workers, "_PATIENCE", 1)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        result = command("track", wav(), "--scheduler", cluster.scheduler_address, cwd=tmp_path)
    assert (result.returncode, "has no workers" in result.stderr) == (2, True)


def test_records_that_a_folder_holds_in_vain_are_named(wav, tmp_path):
    wav(name="in/a.wav")
    (tmp_path / "in/event.cev").write_text('"FID","0143"')
    (tmp_path / "in/lone.dat").write_text("".join(f"{n + 1},{250 * n},5,7\n" for n in range(9)))
    (tmp_path / "in/notes.md").write_text("no record")
    lines = command("track", "in", "-o", "out", cwd=tmp_path).stderr.splitlines()
    skipped = [line.partition(":")[0] for line in lines if "skipping" in line]
    assert skipped == ["skipping in/event.cev", "skipping in/lone.dat"]
    assert "--pmu-udp is for" in command("track", tmp_path / "in", "--pmu-udp", 4712).stderr
