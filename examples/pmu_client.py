#!/usr/bin/env python3
"""Print the frequency from `gridfreq track --serve-pmu PORT` on this machine: pmu_client.py PORT"""

import binascii
import socket
import struct
import sys

START, SEND_CONFIG = 2, 5

with socket.create_connection(("127.0.0.1", int(sys.argv[1]))) as connection:
    for command in (SEND_CONFIG, START):
        frame = struct.pack(">BBHHIIH", 0xAA, 0x41, 18, 1, 0, 0, command)
        connection.sendall(frame + binascii.crc_hqx(frame, 0xFFFF).to_bytes(2, "big"))
    stream = connection.makefile("rb")
    while start := stream.read(4):
        frame = start + stream.read(int.from_bytes(start[2:], "big") - 4)
        if frame[1] >> 4 == 0:  # a data frame
            stat, magnitude, angle, frequency, rocof = struct.unpack_from(">H4f", frame, 14)
            print(f"{frequency:.4f} Hz  {magnitude:.4g} RMS  {'flagged' if stat >> 14 else 'ok'}")
