"""The table of formats, for detection, batches and the manual."""

import re
import struct
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...checks import InputError
from ..recording import Recording
from .compressed import OPENERS, open_compressed
from .comtrade.record import Comtrade, sibling
from .ffmpeg import DecodedFile, is_decodable
from .file import File
from .matlab import open_matlab
from .meta_sink import header_of, is_meta_file, open_meta_file
from .numpy_file import open_npy, open_npz
from .raw import open_unfinished_wav
from .sigmf import open_sigmf
from .sound_file import SoundFile
from .tdms import open_tdms
from .text.encoding import decode, is_text
from .text.layout import find_layout
from .text.table import first_lines, open_text
from .workbook import open_workbook


class Format(NamedTuple):
    name: str
    suffixes: str
    shows: Callable[[File], object]  #: whether a file's content says so
    read: Callable[[File], Recording] | None  #: None for one that is only named
    note: str = ""  #: what it needs, or which export works


def _begins(*marks: bytes) -> Callable[[File], object]:
    return lambda file: file.head.startswith(marks)


def _says(pattern: str) -> Callable[[File], object]:
    """In ASCII or UTF-16, before whatever binary follows."""
    return lambda file: re.match(
        pattern, file.head[:4000].replace(b"\0", b"").decode("ascii", "ignore"), re.S
    )


def _zips(pattern: str) -> Callable[[File], object]:
    def shows(file: File) -> bool:
        if not (file.head.startswith(b"PK\3\4") and zipfile.is_zipfile(file.path)):
            return False
        with zipfile.ZipFile(file.path) as archive:
            return any(re.fullmatch(pattern, name) for name in archive.namelist())

    return shows


def _is_comtrade(file: File) -> bool:
    return file.suffix == ".dat" and sibling(file.path, ".cfg") is not None


