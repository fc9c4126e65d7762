"""LabVIEW's TDMS."""

import logging

import numpy as np

from ..recording import Recording
from .arrays import ArrayTable, Vector, instant_of
from .file import File

_UNSET = np.datetime64("1971")  # a relative start is given from 1904


def open_tdms(file: File) -> Recording:
    nptdms = file.library("nptdms", "pip install npTDMS")
    nptdms.log.log_manager.set_level(logging.CRITICAL)
    tdms = nptdms.TdmsFile.open(file.path)
    try:
        channels = [
            channel
            for group in tdms.groups()
            for channel in group.channels()
            if len(channel) and channel.dtype.kind in "fiubM"
        ]
        if not channels:
            raise file.error("holds no samples")
        longest = max(channels, key=len)
        size = file.path.stat().st_size
        if len(longest) > size:
            raise file.error("its header promises more than the file holds")
        step, start = (longest.properties.get(key) for key in ("wf_increment", "wf_start_time"))
        own = [c for c in channels if c.properties.get("wf_increment", step) == step]
        vectors = [
            Vector(c.name, len(c), c.__getitem__, str(c.properties.get("unit_string", "")))
            for c in own
        ]
        settings = {**tdms.properties, **tdms[longest.group_name].properties, **longest.properties}
        vectors += [
            Vector(key, 1, np.array([value]).__getitem__)
            for key, value in settings.items()
            if isinstance(value, int | float) and (key, value) != ("wf_increment", 1)  # the default
        ]
        is_dated = isinstance(start, np.datetime64) and start > _UNSET
        offset = float(longest.properties.get("wf_start_offset", 0))
        table = ArrayTable(
            file, "TDMS", vectors, instant_of(start).plus(offset) if is_dated else None
        )
    except BaseException:
        tdms.close()
        raise
    if len(own) < len(channels):
        table.warn(f"left out {len(channels) - len(own)} channel(s) at another sample rate")
    if getattr(getattr(tdms, "file_status", None), "incomplete_final_segment", False):
        table.warn("truncated; using what is there")
    table.on_close.append(tdms.close)
    return table
