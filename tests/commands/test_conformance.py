import json

import numpy as np
import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq.conformance.bench import run_bench
from gnuradio.gridfreq.conformance.field import field_results
from gnuradio.gridfreq.conformance.setup import Result, Setup
from gnuradio.gridfreq.conformance.standard import accuracy_results
from gnuradio.gridfreq.conformance.steps import step_results
from gnuradio.gridfreq.conformance.storm import storm_results
from gnuradio.gridfreq.conformance.subjects import block_subject, function_subject, method_subject
from helpers import command


def failures(results):
    return {(result.test, result.quantity) for result in results if not result.passed}


@pytest.mark.timeout(300)
def test_the_tracker_passes_everything(tmp_path):
    result = command("conformance", cwd=tmp_path)
    assert result.returncode == 0, result.stdout
    report = json.loads((tmp_path / "conformance.json").read_text())
    tests = {entry["test"] for run in report["runs"] for entry in run["results"]}
    assert {
        "Out of band",
        "Class M out of band",
        "Tenfold margin",
        "Phase jump",
        "Range",
        "Storm",
    } <= tests
    page = (tmp_path / "conformance.html").read_text()
    assert page.count("data:image/png;base64") == 2
    assert "http" not in page.replace("base64", "").split("data:image")[0]


@pytest.mark.parametrize(
    ("profile", "sample_rate", "phases"),
    [("measurement", 6400, 3), ("protection", 44100, 1)],
)
def test_the_tracker_passes_at_60_hz(profile, sample_rate, phases):
    setup = Setup(
        profile=profile, nominal=60, report_rate=60, sample_rate=sample_rate, phases=phases
    )
    subject = method_subject("tracker")
    assert failures(run_bench(subject, setup, "standard") + field_results(subject, setup)) == set()


def _off_by_6_mhz(reports):
    reports["frequency"] += 0.006
    return reports


def _late_by_1_ms(reports):
    reports["angle"] -= 2 * np.pi * (reports["frequency"] - 50) * 1e-3
    return reports


def _one_flag(reports):
    reports["status"][60:61] = gridfreq.Status.DISTURBED
    return reports


@pytest.mark.parametrize(
    ("spoil", "test", "quantity"),
    [
        (_off_by_6_mhz, "Frequency range", "frequency"),
        (_late_by_1_ms, "Frequency range", "TVE"),
        (_one_flag, "Magnitude", "TVE"),
        (lambda reports: reports[np.arange(len(reports)) != 60], "Harmonics", "ROCOF"),
        (lambda reports: reports[:-1], "Latency", "time"),
    ],
)
def test_a_small_planted_error_fails(spoil, test, quantity):
    def estimator(samples, sample_rate, nominal, profile):
        return spoil(gridfreq.track(samples, sample_rate, nominal=nominal, profile=profile))

    assert (test, quantity) in failures(
        run_bench(
            function_subject(estimator), Setup(profile="protection", sample_rate=1600), "standard"
        )
    )


def test_an_estimator_that_ignores_jumps_fails_the_field_tests():
    results = run_bench(
        block_subject(gridfreq.izc), Setup(profile="protection", sample_rate=1600), "field"
    )
    assert ("Phase jump", "frequency when good") in failures(results)


def test_a_user_s_block_and_a_failure_s_exit_code(tmp_path):
    (tmp_path / "<b>.py").write_text("from gnuradio import gridfreq\nmake = gridfreq.izc")
    options = (
        "conformance",
        "--block",
        "<b>.py:make",
        "--profile",
        "protection",
        "--sample-rate",
        3200,
    )
    assert command(*options, "--only", "frequency", cwd=tmp_path).returncode == 0
    result = command(*options, cwd=tmp_path)
    assert result.returncode == 1
    assert "not measured" in result.stdout
    assert "<b>" not in (tmp_path / "conformance.html").read_text()


def _never_recovers(reports):
    reports["status"] = np.maximum.accumulate(reports["status"] & gridfreq.Status.DISTURBED)
    return reports


def test_a_subject_that_never_recovers_fails_the_step_tests():
    def results(spoil):
        subject = function_subject(lambda samples, rate: spoil(gridfreq.track(samples, rate)))
        return {(r.test, r.quantity): r for r in step_results(subject, Setup(sample_rate=800))}

    ours = results(lambda reports: reports)
    assert ours["Phase step", "frequency response"].note == "held while disturbed"
    assert 120 < ours["Phase step", "good again"].worst < 180
    assert not results(_never_recovers)["Phase step", "good again"].passed


@pytest.mark.parametrize(("report_rate", "limits"), [(10, [0.03, 0.575]), (100, [0.06, 2.3])])
def test_class_p_s_modulation_limits(report_rate, limits):
    setup = Setup(profile="protection", report_rate=report_rate, sample_rate=800)
    results = accuracy_results(method_subject("tracker"), setup, "P")
    assert [r.limit for r in results if r.test == "Phase modulation"][1:] == pytest.approx(limits)
    assert failures(results) == set()


@pytest.mark.parametrize(
    ("factor", "status", "quantity"),
    [
        (0.5, 0, "quiet: outside the uncertainty"),
        (3, 0, "uncertainty, median case"),
        (1, 64, "quiet above 45 dB: flagged"),
    ],
)
def test_the_storm_fails_too_little_doubt_and_too_much(factor, status, quantity):
    def estimator(samples, sample_rate, nominal):
        reports = gridfreq.track(samples, sample_rate, nominal=nominal, uncertainty=True)
        reports["uncertainty"] *= factor
        reports["status"][::20] |= status
        return reports

    assert ("Storm", quantity) in failures(storm_results(function_subject(estimator), Setup(), 8))


@pytest.mark.parametrize(("worst", "passed"), [(100 * (0.1 + 0.2) / 0.3, True), (100.01, False)])
def test_the_limit_itself_is_met(worst, passed):
    assert Result("Step", "share", "%", 100, "case", [(0, worst)]).passed == passed


def test_the_field_tests_at_another_report_rate_are_a_usage_error():
    result = command("conformance", "--group", "field", "--report-rate", 25)
    assert (result.returncode, "ValueError" in result.stderr) == (2, False)
