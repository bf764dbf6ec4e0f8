"""An analyzer that stalls or falls behind. A pipe of our own stands in for it."""

import os
import threading
import time
from fractions import Fraction
from types import SimpleNamespace

from ledtrace.api import devices_for
from ledtrace.watch import run
from ledtrace.watch.pipe import SamplePipe
from ledtrace.watch.watcher import StreamFormat, Watcher


def findings_with(send, duration_s):
    """`send` gets the descriptor to write 1,000 samples a second to."""
    reading, writing = os.pipe()
    watcher = Watcher(
        StreamFormat("demo", Fraction(1000)), devices_for(["i2c_timing:scl=D0:sda=D1"], None, "-")
    )
    sender = threading.Thread(target=send, args=[writing])
    pipe = SamplePipe(reading)
    sender.start()
    run.Run(watcher, pipe, SimpleNamespace(stop=pipe.close), duration_s, None).until_end(lambda: None)
    sender.join()
    os.close(writing)
    return {each.rule: each for each in watcher.outcome().findings}


def test_an_analyzer_that_stalls_ends_the_run(monkeypatch):
    monkeypatch.setattr(run, "STALLED_S", 0.5)
    finding = findings_with(lambda pipe: os.write(pipe, b"\3" * 250), Fraction(60))["ended-early"]
    assert finding.severity == "error"
    assert "only 250 ms of the 1 min 0 s asked for was watched. sigrok-cli sent no samples" in finding.message


def test_samples_that_come_slower_than_real_time_are_reported(monkeypatch):
    def send_slowly(pipe):
        for _ in range(10):
            os.write(pipe, b"\3" * 10)
            time.sleep(0.08)

    monkeypatch.setattr(run, "_MOST_LAG_S", 0.1)
    found = findings_with(send_slowly, Fraction(1, 10))
    assert "sigrok-cli fell behind real time: only 100 ms of samples came in" in found["fell-behind"].message
    assert "ended-early" not in found
