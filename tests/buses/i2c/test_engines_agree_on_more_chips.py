"""Both engines agree on the chips that need traffic of their own, among them one that has no address."""

import random

import pytest

from decoders.engines import Results, assert_engines_agree, device_in
from decoders.random_traffic import damaged
from ledtrace import I2cTiming, Waveform

# By spec: the bytes that begin a transfer, and those that follow.
TRAFFIC = {
    "tm1637:clk=SCL:data=SDA": ("40 44 42 C0 C0 C4 8F 88 80 00", "00 06 DB FF"),
    "ht16k33:address=0x70": ("E0 E0 E0 E0 E1 D0", "21 21 81 83 00 0F E7 40 FF"),
    "is31fl3731:address=0x74:start=running": ("E8 E8 E8 E8 E9 D0", "FD FD 0B 00 01 0A 24 08"),
    "pca9633:address=0x62:start=running": ("C4 C4 C4 C4 C5 E0 06", "00 01 02 08 A2 AA FF 25 A5 5A"),
    "ktd2026:address=0x30": ("60 60 60 61 D0", "00 01 04 06 07 09 15 2A"),
}


class AsInTheTable(Results):
    """The `transfers` table has empty cells for the address of a chip that has none, and for its ACK."""

    def closed(self, segment):
        super().closed(segment)
        if segment.values and not self.chip.has_address:
            self.transfers[-1] |= {"address": None, "acks": [None, *segment.acks]}


def capture_for(spec, rng):
    firsts, others = (each.split() for each in TRAFFIC[spec])
    order, with_x, waveform = -1 if spec.startswith("tm1637") else 1, rng.random() < 0.3, Waveform()
    port = waveform.i2c()
    for _ in range(rng.randint(2, 8)):
        low = rng.choice((1200, 1600, 5000))
        port.timing = I2cTiming(low, rng.choice((500, 1200)), rng.choice((0, 300, 600, 600, low)))
        data = [rng.choice(firsts), *rng.choices(others, k=rng.choice((0, 1, 1, 2, 2, 4)))]
        tokens = [f"0b{f'{int(byte, 16):08b}'[::order]} {rng.choice('A' * 12 + 'N')}" for byte in data]
        if rng.random() < 0.1:
            tokens.append("0b" + "".join(rng.choices("01x" if with_x else "01", k=rng.randint(1, 9))))
        port.send(f"S {' '.join(tokens)} {rng.choice(('P', 'P', 'P', ''))}")
    return damaged(rng, waveform, ("SCL", "SDA"), with_x)


@pytest.mark.parametrize("spec", TRAFFIC)
def test_random_traffic(spec):
    for seed in range(15):
        assert_engines_agree(device_in(capture_for(spec, random.Random(seed)), spec), observer=AsInTheTable)
