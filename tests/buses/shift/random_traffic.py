"""Seeded frames with faults."""

from decoders.random_traffic import damaged
from ledtrace import ShiftTiming, Waveform
from ledtrace.specs.grammar import parse_spec

SHIFT_SPECS = (
    "m1355:rext=2.2k",
    "otc043:rext=10k",
    "mbi1009:iref=12mA",
    "mbi5026",
    "74hc595:vdd=2V",
    "ws2801",
    "74hc595:iref=20mA:shared=yes",
    "tlc5947:rext=1.5k",
    "max7219:iref=70mA:start=running",
    "max7219:part=max7221",
    "apa102",
    "sk9822",
    "tlc5916:rext=200",
    "tm1638:iref=40mA",
    "shift_chain:bits=5:edge=falling:latch_edge=falling:bit_order=lsb:latch_width=150ns:latch_to_clk=1us",
    "shift_chain:bits=70:data_setup=20ns:data_width=100ns:oe_width=200ns",
)


def tied(waveform, port, bits, skew_ns):
    """A 74HC595's latch pulses with each of these clocks."""
    for bit in bits:
        rise_ns = waveform.now_ns + skew_ns
        port.clock(bit)
        waveform.set("RCLK", 1, at=rise_ns).set("RCLK", 0, at=rise_ns + port.timing.clk_high)


def power_up(rng, waveform, lines):
    for level in (1, 0):
        for line in lines:
            waveform.set(line, level).wait(rng.choice((0, 0, 0, 500)))
        waveform.wait(rng.choice(("50us", "200us", "200us")))


def shift_capture(rng, spec, chain):
    chip, waveform = parse_spec(spec), Waveform().wait(rng.choice((0, "600us")))
    port = waveform.shift(spec)
    optional = [pin.label for pin in chip.pins if pin.optional and rng.random() < 0.6]
    for line in optional:
        waveform.set(line, rng.randint(0, 1))
    lines = [pin.label for pin in chip.pins if not pin.optional] + optional
    if rng.random() < 0.2:
        power_up(rng, waveform, lines[: len(lines) - len(optional)])
    unknown = rng.choice((0, 0, 1))
    for _ in range(rng.randint(1, 5)):
        high, low = rng.choice((20, 50, 800)), rng.choice((20, 50, 800))
        setup = rng.choice((0, 10, high, high + low))
        port.timing = ShiftTiming(high, low, setup, rng.choice((0, 20, 900)), rng.choice((20, 200)), 2000)
        clocks = chain * chip.bits + rng.choice((0, 0, 0, 0, -1, 3, -chip.bits))
        bits = "".join(rng.choices("01xz", (100, 100, unknown, unknown), k=clocks))
        if chip.start_zeros:
            port.clock(
                "0" * rng.choice((31, 32, 32, 40)) + bits + rng.choice(("", "1", "1" * 32, "0" * 8, "0" * 33))
            )
            waveform.wait(rng.choice((0, "300us")))
        elif chip.id == "tm1638":
            command = rng.choice((0x40, 0x42, 0x44, 0x8F, 0x88, 0x80, 0xC0, 0xC3, 0xCF, 0x12))
            port.clock(port.wire_bits(command) + bits * rng.randint(0, 1)).latch()
        elif chip.mode_switch and "OE" in optional and rng.random() < 0.7:
            port.switch_mode(rng.randint(0, 1))
            waveform.set("OE", rng.choice((0, 1, 1)))
            port.clock(bits).latch()
            waveform.set("OE", rng.randint(0, 1))
        elif chip.tied_clocks and rng.random() < 0.3:
            tied(waveform, port, bits, rng.choice((0, 0, 10, -10)))
        elif chip.latch_idle_s:
            port.clock(bits)
            waveform.wait(500_000 - low + rng.choice((-20, 0, 20, 3000, 3000)))
        else:
            port.clock(bits).latch()
    end_ns = int(waveform.now_ns)
    clock_edges = waveform.edges_ns(lines[0]) or [0]
    if chip.transparent and rng.random() < 0.3:
        waveform.set("LE", 1, at=0)
    for line in optional + lines[2:3]:
        for _ in range(rng.randint(0, 4)):
            at = rng.choice((rng.randrange(end_ns), rng.choice(clock_edges)))
            waveform.set(line, rng.randint(0, 1), at=at)
    return damaged(rng, waveform, lines, with_x=rng.random() < 0.3)
