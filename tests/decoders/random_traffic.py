"""Seeded traffic with faults: glitches, same-tick edges, unknown levels, cut frames and cut captures."""

from ledtrace import I2cTiming, ShiftTiming, Waveform
from ledtrace.specs.grammar import parse_spec

I2C_SPECS = (
    "sgm31323",
    "sgm31323:burst=increment:spike=300ns",
    "m1357",
    "m1357:address=0x21:spike=0s",
    "i2c_timing:speed=fast",
    "i2c_timing:speed=standard:address=0x130",
)
SHIFT_SPECS = (
    "m1355:rext=2.2k",
    "otc043:rext=10k",
    "mbi1009:iref=12mA",
    "mbi5026",
    "74hc595:vdd=2V",
    "ws2801",
    "shift_chain:bits=5:edge=falling:latch_edge=falling:bit_order=lsb:latch_width=150ns:latch_to_clk=1us",
    "shift_chain:bits=70:data_setup=20ns:data_width=100ns:oe_width=200ns",
)
# The first bytes of a transfer: the chips' addresses, another device's, and 10-bit ones.
HEADERS = ("60", "60", "60", "60", "61", "40", "42", "43", "D0", "F2 A 30", "F2 A 30 A Sr F3", "F2", "F3")
VALUES = (0x00, 0x00, 0x01, 0x02, 0x04, 0x04, 0x05, 0x06, 0x07, 0x08, 0x15, 0x15, 0x19, 0x2A, 0xC0)


def i2c_capture(rng):
    """It has unknown levels or long pauses, not both: an address is known only at its end, so a pause
    inside an unreadable one reaches the chip's model in another order than on arrays."""
    waveform = Waveform()
    port, with_x = waveform.i2c(), rng.random() < 0.3
    for _ in range(rng.randint(1, 8)):
        port.timing = _i2c_timing(rng)
        tokens = ["S", rng.choice(HEADERS), rng.choice("AAAAAAAN")]
        for _ in range(rng.choice((0, 1, 2, 2, 2, 2, 4, 6))):
            tokens += [f"{rng.choice(VALUES):02X}", rng.choice("AAAAAAAN")]
        if rng.random() < 0.2:
            loose = "".join(rng.choices("01xz" if with_x else "01z", k=rng.randint(1, 9)))
            tokens.insert(rng.randint(0, len(tokens)), "0b" + loose)
        tokens += rng.choice((["P"], ["P"], ["P"], []))
        if not with_x and rng.random() < 0.4:
            tokens.insert(rng.randint(1, len(tokens)), rng.choice(("595us", "600us", "700us")))
        port.send(" ".join(tokens))
    if not with_x and rng.random() < 0.3:
        line = rng.choice(("SCL", "SDA"))
        waveform.wait(1000).set(line, 0).wait(rng.choice(("600us", "601us", "1ms"))).set(line, 1)
    return _damaged(rng, waveform, ("SCL", "SDA"), with_x)


def _i2c_timing(rng):
    low = rng.choice((1200, 1300, 1600, 5000))
    hold = rng.choice((0, 300, 600, 900, low - 300, low))
    waits = {name: rng.choice((500, 600, 1300, 5000)) for name in ("start_hold", "start_setup", "stop_setup")}
    return I2cTiming(low, rng.choice((500, 1200, 5000)), hold, bus_free=rng.choice((1000, 9000)), **waits)


def shift_capture(rng, spec, chain):
    chip, waveform = parse_spec(spec), Waveform().wait(rng.choice((0, "600us")))
    port = waveform.shift(spec)
    optional = [pin.label for pin in chip.pins if pin.optional and rng.random() < 0.6]
    for line in optional:
        waveform.set(line, rng.randint(0, 1))
    for _ in range(rng.randint(1, 5)):
        high, low = rng.choice((20, 50, 800)), rng.choice((20, 50, 800))
        setup = rng.choice((0, 10, high, high + low))
        port.timing = ShiftTiming(high, low, setup, rng.choice((0, 20, 900)), rng.choice((20, 200)), 2000)
        clocks = chain * chip.bits + rng.choice((0, 0, 0, 0, -1, 3, -chip.bits))
        port.clock("".join(rng.choices("01xz", (100, 100, 1, 1), k=clocks))).latch()
    end_ns = int(waveform.now_ns)
    lines = [pin.label for pin in chip.pins if not pin.optional] + optional
    clock_edges = waveform.edges_ns(lines[0]) or [0]
    for line in optional + lines[2:3]:
        for _ in range(rng.randint(0, 4)):
            at = rng.choice((rng.randrange(end_ns), rng.choice(clock_edges)))
            waveform.set(line, rng.randint(0, 1), at=at)
    return _damaged(rng, waveform, lines, with_x=rng.random() < 0.3)


def _damaged(rng, waveform, lines, with_x):
    edges = [edge for line in lines for edge in waveform.edges_ns(line)] or [0]
    for _ in range(rng.choice((0, 0, 1, 3, 8))):
        line, at = rng.choice(lines), rng.choice(edges) + rng.choice((0, 0, 20, 50, 400))
        width = rng.choice((10, 50, 60, 300))
        if with_x and rng.random() < 0.5:
            waveform.set(line, "x", at=at).set(line, rng.randint(0, 1), at=at + width)
        else:
            waveform.glitch(line, at, width)
    start = rng.choice((0, 0, rng.choice(edges) // 2))
    end = rng.choice((None, None, start + rng.choice(edges) + 1))
    return waveform.capture(rng.choice((None, "100MHz", "24MHz", "4MHz")), start, end)
