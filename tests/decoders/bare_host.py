"""The least host that runs one of our decoders, for any Python 3 with no site-packages.

Reads [folder, id, sample rate, [[sample, levels], ...]] as JSON, and prints the annotations likewise.
"""

import importlib
import json
import sys
import types

folder, name, samplerate, changes = json.load(sys.stdin)
annotations = []


class Decoder:
    samplenum = index = 0

    def register(self, kind):
        return kind

    def put(self, start, end, kind, data):
        if kind == "annotation":
            annotations.append([start, end, data[1]])

    def wait(self, conditions):
        if conditions == {"skip": 0}:
            return changes[0][1]
        alarm = self.samplenum + conditions[-1].get("skip", float("inf"))
        if self.index + 1 == len(changes):
            raise SystemExit
        self.samplenum = min(alarm, changes[self.index + 1][0])
        self.index += self.samplenum == changes[self.index + 1][0]
        return changes[self.index][1]


sys.modules["sigrokdecode"] = types.SimpleNamespace(
    Decoder=Decoder, OUTPUT_ANN="annotation", OUTPUT_PYTHON="python", SRD_CONF_SAMPLERATE="rate"
)
sys.path.insert(0, folder)
decoder = importlib.import_module(name).Decoder()
decoder.options = {option["id"]: option["default"] for option in decoder.options}
decoder.metadata("rate", samplerate)
decoder.start()
try:
    decoder.decode()
except SystemExit:
    json.dump(annotations, sys.stdout)
