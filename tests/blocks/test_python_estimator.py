"""A user's estimator in NumPy, as a block and as a method."""

import numpy as np
import pytest
from gnuradio import gridfreq
from helpers import (
    ROOT,
    column,
    command,
    good,
    logged_by,
    ramp,
    rate_tag,
    run_stock,
    stock_source,
    table,
    tone,
)

EXAMPLE = ROOT / "examples/my_estimator.py"
METHOD = f"{EXAMPLE}:three_samples"
three_samples = gridfreq.load_estimator(str(EXAMPLE), "three_samples")


def estimator(estimate, **attributes):
    return type("mine", (gridfreq.python_estimator,), {"estimate": estimate, **attributes})


def test_windows_are_oldest_first_and_never_hold_nan():
    def estimate(self, x):
        assert np.isfinite(x).all()
        return x @ [100, 10, 1] + self.nominal

    samples = [1, 2, 3, 4, np.nan, 5, 6, 7]
    for most_items in (None, 1):
        (found,), _ = run_stock(
            np.array(samples), estimator(estimate, window=3)(800, nominal=1000), (), most_items
        )
        assert np.nan_to_num(found).tolist() == [0, 0, 1123, 1234, 0, 0, 0, 1567]


@pytest.mark.parametrize("rate", [800, 803, 1600])
def test_as_a_block_it_takes_the_true_rate_and_its_delay_is_removed(tmp_path, rate):
    rows = logged_by(tmp_path, stock_source(ramp(rate, 2), rate_tag(rate)), three_samples(800))
    assert len(column(rows)) > 90
    assert column(rows) == pytest.approx(49.5 + column(rows, "time_s"), abs=3e-3)


def test_a_constructor_of_its_own_may_have_used_the_wrong_rate(tmp_path, capfd):
    class mine(three_samples):
        def __init__(self, sample_rate):
            super().__init__(sample_rate)

    rows = logged_by(tmp_path, stock_source(tone(50, 1600, 1), rate_tag(1600)), mine(800))
    assert "ok" not in {row["status"] for row in rows}
    assert "set sample_rate" in capfd.readouterr().err


@pytest.mark.parametrize("phases", [1, 3])
def test_as_a_method_it_is_supervised(phases):
    samples = tone(60.3, 44100, 2, phases=phases)
    samples[44100:] *= -1
    reports = gridfreq.track(samples, 44100, method=three_samples)
    assert len(good(reports)) > 95
    assert good(reports)["frequency"] == pytest.approx(60.3, abs=1e-3)
    wrong = estimator(lambda self, x: np.full(len(x), 60.0), window=1)
    assert gridfreq.track(samples, 44100, method=wrong)["status"].all()


def test_on_the_command_line(wav, tmp_path):
    assert column(table(command("track", wav(), "--method", METHOD).stdout)) == pytest.approx(
        50.02, abs=1e-3
    )
    last = table(command("compare", wav(), "--method", METHOD).stdout)[-1]
    assert (last["method"], float(last["median_hz"])) == (
        "three_samples",
        pytest.approx(50.02, abs=1e-3),
    )
    options = "--profile", "protection", "--only", "frequency"
    assert "limits met" in command("conformance", "--method", METHOD, *options, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("window = 2\n def estimate(self, x): return 1 / 0", "mine.py, line 4: ZeroDivisionError"),
        ("window = 2\n def estimate(self, x): return x", "one real number for each"),
        ("def estimate(self, x): return x", "must set window"),
        ("window = 2.5\n def estimate(self, x): return x", "window must be a whole number"),
        ("window = 2", "must define estimate"),
        ("window = 2\nmine = len", "not a subclass"),
        ("window = ", "SyntaxError"),
    ],
)
def test_a_mistake_in_it_is_one_line(wav, tmp_path, body, message):
    path = tmp_path / "mine.py"
    path.write_text(
        f"from gnuradio import gridfreq\nclass mine(gridfreq.python_estimator):\n {body}\n"
    )
    result = command("track", wav(), "--method", f"{path}:mine")
    (line,) = result.stderr.splitlines()
    assert message in line and result.returncode == 2
