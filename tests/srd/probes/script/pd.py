"""Runs the Python statements in its `code` option, and reports what the host does as annotations."""

import sigrokdecode as srd


class Decoder(srd.Decoder):
    api_version = 3
    id = "script"
    name = "Script"
    longname = "Scripted probe"
    desc = "Does as its code option says."
    license = "mit"
    inputs = ["logic"]  # noqa: RUF012
    outputs = ["script"]  # noqa: RUF012
    tags = ["Util"]  # noqa: RUF012
    channels = ({"id": "a", "name": "A", "desc": "First"},)
    optional_channels = (
        {"id": "b", "name": "B", "desc": "Second"},
        {"id": "c", "name": "C", "desc": "Third"},
    )
    options = (
        {"id": "code", "desc": "Python in hex, to get past the colons of -P", "default": ""},
        {"id": "count", "desc": "An int", "default": 1},
        {"id": "gain", "desc": "A float", "default": 1.5},
        {"id": "word", "desc": "A string", "default": "x"},
        {"id": "bits", "desc": "A listed int", "default": 8, "values": (7, 8)},
        {"id": "order", "desc": "A listed string", "default": "msb", "values": ("msb", "lsb")},
    )
    annotations = (("note", "Note"), ("side-note", "Side note"), ("other", "Other"))
    annotation_rows = (("asides", "Asides", (1, 2)),)
    binary = (("raw", "Raw"), ("cooked", "Cooked"))
    logic_output_channels = (("out", "Out"),)

    def __init__(self):
        self.calls = [("init", type(self.options).__name__, hasattr(self, "samplenum"))]

    def reset(self):
        self.calls.append("reset")

    def metadata(self, key, value):
        self.calls.append(("metadata", key == srd.SRD_CONF_SAMPLERATE, value))

    def start(self):
        self.calls.append(("start", type(self.options).__name__, hasattr(self, "samplenum")))
        self.ann = self.register(srd.OUTPUT_ANN)
        self.python = self.register(srd.OUTPUT_PYTHON)

    def flush(self):
        self.say("flush")

    def say(self, *values):
        self.put(self.samplenum, self.samplenum, self.ann, [0, [" ".join(map(str, values))]])

    def step(self, *conditions):
        self.say(self.wait(*conditions), self.matched)

    def decode(self):
        names = {"self": self, "srd": srd, "say": self.say, "step": self.step}
        exec(bytes.fromhex(self.options["code"]).decode(), names)
        self.wait({"skip": 2**62})  # returning would end sigrok-cli's other stacks too
