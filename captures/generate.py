"""Regenerates the example captures, all of which are synthetic: `python captures/generate.py [FOLDER]`."""

import sys
from pathlib import Path

from drawings import EXAMPLES

from ledtrace import Waveform, analyze
from ledtrace.decoder_install.contents import STOCK_NAMESAKES, alias_of


def pulseview_setup(waveform: Waveform, chip_id: str) -> str:
    """What makes PulseView open the capture with its decoder in place."""
    device = analyze(waveform.capture(), chip_id).devices[0]
    # PulseView aborts on a setup that gives channels to a stock decoder that has none.
    decoder_id = alias_of(chip_id) if chip_id in STOCK_NAMESAKES else chip_id
    lines = ["[General]", "decode_signals=1", "", "[decode_signal0]", f"name={chip_id}", "enabled=true"]
    lines += ["decoders=1", f"decoder0\\id={decoder_id}", "decoder0\\options=0"]
    lines.append(f"channels={len(device.chip.pins)}")
    for index, pin in enumerate(device.chip.pins):
        lines += [f"channel{index}\\name={pin.label}", f"channel{index}\\initial_pin_state=2"]
        lines.append(f"channel{index}\\assigned_signal_name={device.wiring.get(pin.key, '')}")
    return "\n".join([*lines, ""])


def generate(folder: Path) -> None:
    for file, (draw, samplerate) in EXAMPLES.items():
        waveform = draw()
        setup = pulseview_setup(waveform, file.partition("_")[0])
        waveform.save(folder / file, samplerate).with_suffix(".pvs").write_bytes(setup.encode())


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
