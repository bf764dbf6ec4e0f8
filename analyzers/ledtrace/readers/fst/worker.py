"""Runs pywellen in a process of its own, so that a damaged file can crash only that.

Run as a script, with the file's path. It writes a line of JSON with the variables, and reads one with the
picks. For each pick it writes a line with a count, that many int64 times, and that many value characters.
"""

import json
import sys
from array import array
from typing import Any


def main() -> None:
    import pywellen

    output = sys.stdout.buffer
    waveform = pywellen.Waveform(sys.argv[1], multi_threaded=False)
    variables = [variable for variable in waveform.all_vars() if variable.is_bit_vector]
    scale = waveform.timescale
    declared = {
        "timescale": scale and [scale.factor, scale.unit.to_exponent()],
        "variables": [[v.full_name, str(v.signal_id), v.bitwidth] for v in variables],
    }
    output.write(json.dumps(declared).encode() + b"\n")
    output.flush()

    by_code = {str(variable.signal_id): variable for variable in variables}
    for code, bit in json.loads(sys.stdin.readline()):
        times, characters = array("q"), bytearray()
        for time, value in by_code[code].signal:
            times.append(time)
            characters.append(_character(value, bit))
        output.write(b"%d\n%b%b" % (len(times), times.tobytes(), bytes(characters)))
        output.flush()


def _character(value: Any, bit: int) -> int:
    """pywellen gives a number if all bits are 0 or 1, and otherwise all the characters."""
    return ord("0") + (value >> bit & 1) if isinstance(value, int) else ord(value[-1 - bit])


if __name__ == "__main__":
    try:
        main()
    except BaseException as error:  # a Rust panic is no Exception
        sys.exit(f"\n{error}")
