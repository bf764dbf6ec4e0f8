"""A capture that begins late shows less, but what it calls `seen` is what the whole capture shows."""

import random

import pytest

import ledtrace
from ledtrace import I2cTiming, Waveform

# By chip: its address, a setup, and the writes to choose from. Each xx is a random byte.
WRITES = {
    "tm1637": (None, "40, C0 00 00 00 00 00 00", "40, 44, 8F, 89, 80, C0 xx, C1 xx xx, C2 xx xx xx"),
    "ht16k33": (0x70, "21, 00 00 00 00 00, 81", "21, 21, 20, 81, 81, 80, EF, E3, A0, A1, 00 xx xx, 01 xx xx"),
    "is31fl3731": (
        0x74,
        "FD 00, 00 FF, 24 10 20, FD 01, 00 FF, 24 30 40, FD 0B, 0A 01",
        f"FD 00, FD 01, FD 0B, FD 0B, {'00 ' * 11}01, 01 01, 00 03, 0A 00, 0A 01, 24 xx xx",
    ),
    "pca9633": (0x62, "00 01", "00 01, 00 11, 01 05, 01 1D, 08 xx, A2 xx xx xx xx, 06 xx, 03 xx"),
    "ktd2026": (0x30, "00 18", "00 18, 04 15, 04 01, 06 xx xx xx, 07 xx"),
}


@pytest.mark.parametrize("chip", WRITES)
def test_what_is_seen_is_right(chip):
    address, setup, choices = WRITES[chip]
    spec, compared = chip + (":clk=SCL:data=SDA" if address is None else f":address={address}"), 0
    for rng in map(random.Random, range(8)):
        waveform = Waveform()
        port = waveform.i2c(I2cTiming.fast())
        for write in [*setup.split(","), *rng.choices(choices.split(","), k=16)]:
            data = [rng.randrange(256) if byte == "xx" else int(byte, 16) for byte in write.split()]
            port.command(*data) if address is None else port.write(address, *data)
        waveform.wait("20us")
        start_ns = rng.randrange(int(waveform.now_ns) // 2)
        whole, late = (
            ledtrace.analyze(waveform.capture(start=ns), spec).currents_at("end") for ns in (0, start_ns)
        )
        is_seen = (late.basis == "seen") & whole.mA.notna()
        assert late.mA[is_seen].tolist() == whole.mA[is_seen].tolist()
        compared += is_seen.sum()
    assert compared
