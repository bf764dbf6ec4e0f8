"""Stacks on `script` or on itself: shows each packet, passes it on, and fails on "boom"."""

import sigrokdecode as srd


class Decoder(srd.Decoder):
    api_version = 3
    id = "upper"
    name = "Upper"
    longname = "Stacked probe"
    desc = "Shows the packets that it gets."
    license = "mit"
    inputs = ["script"]  # noqa: RUF012
    outputs = ["script"]  # noqa: RUF012
    tags = ["Util"]  # noqa: RUF012
    annotations = (("packet", "Packet"),)

    def reset(self):
        pass

    def metadata(self, key, value):
        self.samplerate = value

    def start(self):
        self.ann = self.register(srd.OUTPUT_ANN)
        self.python = self.register(srd.OUTPUT_PYTHON)

    def flush(self):
        self.put(0, 0, self.ann, [0, ["flush"]])

    def decode(self, start, end, data):
        if data == "boom":
            raise KeyError(data)
        self.put(start, end, self.python, [data])
        seen = (data, getattr(self, "samplerate", None), self.samplenum, hasattr(self, "options"))
        self.put(start, end, self.ann, [0, [repr(seen)]])
