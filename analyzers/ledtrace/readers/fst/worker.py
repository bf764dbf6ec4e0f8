"""Runs pywellen in a process of its own, so that a damaged file can crash only that.

Run as a script, with the file's path. It writes a line of JSON with the variables, and reads one with the
picks. For each pick it writes a line with a count, that many int64 times, and that many values: a character
for a bit, a float64 for a real.
"""

import json
import os
import sys
from array import array
from typing import Any


def main() -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # pywellen prints messages on standard output

    import pywellen

    waveform = pywellen.Waveform(sys.argv[1], multi_threaded=False)
    variables = list(waveform.all_vars())
    scale = waveform.timescale
    declared = {
        "timescale": scale and [scale.factor, scale.unit.to_exponent()],
        "variables": [[v.full_name, str(v.signal_id), v.bitwidth or 0, _kind(v)] for v in variables],
    }
    output.write(json.dumps(declared).encode() + b"\n")
    output.flush()

    by_code = {str(variable.signal_id): variable for variable in variables}
    for code, bit in json.loads(sys.stdin.readline()):
        is_real = by_code[code].is_real
        times, reals, characters = array("q"), array("d"), bytearray()
        for time, value in by_code[code].signal:
            times.append(time)
            if is_real:
                reals.append(value)
            else:
                characters.append(_character(value, bit))
        output.writelines((b"%d\n" % len(times), times, reals, characters))
        output.flush()


def _kind(variable: Any) -> str:
    """Return the name that a VCD uses for this type of variable."""
    if variable.is_real:
        return "real" if str(variable.var_type).lower() in ("real", "shortreal") else "real_parameter"
    return "wire" if variable.is_bit_vector else "string"


def _character(value: Any, bit: int) -> int:
    """pywellen gives a number if all bits are 0 or 1, and otherwise all the characters."""
    return ord("0") + (value >> bit & 1) if isinstance(value, int) else ord(value[-1 - bit])


if __name__ == "__main__":
    try:
        main()
    except BaseException as error:  # a Rust panic does not derive from Exception
        sys.exit(f"\n{error}")
