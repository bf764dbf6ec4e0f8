"""`wait()`, held against the real host."""

import random

import pytest

from srd.oracle import SAMPLENUM, assert_same_output, pd, script, write_sr

CORNERS = {
    "before any wait": "say(self.samplenum, self.matched)",
    "no condition starts at sample 0": "step(); step(); step()",
    "empty conditions": "step({}); step([]); step(None)",
    "no condition after a match on sample 0": "step({0: 'h'}); step()",
    "a list of empty dicts stays put": "step([{}]); step(); step([{}, {}]); step()",
    "an empty dict among others never matches": "step([{}, {0: 'e'}]); step([{}, {'skip': 1}])",
    "sample 0 is no edge": "step([{0: 'r'}, {1: 'f'}, {0: 'e'}])",
    "sample 0 is steady": "step([{0: 'n'}, {1: 'n'}, {0: 'h'}, {1: 'l'}])",
    "a level matches again on the spot": "step({0: 'l'}); step({0: 'l'}); step({0: 'l', 1: 'l'})",
    "an edge matches once": "step({0: 'f'}); step({0: 'f'}); step({0: 'e'})",
    "the edge just matched counts as steady": "step({0: 'f'}); step({0: 'n'})",
    "an edge reached by skipping is spent": "step({'skip': 2}); step({0: 'f'})",
    "steady comes one sample after an edge": "step({0: 'l'}); step({0: 'n', 1: 'h'})",
    "skip 0": "step({'skip': 0}); step({'skip': 0}); step(); step({'skip': 0})",
    "skip from the start": "step({'skip': 1}); step({'skip': 3})",
    "skip to the last sample": "step({'skip': 15}); step({'skip': 0}); step({'skip': 1})",
    "skip beyond the last sample": "say('start'); step({'skip': 16})",
    "a negative skip never matches": "step([{'skip': -1}, {0: 'e'}])",
    "skip ties with an edge": "step([{0: 'f'}, {'skip': 2}, {'skip': 3}, {'skip': 2}])",
    "a timeout starts anew": "step([{0: 'e'}, {'skip': 3}]); step([{2: 'e'}, {'skip': 3}])",
    "skip, then a level": "step({'skip': 3, 0: 'h'})",
    "a level, then skip": "step({0: 'h', 'skip': 3})",
    "an edge, then skip": "step({0: 'e', 'skip': 2})",
    "any word means skip": "step({'jump': 2}); step({'skip': 1, 'more': 2})",
    "only the first letter counts": "step({0: 'falling'})",
    "every condition is judged": "step([{0: 'r'}, {1: 'r'}, {1: 'h'}, {2: 'h'}])",
    "an edge on the last sample": "step({'skip': 12}); step({0: 'r'})",
    "a channel out of range never matches": "step([{3: 'l'}, {-1: 'l'}, {0: 'e'}])",
    "a list that changes between waits": "c = [{0: 'f'}]; step(c); c[0][0] = 'r'; step(c)",
    "writing samplenum moves nothing": "self.samplenum = 9; step({'skip': 1})",
    "the end of input": (
        "for _ in range(2):\n try: step({'skip': 99})\n except Exception as e: say(type(e).__name__)"
    ),
    "no sample can be had again after the end": (
        "for c in ({2: 'n', 1: 'e', 0: 'f', 'skip': 9}, {'skip': 0}, [{}]):\n"
        " try: step(c)\n except SystemError: say('end', self.matched)"
    ),
}


@pytest.mark.parametrize("code", CORNERS.values(), ids=CORNERS)
def test_corner(capture, code):
    assert_same_output("-i", capture, "-P", script(code), SAMPLENUM)


def test_absent_channel(capture):
    code = "say([self.has_channel(n) for n in range(3)]); step([{1: x} for x in 'lhrfen']); step({2: 'r'})"
    result = assert_same_output("-i", capture, "-P", script(code, ":a=B:c=A"), SAMPLENUM)
    assert "(0, 255, 1)" in result.stdout


def random_line(rng, length):
    runs = [str(rng.randrange(2)) * rng.choice([1, 1, 2, 3, 8]) for _ in range(length)]
    return "".join(runs)[:length]


def random_condition(rng):
    keys = rng.sample([0, 1, 2, "skip"], rng.choice([0, 1, 1, 1, 1, 2, 2, 3]))
    return {key: rng.choice([0, 1, 2, 5, 11]) if key == "skip" else rng.choice("lhrfeen") for key in keys}


def random_script(rng):
    # Drawn from a small pool, so that the same conditions come again and the caches are tried too.
    pool = [[random_condition(rng) for _ in range(rng.randrange(4))] for _ in range(12)]
    code = "; ".join(f"step({rng.choice(pool)})" for _ in range(40))
    return script(code, rng.choice(["", "", ":a=C:b=A:c=B", ":a=B:c=B"]))


@pytest.mark.parametrize("seed", range(8))
def test_random_conditions_on_random_lines(tmp_path, seed):
    rng = random.Random(seed)
    capture = write_sr(tmp_path / "random.sr", {name: random_line(rng, 300) for name in "ABC"})
    stacks = [word for _ in range(40) for word in ("-P", random_script(rng))]
    result = assert_same_output("-i", capture, *stacks, SAMPLENUM)
    assert result.stdout.count("\n") > 400


# sigrok-cli cannot set initial levels. These are what libsigrokdecode 0.5.3 gives a C program that does.
@pytest.mark.parametrize(
    ("pins", "code", "samples"),
    [
        ("a=0", "step({0: 'r'}); step({0: 'r'})", [0, 4]),
        ("a=1", "step({0: 'r'})", [4]),
        ("b=1", "step([{0: 'e'}, {1: 'f'}]); step({1: 'e'})", [0, 4]),
        ("a=0", "step({0: 'n'})", [1]),
        ("a=0", "step({0: 'h'}); step({0: 'r'})", [0, 4]),
        ("a=0", "step(); step({0: 'r'})", [0, 4]),
        ("a=0", "step({'skip': 0}); step({0: 'e'})", [0, 2]),
        ("a=0", "step([{}]); step({0: 'r'})", [0, 0]),
        ("a=0", "step({0: 'e', 'skip': 1})", [2]),
    ],
)
def test_an_initial_level_can_make_sample_0_an_edge(capture, pins, code, samples):
    result = pd("-i", capture, "-P", script(code), "--initial-pin", pins, SAMPLENUM)
    assert [int(line.partition("-")[0]) for line in result.stdout.splitlines()] == samples
