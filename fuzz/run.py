"""Fuzz one parser with atheris, from the repository's root:

    pip install atheris
    python fuzz/run.py vcd -max_total_time=600

The targets are in tests/readers/fuzz_targets.py; the other arguments are libFuzzer's.
An input that fails the check is saved as crash-*. Pass that file after the target to run it again.
"""

import importlib
import pkgutil
import random
import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

with atheris.instrument_imports(include=["ledtrace"]):
    import ledtrace.readers

    for module in pkgutil.walk_packages(ledtrace.readers.__path__, "ledtrace.readers."):
        importlib.import_module(module.name)
    from readers.fuzz_targets import TARGETS, check, seeds


def overwrite_bytes(data: bytes, max_size: int, seed: int) -> bytes:
    """Keep an FST's length. Otherwise the check of its blocks stops nearly every input before pywellen."""
    choices, changed = random.Random(seed), bytearray(data or b"\0")
    for _ in range(choices.randint(1, 4)):
        changed[choices.randrange(len(changed))] = choices.choice((0, 1, 0x7F, 0xFF, choices.randrange(256)))
    return bytes(changed[:max_size])


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"usage: {sys.argv[0]} {'|'.join(TARGETS)} [libFuzzer arguments]")
    program, target, *arguments = sys.argv
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if all(argument.startswith("-") for argument in arguments):
            (folder / "seeds").mkdir()
            for number, seed in enumerate(seeds(target, folder)):
                (folder / "seeds" / str(number)).write_bytes(seed)
            arguments.append(str(folder / "seeds"))
        options = {"custom_mutator": overwrite_bytes} if target == "fst" else {}
        atheris.Setup(
            [program, "-timeout=10", *arguments], lambda data: check(target, data, folder), **options
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
