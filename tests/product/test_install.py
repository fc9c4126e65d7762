"""Each way of installing, used from outside the checkout."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import BUILD, ROOT, column, python, table

CLEAN = {
    name: value
    for name, value in os.environ.items()
    if name not in ("PYTHONPATH", "GRC_BLOCKS_PATH")
}


def call(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **{"env": CLEAN, **options})
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def check_installation(prefix, recording):
    command, folder = prefix / "bin/gridfreq", recording.parent
    assert column(table(call(command, "track", recording, cwd=folder))) == pytest.approx(
        50.02, abs=1e-4
    )
    blocks = call(command, "grc", "--print-path", cwd=folder).strip()
    assert Path(blocks).is_relative_to(prefix)
    example = prefix / "share/gr-gridfreq/examples/track_test_signal.grc"
    call(
        "grcc", "-o", folder, example, env={**CLEAN, "GRC_BLOCKS_PATH": blocks, "HOME": str(folder)}
    )
    assert "gridfreq.tracker(" in (folder / "track_test_signal.py").read_text()
    assert not list(prefix.rglob("gnuradio/__init__.py"))


def test_cmake_install(wav, tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    check_installation(tmp_path / "prefix", wav())
    example, build = tmp_path / "prefix/share/gr-gridfreq/examples/cpp", tmp_path / "build"
    call("cmake", "-S", example, "-B", build, f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    call("cmake", "--build", build)
    assert call(build / "track_tone") == "tracker 50.250 Hz, izc 50.250 Hz\n"
    assert str(tmp_path / "prefix") in call("ldd", build / "track_tone")


def test_debian_package(wav, tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("gr-gridfreq_*.deb")
    assert "libgnuradio-runtime" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_installation(tmp_path / "root/usr/local", wav())
    unit = (tmp_path / "root/usr/local/lib/systemd/system/gridfreq.service").read_text()
    assert "ExecStart=/usr/local/bin/gridfreq track" in unit
    assert "GRIDFREQ_INPUT=" in (tmp_path / "root/etc/default/gridfreq").read_text()
    assert "/etc/default/gridfreq" in call("dpkg-deb", "--info", package, "conffiles")
    assert not list((tmp_path / "root").rglob("*.wants"))


@pytest.mark.timeout(900)
def test_pip_install(wav, tmp_path):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns("build", ".*", "__pycache__")
    )
    call("/usr/bin/python3", "-m", "venv", "--system-site-packages", tmp_path / "venv")
    # Unoptimised and with several sources to a compiler run, since only the route is under test.
    settings = "cmake.build-type=None", "cmake.define.CMAKE_UNITY_BUILD=ON"
    call(
        tmp_path / "venv/bin/pip", "install", source, *(f"--config-settings={s}" for s in settings)
    )
    check_installation(tmp_path / "venv", wav())
    # As the manual has it. This example needs the module already while it is compiled.
    examples = tmp_path / "venv/share/gr-gridfreq/examples"
    options = {"cwd": tmp_path, "env": {**CLEAN, "HOME": str(tmp_path)}}
    call(
        tmp_path / "venv/bin/gridfreq",
        "grc",
        "--compile",
        examples / "paper_quadratic_forms.grc",
        examples / "track_test_signal.grc",
        **options,
    )
    assert "design_quadratic_forms" in (tmp_path / "paper_quadratic_forms.py").read_text()
    call(tmp_path / "venv/bin/python", "track_test_signal.py", **options)
    assert len(table((tmp_path / "reports.csv").read_text())) > 300


def test_cmake_says_what_to_do_without_gnu_radio(tmp_path):
    call("/usr/bin/python3", "-m", "venv", "--without-pip", tmp_path / "venv")
    result = subprocess.run(
        [
            "cmake",
            "-S",
            ROOT,
            "-B",
            tmp_path / "build",
            f"-DPython_EXECUTABLE={tmp_path}/venv/bin/python",
        ],
        capture_output=True,
        text=True,
        env=CLEAN,
    )
    assert "sudo apt install gnuradio" in " ".join(result.stderr.split())


def test_cmake_says_what_to_do_about_another_pybind11(tmp_path):
    (tmp_path / "pybind11Config.cmake").touch()
    (tmp_path / "pybind11ConfigVersion.cmake").write_text(
        "set(PACKAGE_VERSION 3.0.0)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)"
    )
    result = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-Dpybind11_DIR={tmp_path}"],
        capture_output=True,
        text=True,
        env=CLEAN,
    )
    assert "pip uninstall pybind11" in " ".join(result.stderr.split())


def test_python_says_what_to_do_without_gnu_radio():
    result = python(
        "import sys; sys.modules['gnuradio.gr'] = None; from gnuradio import gridfreq; "
        "gridfreq.tracker"
    )
    assert "apt install gnuradio" in result.stderr.splitlines()[-1]
