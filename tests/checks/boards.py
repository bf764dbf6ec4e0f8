"""Small boards and captures whose right answers can be read off the datasheets."""

import json
from pathlib import Path

from ledtrace import I2cTiming, ShiftTiming, Waveform

STRIP = '[devices.strip]\nchip = "m1355"\nchain = 2\nleds = { 0.OUT1 = "blue" }\n'
STATUS = '[devices.status]\nchip = "sgm31323"\nleds = { D1 = "red" }\n'
TOO_FAST = ShiftTiming(clk_high=500, clk_low=500, data_setup=300)


def strip(timing=None):
    """Two M1355 at 20 mA full scale: 20 + 4 mA from about 0.1 ms, then 8 + 20 + 20 mA from about 1.1 ms."""
    waveform = Waveform()
    chain = waveform.shift("m1355", timing)
    chain.frame(0xFF0000, 0x000033)
    waveform.wait(1_000_000 - waveform.now_ns)
    chain.frame(0x660000, 0x00FFFF)
    return waveform.wait(2_000_000 - waveform.now_ns)


def status(*writes, timing=None):
    """An SGM31323. By default D1 flashes at 24 mA for half of 1.024 s, and D2 is steady at 2 mA."""
    waveform = Waveform()
    bus = waveform.i2c(timing or I2cTiming())
    for write in writes or ((0, 0x18), (6, 0xBF), (7, 0x0F), (1, 0x06), (2, 0x80), (4, 0x06)):
        bus.write(0x30, *write)
    return waveform


def write_board(text, folder="."):
    path = Path(folder, "ledtrace.toml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"version = 1\n{text}", encoding="utf-8")
    return path


def checked(cli, board, waveform, *flags):
    """The exit code, and the capture's part of the JSON."""
    write_board(board)
    waveform.save("board.vcd")
    result = cli("check", "board.vcd", "--format", "json", *flags)
    assert result.exit_code != 2, result.output
    return result.exit_code, json.loads(result.stdout)["captures"][0]


def entry(table, keys):
    """`keys` are separated by semicolons."""
    return f"[[{table}]]\n" + "\n".join(key.strip() for key in keys.split(";")) + "\n"
