import os
import subprocess

import numpy as np
import pytest
from gnuradio.gridfreq import _native
from helpers import BUILD, python

WIDTHS = [bits for bits in (128, 256, 512) if bits <= _native.vector_bits()]


def held_to(bits):
    return os.environ | {"GRIDFREQ_VECTOR_BITS": str(bits)}


@pytest.mark.parametrize("bits", WIDTHS)
def test_the_kernels(bits):
    result = subprocess.run(
        [BUILD / "kernel_tests"], capture_output=True, text=True, env=held_to(bits)
    )
    assert result.returncode == 0, result.stdout


def test_every_method_gives_the_same_at_each_width(tmp_path):
    """The narrowest is plain enough: other tests hold the widest to formulas."""
    code = """
import numpy as np
from gnuradio import gr, gridfreq
from gnuradio.gridfreq import _native
x = gridfreq.Waveform(frequency=50.3, harmonics={3: 0.02}, snr_db=60).samples(4800, 1)
options = [{"method": name} for name in gridfreq.METHODS] + [{"profile": "record"}]
found = [gridfreq.track(x, 4800, **o)["frequency"][25:35] for o in options]
np.save(str(_native.vector_bits()), found)
"""
    for bits in WIDTHS:
        assert python(code, env=held_to(bits), cwd=tmp_path).returncode == 0
        found, plain = (np.load(tmp_path / f"{n}.npy") for n in (bits, 128))
        assert found == pytest.approx(plain, abs=1e-4)


def test_a_width_that_there_is_not_is_named():
    result = python(
        "from gnuradio import gr; import gnuradio.gridfreq._native", env=held_to("avx2")
    )
    assert "must be 128, 256 or 512" in result.stderr
