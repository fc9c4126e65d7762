"""Holds both sides of a benchmark, ours and VOLK's, to narrower vectors than the processor has."""

import ctypes
import ctypes.util
import re
import subprocess
from pathlib import Path

_WIDER = {128: "avx", 256: "avx512"}


class _Description(ctypes.Structure):
    _fields_ = (
        ("names", ctypes.POINTER(ctypes.c_char_p)),
        ("needs", ctypes.POINTER(ctypes.c_int)),
        ("is_aligned", ctypes.POINTER(ctypes.c_bool)),
        ("count", ctypes.c_size_t),
    )


def _volk_preferences(bits: int) -> str:
    """For each kernel, the variants that VOLK would choose if it had no wider ones."""
    volk, lines = ctypes.CDLL(ctypes.util.find_library("volk")), []
    prefix = subprocess.check_output(["volk-config-info", "--prefix"], text=True).strip()
    header = Path(prefix, "include/volk/volk.h").read_text()
    for kernel in re.findall(r"(volk_\w+)_get_func_desc", header):
        describe = getattr(volk, f"{kernel}_get_func_desc")
        describe.restype = _Description
        found = describe()
        variants = [
            (found.needs[n], found.is_aligned[n], found.names[n].decode())
            for n in range(found.count)
            if _WIDER[bits] not in found.names[n].decode()
        ]
        aligned, unaligned = ([v for v in variants if v[1] == kind] for kind in (True, False))
        lines.append(f"{kernel} {max(aligned or unaligned)[2]} {max(unaligned)[2]}\n")
    return "".join(lines)


def environment_for(bits: int, folder: Path) -> dict[str, str]:
    (folder / "volk").mkdir()
    (folder / "volk/volk_config").write_text(_volk_preferences(bits))
    return {"GRIDFREQ_VECTOR_BITS": str(bits), "VOLK_CONFIGPATH": str(folder)}
