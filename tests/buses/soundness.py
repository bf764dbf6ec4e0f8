"""Random waveforms whose intervals lie about their limits, and what sampling may make of their verdicts."""

from dataclasses import fields, replace

import numpy as np

import ledtrace
from ledtrace import I2cTiming, ShiftTiming, Waveform
from ledtrace.capture import AnalogSignal
from ledtrace.specs.grammar import parse_spec


def limits_ns(spec):
    return {limit.rule: float(limit.seconds) * 1e9 for limit in parse_spec(spec).limits_in_force()}


def about(rng, ns, faults):
    """Mostly on the limit or somewhat above it; with the chance `faults`, below it."""
    if rng.random() < faults:
        return round(ns * rng.choice((0.5, 0.9, 0.99, rng.uniform(0.6, 1))), 3)
    return round(ns * rng.choice((1, 1.001, 1.1, rng.uniform(1, 3))) + 0.0005, 3)


def i2c_waveform(rng, spec, address):
    """And the least time that a level, a START or a STOP lasts."""
    limit, faults, waveform = limits_ns(spec), rng.choice((0, 0, 0.05, 0.3)), Waveform()
    port, briefest = waveform.i2c(), []

    def retime():
        low = about(rng, limit["scl-low"], faults)
        high = max(about(rng, limit["scl-high"], faults), about(rng, limit["scl-period"], faults) - low)
        late = rng.choice(
            (low - about(rng, limit["data-setup"], faults), about(rng, limit.get("data-hold-max", 900), 0.7))
        )
        waits = [about(rng, limit[each.name.replace("_", "-")], faults) for each in fields(I2cTiming)[3:]]
        port.timing = I2cTiming(low, high, rng.choice((0, min(abs(late), low - 1))), *waits)
        briefest.append(min(high, *waits))

    for last in rng.choice(((True,), (False, True), (True, True))):
        retime()
        port.send(f"S {address} A")
        for _ in range(rng.randint(0, 2)):
            if rng.random() < 0.3:
                retime()
            port.send(f"{rng.randrange(256):02X} A")
        port.send("P" if last else "")
    return waveform, min(*briefest, shortest_pulse_ns(waveform))


def shift_waveform(rng, spec):
    limit, faults, waveform = limits_ns(spec), rng.choice((0, 0, 0.05, 0.3)), Waveform()
    port, bits = waveform.wait("10us").shift(spec), parse_spec(spec).bits

    def ns(rule):
        return about(rng, limit.get(rule) or 20, faults)

    for _ in range(rng.randint(1, 2)):
        high = ns("clk-high")
        low = max(ns("clk-low"), ns("clk-period") - high)
        setup = rng.choice((ns("data-setup"), high + low - ns("data-hold"), (high + low) / 2))
        setup = min(max(setup, 1), high + low - 1)
        port.timing = ShiftTiming(high, low, setup, ns("clk-to-latch"), ns("latch-width"), 3 * (high + low))
        port.clock("".join(rng.choices("01", k=bits))).latch()
    return waveform, shortest_pulse_ns(waveform)


def pixel_waveform(rng, spec):
    limit, faults, waveform = limits_ns(spec), rng.choice((0, 0, 0.02, 0.2)), Waveform()
    port = waveform.pixels(spec)

    def ns(rule):
        least, most = limit[rule + "-min"], limit.get(rule + "-max", 2 * limit[rule + "-min"])
        beyond = rng.choice((least * 0.99, least * 0.8, most * 1.01, most * 1.1))
        within = rng.choice((least, most, (least + most) / 2, rng.uniform(least, most)))
        return round(beyond if rng.random() < faults else within, 3)

    for _ in range(2):
        for bit in rng.choices("01", k=24):
            port.pulse(ns(f"t{bit}h"), ns(f"t{bit}l"))
        port.rest(round(limit["reset"] * rng.choice((1, 1.001, 2))))
    return waveform, shortest_pulse_ns(waveform)


def shortest_pulse_ns(waveform):
    return min(np.diff(waveform.edges_ns(line)).min(initial=1e9) for line in waveform.capture().signals)


def sampled(rng, waveform, longest_ns):
    """At a random phase, and a round or a crooked rate whose period is under `longest_ns`."""
    rate_hz = int(1e9 / longest_ns * rng.choice((1, 1.3, 2, rng.uniform(1, 4), rng.uniform(4, 30)))) + 1
    if rng.random() < 0.5:
        step = 10 ** (len(str(rate_hz)) - 1)
        rate_hz = -(-rate_hz // step) * step
    return waveform.capture(rate_hz, start=round(rng.uniform(0, min(300, 1e9 / rate_hz)), 3))


def as_a_scope_sees(rng, waveform, edge_ns, sample_ns, noise_V):
    """Each edge passes half the swing at its exact time, and takes `edge_ns` from 30 % to 70 %."""
    capture = waveform.capture(f"{1e9 / sample_ns:.0f}Hz")
    times_ns = (np.arange(capture.end_tick) + rng.random()) * sample_ns
    shape, analog = rng.choice(EDGE_SHAPES), {}
    numbers, memory, step_V = (
        np.random.default_rng(rng.getrandbits(32)),
        rng.choice((1, 1, 4)),
        rng.choice((1e-4, 0.04)),
    )
    for name, signal in capture.signals.items():
        edges_ns, first = np.array(waveform.edges_ns(name)), int(signal.levels[0])
        shares = np.full(len(times_ns), float(first))
        for number, ns in enumerate(edges_ns):
            shares += (-1) ** (first + number) * shape((times_ns - ns) / edge_ns)
        noise = np.convolve(numbers.normal(0, noise_V, len(shares)), [memory**-0.5] * memory, "same")
        volts = np.round((5 * shares + noise) / step_V) * step_V
        analog[name] = AnalogSignal(np.arange(len(volts)), volts.astype(np.float32))
    channels = tuple(replace(channel, analog=True) for channel in capture.channels)
    return replace(capture, channels=channels, signals={}, analog=analog)


EDGE_SHAPES = (
    lambda t: (0.5 + 0.4 * t).clip(0, 1),
    lambda t: 1 - np.exp(-np.maximum(t * np.log(7 / 3) + np.log(2), 0)),  # RC
    lambda t: 0.5 + 0.5 * np.tanh(t * np.log(7 / 3)),
)


def verdicts(capture, spec):
    (device,) = ledtrace.analyze(capture, spec).devices
    return {limit.rule: device.judge(limit) for limit in device.chip.limits_in_force()}


def lies(exact, got):
    """The rules that count more violations than there are, or that let one pass."""
    return {
        rule: (row.verdict, row.line(), exact[rule].line())
        for rule, row in got.items()
        if row.violations > exact[rule].violations
        or row.violations + row.undecided < min(exact[rule].violations, row.count)
    }
