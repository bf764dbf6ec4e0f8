"""Verilog models of the shift chips, run in Icarus on random traffic. ledtrace sees only their pins."""

import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import ledtrace
from chips.bench import severities
from needs import tool

SOURCES = Path(__file__).parent / "verilog"
STEPS = 2500
# The spec, with an iref that makes a current in uA equal the model's level; the model; its parameters;
# and the level of the latch pin after its latching edge.
CHIPS = {
    "otc043": ("otc043:iref=255uA:pwdn=gate", "otc043", {"BITS": 24, "GATE_ON": 1}, 1),
    "m1355": ("m1355:iref=255uA", "otc043", {"BITS": 24, "GATE_ON": 1, "GATED": 0}, 1),
    "mbi1009": ("mbi1009:iref=1uA:oe=gate", "mbi1009", {"BITS": 16}, 0),
}


def simulate(folder, model, parameters):
    """For each step: the latch pin, and each chip's word and three levels. NaN stands for x."""
    settings = [f"-Pchain.{name}={value}" for name, value in parameters.items()]
    sources = [SOURCES / "chain.v", SOURCES / f"{model}.v"]
    subprocess.run(
        [tool("iverilog"), "-g2012", f"-DCHIP={model}", *settings, *sources], cwd=folder, check=True
    )
    printed = subprocess.run([tool("vvp"), "a.out"], cwd=folder, check=True, capture_output=True, text=True)
    steps = [line.split()[1:] for line in printed.stdout.splitlines() if line.startswith("step")]
    table = np.array([[int(cell) if cell.isdigit() else np.nan for cell in step] for step in steps])
    return table[:, 0], table[:, 1:].reshape(STEPS, -1, 4)


@pytest.mark.parametrize(("chain", "seed"), [(1, 1), (2, 2), (5, 3)])
@pytest.mark.parametrize("chip", CHIPS)
def test_words_and_currents_equal_the_simulation(tmp_path, chip, chain, seed):
    spec, model, parameters, latched_level = CHIPS[chip]
    latch, held = simulate(tmp_path, model, parameters | {"CHIPS": chain, "STEPS": STEPS, "SEED": seed})
    words, levels = held[:, :, 0], held[:, :, 1:]
    analysis = ledtrace.analyze(tmp_path / "pins.vcd", f"{spec}:chain={chain}", from_time="1ns")

    latching = [step for step, (old, new) in enumerate(pairwise([0, *latch])) if old != new == latched_level]
    assert len(np.unique(words[latching, -1])) > 20
    np.testing.assert_array_equal(np.array(list(analysis.frames.words), float), words[latching])

    samples = analysis.currents_until(f"{STEPS * 10 + 1}ns", "10ns")[3 * chain :]
    predicted = (samples.mA * 1000).round().to_numpy().reshape(levels.shape)
    # One x makes the whole word unknown to ledtrace, while the model still knows the other fields.
    claimed = ~np.isnan(predicted)
    np.testing.assert_array_equal(predicted[claimed], levels[claimed])
    assert claimed[~np.isnan(words)].all()

    assert "chain-out" not in severities(analysis)
    longer = ledtrace.analyze(tmp_path / "pins.vcd", f"{spec}:chain={chain + 1}").findings
    assert f"chain={chain} would explain it" in longer.message[longer.rule == "chain-out"].item()