def _is_lone_dat(file: File) -> bool:
    """Each row of a COMTRADE data file begins with its number."""
    if file.suffix != ".dat":
        return False
    if is_text(file.head):
        numbers = re.findall(r"(?m)^ *(\d{1,10}) *, *\d* *,[-+\d., eE]+\r?$", decode(file.head))
        begins = re.match(r" *[01] *,", decode(file.head))
        return bool(
            begins
            and len(numbers) > 2
            and not file.sample_rate
            and {*np.diff([*map(int, numbers)])} == {1}
        )
    return any(
        [struct.unpack_from("<I", file.head, n * size)[0] - n for n in range(3)]
        in ([0] * 3, [1] * 3)
        for size in range(10, (len(file.head) - 4) // 2, 2)
    )


def _is_sound(file: File) -> bool:
    is_wave = file.head[:4] in (b"RIFF", b"RIFX", b"RF64") and file.head[8:12] == b"WAVE"
    return is_wave or file.head.startswith(
        (b"fLaC", b"FORM", b"OggS", b"riff", b".snd", b"caff", b"ID3")
    )


def _open_sound(file: File) -> Recording:
    try:
        return open_unfinished_wav(file) or SoundFile(file)
    except InputError as error:
        if "not a readable" in str(error) and is_decodable(file):
            return DecodedFile(file)
        raise


def _never(file: File) -> bool:
    return False


_AS_TEXT = "export it as CSV or text"
FORMATS = (
    Format("COMTRADE", ".cfg .cff", _is_comtrade, Comtrade),
    Format(
        "sound file",
        ".wav .flac .rf64 .w64 .aif .aiff .au .caf .ogg .opus .mp3",
        _is_sound,
        _open_sound,
    ),
    Format(
        "phone recording or video",
        ".m4a .aac .amr .3gp .wma .mp4 .mov .mkv .webm .avi .mts",
        lambda file: file.head[4:8] == b"ftyp"
        or file.head.startswith((b"\x1aE\xdf\xa3", b"#!AMR")),
        DecodedFile,
        "needs ffmpeg, and takes whatever else that decodes",
    ),
    Format("NumPy array", ".npy", _begins(b"\x93NUMPY"), open_npy),
    Format("NumPy archive", ".npz", _zips(r".*\.npy"), open_npz),
    Format("MATLAB 7.3 file", "", _begins(b"MATLAB 7.3"), None, "save it with -v7"),
    Format("MATLAB file", ".mat", _begins(b"MATLAB 5"), open_matlab),
    Format(
        "Excel workbook", ".xlsx .xlsm", _zips(r"xl/workbook\.xml"), open_workbook, "needs openpyxl"
    ),
    Format("TDMS file", ".tdms", _begins(b"TDSm"), open_tdms, "needs npTDMS"),
    Format("SigMF recording", ".sigmf-meta .sigmf-data .sigmf", _never, open_sigmf),
    Format("GNU Radio File Meta Sink file", "", is_meta_file, open_meta_file),
    Format(
        "compressed file",
        ".gz .bz2 .xz",
        _begins(*OPENERS),
        lambda file: open_compressed(file, open_file),
        "may hold any of these",
    ),
    Format(
        "SEL event report",
        ".cev .eve",
        _says(r'\W{0,4}"FID"'),
        None,
        "its samples follow the relay's own frequency; export the event as COMTRADE",
    ),
    Format("SPICE raw file", "", _says(r"Title:.*\nPlotname:"), None, "export the traces as text"),
    Format(
        "PQDIF file",
        ".pqd .pqdif",
        lambda file: b"\x99\0PQDIF" in file.head[:16],
        None,
        "export the waveform as COMTRADE or CSV",
    ),
    Format("ATP plot file", ".pl4", _never, None, "export it as COMTRADE or text"),
    Format("HDF5 file", ".h5 .hdf5", _begins(b"\x89HDF"), None, "save the dataset as .npy or CSV"),
    Format(
        "COMTRADE data file",
        "",
        _is_lone_dat,
        None,
        "its .cfg is missing; put that beside it, under the same name",
    ),
    Format(
        "spreadsheet of another kind",
        ".xls .ods",
        _zips(r"content\.xml"),
        None,
        "save it as .xlsx or CSV",
    ),
    Format("zip archive", ".zip", _zips(".*"), None, "unpack it"),
    Format("Python pickle", ".pkl .pickle", _never, None, "save the array as .npy"),
    Format("Parquet file", ".parquet", _begins(b"PAR1"), None, _AS_TEXT),
    Format("oscilloscope's own file", ".wfm .isf .trc .wdf .psdata", _never, None, _AS_TEXT),
    Format("text table", ".csv .tsv .lvm", _never, open_text, "under any other name too"),
)
FOLDER_SUFFIXES = [
    suffix for format in FORMATS if format.read for suffix in format.suffixes.split()
]
_MAYBE_TEXT = ".txt", ".out", ".log", ".dat", ".asc"


def shown_format(file: File) -> Format | None:
    return next((format for format in FORMATS if format.shows(file)), None)


def _named_format(file: File) -> Format | None:
    return next((format for format in FORMATS if file.suffix in format.suffixes.split()), None)


def refusal(file: File, format: Format) -> InputError:
    article = "an" if re.match("[AEIOo]|SEL|HDF", format.name) else "a"
    return file.error(
        f"is {article} {format.name}; {format.note if not format.read else 'leave out --raw'}"
    )


def open_file(file: File) -> Recording:
    if not file.head:
        raise file.error("is empty")
    try:
        named = _named_format(file)
        format = (
            named if named and named.read in (Comtrade, open_sigmf) else shown_format(file) or named
        )
        if format is None and is_text(file.head):
            return open_text(file)
        if format is None and is_decodable(file):
            return DecodedFile(file)
        if format is None:
            raise file.error(
                "is in no format that is known here; if it holds nothing but samples, give "
                "--raw and --sample-rate"
            )
        if format.read is None:
            raise refusal(file, format)
        return format.read(file)
    except (InputError, ImportError):
        raise
    except Exception as error:  # each library has errors of its own for a damaged file
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise
        cause = f"{type(error).__name__}: {error}"[:200]
        raise file.error(f"is damaged, or not what it seems ({cause})") from error


def is_for_a_batch(path: Path) -> bool:
    """By its suffix, or by its content where that may mean anything."""
    file = File(path, str(path), None)
    if file.suffix in FOLDER_SUFFIXES:
        return True
    try:
        if file.suffix in (".bin", ".dat", ".meta", "") and is_meta_file(file):
            return True
        if file.suffix not in _MAYBE_TEXT or shown_format(file) or not is_text(file.head):
            return False
        return len(getattr(find_layout(first_lines(file)[1]), "rows", ())) > 100
    except OSError:
        return False


def refusal_by_name(path: Path) -> InputError | None:
    """For a file whose suffix promises a recording of a kind that is not read."""
    file = File(path, str(path), None)
    format = _named_format(file)
    with suppress(OSError):
        if file.suffix == ".dat" and not sibling(path, ".cfg"):
            format = shown_format(file)
    return refusal(file, format) if format and format.read is None else None


def files_of(name: str) -> list[Path]:
    """The files that an input consists of."""
    path = Path("/dev/stdin" if name == "-" else name)
    if not path.is_file():
        return [path]
    if path.suffix.lower() in (".cfg", ".dat") and sibling(path, ".cfg"):
        return [path, *filter(None, (sibling(path, suffix) for suffix in (".cfg", ".dat")))]
    if path.suffix.startswith(".sigmf-"):
        return [path.with_suffix(suffix) for suffix in (".sigmf-meta", ".sigmf-data")]
    return [path, header_of(path)]
