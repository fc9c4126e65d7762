import subprocess

from helpers import BUILD


def test_the_parts_of_the_supervision():
    result = subprocess.run([BUILD / "kernel_tests"], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
