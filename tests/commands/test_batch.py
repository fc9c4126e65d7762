import pytest
from distributed import LocalCluster
from helpers import column, command, table, tone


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
