"""The figures are those of plain NumPy models of the papers, in double precision."""

import numpy as np
import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq.design.quadratic_forms import SMALL_DEVIATION, SMALL_PATTERN, WIDE_PATTERN
from helpers import ROOT, command, tone

AT_MOST = {
    "static, small, within ±6 Hz": 2.7,
    "static, small, within ±10 Hz": 21,
    "static, small, within ±20 Hz": 330,
    "static, wide, uncorrected, at 40 Hz": 900,
    "static, wide, at 40 Hz": 16,
    "static, wide, at 54 Hz": 4,
    "dynamic (eq. 22), small": 0.11,
    "dynamic (eq. 22), wide": 0.14,
    "noise 0.1, small": 0.088,
    "noise 0.05, small": 0.044,
    "noise 0.01, small (": 0.0088,
    "noise 0.1, wide": 0.106,
    "noise 0.05, wide": 0.053,
    "noise 0.01, wide": 0.0105,
    "noise 0.01, small, 12-bit": 0.022,
    "noise 0.01, small, 43.2": 0.0025,
    "noise 0.01, small, 52.8": 0.0007,
    "2 % fifth, 1 % seventh, exact": 1.05,
    "2 % fifth, 1 % seventh, 12-bit": 4.7,
    "12 % fifth, 6 % seventh, exact": 6.3,
    "12 % fifth, 6 % seventh, 12-bit": 9.0,
    "ripple at 61 Hz, eq. 13": 1e-4,
    **{f"step of {size} Hz: within": 39 for size in (0.01, 0.1, 1, 6)},
    **{
        f"IZC, {snr} dB, Nw = 1:": sigma
        for snr, sigma in ((30, 0.046), (50, 0.0044), (70, 0.00044))
    },
    **{
        f"IZC, {snr} dB, Nw = 10": sigma for snr, sigma in ((30, 0.0044), (50, 0.00045), (70, 5e-5))
    },
    **{f"OPD, {snr} dB, Nw = 1:": sigma for snr, sigma in ((30, 0.51), (50, 0.05), (70, 0.0049))},
    **{f"OPD, {snr} dB, Nw = 10": sigma for snr, sigma in ((30, 0.05), (50, 0.0049), (70, 0.0005))},
    "Table 2, matched window": 0.002,
    "Table 2, linear QSI": 1.0,
    "Table 2's test, cubic": 0.026,
    "Table 2's test, FDI": 0.12,
    "1 Hz/s ramp, QSI with prediction": 0.002,
}
NEAR = {
    "phase error at 51 Hz": 3.3,
    "magnitude error at 51 Hz": -0.00065,
    "time to measure 1 Hz": 0.32,
    "time to measure 0.1 Hz": 3.2,
    "ripple at 61 Hz, eq. 4": 1,
}


def read_table(text):
    rows = [
        [cell.strip() for cell in line.strip("|").split("|")]
        for line in text.splitlines()
        if line.count("|") == 4
    ]
    return {name: float(ours) for name, _, ours in rows if ours[-1].isdigit()}


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    assert command("papers", "-o", folder).returncode == 0
    assert len(list(folder.glob("*.png"))) == 6
    return read_table((folder / "table.md").read_text())


def starting(ours, prefix):
    found = [value for name, value in ours.items() if name.startswith(prefix)]
    assert found
    return np.array(found)


@pytest.mark.parametrize(("experiment", "figure"), AT_MOST.items())
def test_within_15_percent_of_the_model_or_better(ours, experiment, figure):
    assert starting(ours, experiment).max() <= 1.15 * figure


@pytest.mark.parametrize(("experiment", "figure"), NEAR.items())
def test_near_the_model(ours, experiment, figure):
    assert starting(ours, experiment) == pytest.approx(figure, rel=0.03)


def test_the_matched_window_is_ten_times_better_than_linear_qsi(ours):
    assert (
        10 * starting(ours, "Table 2, matched window") < starting(ours, "Table 2, linear QSI")
    ).all()


def test_the_manual_holds_today_s_figures(ours):
    assert read_table((ROOT / "docs/papers.md").read_text()) == pytest.approx(
        ours, rel=0.1, abs=2e-5
    )


def test_the_designer_recovers_the_paper_s_coefficients():
    small = gridfreq.design_quadratic_forms(
        13, 16, order=3, pinned={"c": 0.05, "d": 0.01}, **SMALL_PATTERN
    )
    expected = {
        "a": 20.61686,
        "b": -11.19470,
        "c": 0.05,
        "d": 0.01,
        "e": 14.21118,
        "f": -2.86041,
        "g": -0.64233,
    }
    assert small.coefficients == pytest.approx(expected, abs=1e-5)
    wide = gridfreq.design_quadratic_forms(5, 8, pinned={"f": 0, "g": 1}, **WIDE_PATTERN)
    assert wide.coefficients == pytest.approx(
        {"a": 0.5, "b": 0, "c": -0.25, "g": 1, "f": 0, "h": 0}, abs=1e-9
    )

    pins = {name: SMALL_DEVIATION.coefficients[name] for name in "cdg"}
    printed = gridfreq.design_quadratic_forms(
        13, 16, order=3, pinned=pins, flat_denominator=False, **SMALL_PATTERN
    )
    assert printed.coefficients == pytest.approx(SMALL_DEVIATION.coefficients, rel=1e-4)


@pytest.mark.parametrize("mode", [0, 0.5, 3])
def test_a_design_rejects_its_mode_and_has_its_stated_error_and_noise(mode):
    forms = gridfreq.design_quadratic_forms(9, 8, reject=[mode])

    def estimate(samples):
        return gridfreq.through(
            samples,
            gridfreq.quadratic_forms(400, forms.numerator, forms.denominator, samples_per_cycle=8),
        )[9:]

    assert np.allclose(
        estimate(tone(56, 400, 1) + tone(50 * mode, 400, 1, 0.5, 1)) - 56,
        forms.error(56, 50),
        atol=1e-4,
    )
    noise = 1e-3 * np.random.default_rng(11).standard_normal(40000)
    assert estimate(tone(50, 400, 100) + noise).std() == pytest.approx(
        1e-3 * forms.noise_gain(50), rel=0.05
    )


def test_the_designer_says_why_there_is_no_solution():
    with pytest.raises(
        ValueError, match="cannot meet rejecting mode 3 together with Taylor order 2"
    ):
        gridfreq.design_quadratic_forms(5, 8, reject=[3])
    with pytest.raises(ValueError, match="cannot meet the pinned elements"):
        gridfreq.design_quadratic_forms(
            5, 8, pinned={"a": 1, "b": 1, "g": 1, "f": 0}, **WIDE_PATTERN
        )
    with pytest.raises(ValueError, match="window of 5, got"):
        gridfreq.design_quadratic_forms(5, 8, **SMALL_PATTERN)
