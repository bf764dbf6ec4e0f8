"""The analyzers that a session was saved with."""

import json

import pytest

from ledtrace.readers import read_capture
from readers.writers import edited, sampled, write_dsl, write_sal

LINES = sampled(1000, 99, **{name: (0, [50]) for name in "abcd"})
ROLES = [((0, "sda"), (2, "dout")), ((0, "scl"), (2, "clk")), ((2, "data"), (3, "data")), ((2, "latch"),)]
MISSHAPEN = [
    None,
    7,
    "I2C",
    [None],
    [[]],
    {"id": 1},
    [{"id": "i2c", "type": "I2C", "channel": [3], "settings": [3]}],
]


def roles(path):
    return [channel.roles for channel in read_capture(path).channels]


def sal_with(analyzers, folder):
    def add(members):
        meta = json.loads(members["meta.json"])
        meta["data"]["analyzers"] = analyzers
        members["meta.json"] = json.dumps(meta)

    return edited(write_sal(LINES, folder), add)


def dsl_with(text, folder):
    return edited(write_dsl(LINES, folder), lambda members: members.update(decoders=text))


def test_logic_2s_analyzers(tmp_path):
    inputs = {
        "I2C": {"SDA": 0, "SCL": 1},
        "I2S / PCM": {"Clock": 0, "Data": 1},
        "SPI": {"MOSI": 2, "MISO": 0, "Clock": 1, "Enable": 3},
        "Addressable LEDs (Async)": {"LED Channel": 2, "Data": None},
    }
    analyzers = [
        {
            "type": kind,
            "settings": [{"title": t, "setting": {"type": "Channel", "value": n}} for t, n in own.items()],
        }
        for kind, own in inputs.items()
    ]
    analyzers[2]["settings"].append({"title": "Clock", "setting": {"type": "NumberList", "value": 0}})
    assert roles(sal_with(analyzers, tmp_path)) == ROLES


def test_dsviews_decoders(tmp_path):
    decoders = [
        {"id": "1:i2c", "channel": [{"sda": 0}, {"scl": 2}]},
        {"id": "1:pwm", "channel": [{"data": 2}]},
        {"id": "0:spi", "channel": [{"mosi": 4}, {"clk": 2}, {"cs": 6}, {"miso": 0}]},
        {"id": "rgb_led_ws281x", "channel": [{"din": 4}]},
    ]
    assert roles(dsl_with(json.dumps(decoders), tmp_path)) == ROLES


@pytest.mark.parametrize("analyzers", MISSHAPEN)
def test_misshapen_analyzers_do_not_stop_a_read(analyzers, tmp_path):
    assert roles(sal_with(analyzers, tmp_path)) == [()] * 4
    assert roles(dsl_with(json.dumps(analyzers), tmp_path)) == [()] * 4
    assert roles(dsl_with(json.dumps(analyzers)[:-1], tmp_path)) == [()] * 4
