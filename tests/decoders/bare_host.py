"""The least hosts that run our decoders, for any Python 3 with no site-packages.

Each behaves as the program of its name does, by that program's source. The script reads a job as JSON, and
prints each decoder's declaration and each capture's annotations likewise.
"""

import ast
import builtins
import importlib
import json
import os
import sys
import types
from importlib.machinery import SourceFileLoader


class Sigrok:
    """libsigrokdecode 0.5.3. `changes` are [sample, levels], and the last of them is the last sample."""

    first_sample = 0

    def run(self, samplerate, changes):
        self.options = {option["id"]: option["default"] for option in type(self).options}
        self.changes = [(self.first_sample + sample, tuple(levels)) for sample, levels in changes]
        self.samplenum, self.now, self.index, self.drawn = 0, self.first_sample, 0, []
        self.begin(samplerate)
        try:
            self.decode()
        except SystemError as error:
            if error.args:
                raise
        return self.drawn

    def begin(self, samplerate):
        self.metadata("rate", samplerate)
        self.start()

    def register(self, kind):
        return kind

    def put(self, start, end, kind, data):
        if kind == "annotation":
            self.drawn.append([start, end, data[0], data[1]])

    def wait(self, conditions):
        if conditions != {"skip": 0}:
            alarm = self.now + conditions[-1].get("skip", float("inf"))
            self.advance(alarm)
        self.samplenum = self.now
        return self.changes[self.index][1]

    def advance(self, alarm):
        if self.index + 1 == len(self.changes):
            self.stop()
        sample, levels = self.changes[self.index + 1]
        if alarm < sample:
            self.now = alarm
            return
        is_edge = levels != self.changes[self.index][1]
        self.now, self.index = sample, self.index + 1
        if not is_edge and alarm > sample:
            self.stop()

    def stop(self):
        raise SystemError


class DSView(Sigrok):
    first_sample = 10**9  # of a decode region
    pins = None

    def wait(self, conditions):
        levels = super().wait(conditions)
        # It fills the same tuple anew, which Python allows only while nobody else has it.
        if self.pins is not None and sys.getrefcount(self.pins) > 2:
            raise SystemError("bad argument to internal function")
        self.pins, self.matched = tuple(iter(levels)), 1  # a bit mask, and no tuple
        return self.pins

    def put(self, start, end, kind, data):
        if kind == "annotation":
            assert 1 <= len(data[1]) <= 10, "its array has ten places"
            assert not any(text.startswith("@") for text in data[1]), "that marks a number"
        super().put(start, end, kind, data)

    def stop(self):
        self.last_samplenum = self.changes[-1][0] + 1
        self.end()
        self.put = None  # wait() fails only when the session is destroyed
        raise SystemError


class LogicAnalyzer(Sigrok):
    def begin(self, samplerate):
        names = [channel["name"] for channel in self.channels + self.optional_channels]
        assert len(set(names)) == len(names), "it assigns channels by name"
        for option in type(self).options:
            assert option["default"] in option.get("values", [option["default"]]), "or it will not start"
        self.start()
        self.reset()
        self.metadata("rate", samplerate)

    def wait(self, conditions):
        if conditions == {"skip": 0}:
            self.samplenum = -1
            return self.changes[0][1]
        assert conditions[-1].get("skip", 0) < max(2**31, self.changes[-1][0]), "a skip has 32 bits"
        return super().wait(conditions)

    def stop(self):
        raise Exception("Terminated")


class Backwards(dict):
    """Before Python 3.6 a dict has no order. This one has the order that its writer least expects."""

    def __iter__(self):
        return reversed(list(dict.keys(self)))

    def keys(self):
        return dict.fromkeys(iter(self)).keys()

    def values(self):
        return [self[key] for key in self]

    def items(self):
        return [(key, self[key]) for key in self]


class TurnDicts(ast.NodeTransformer):
    def generic_visit(self, node):
        super().generic_visit(node)
        is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "dict"
        if is_call or isinstance(node, (ast.Dict, ast.DictComp)):
            return ast.Call(ast.Name("Backwards", ast.Load()), [node], [])
        return node


def turn_dicts_in(folder):
    get_code, compiled = SourceFileLoader.get_code, {}

    def turned(loader, name):
        if not loader.path.startswith(folder):
            return get_code(loader, name)
        source = loader.get_data(loader.path)
        if source not in compiled:
            tree = ast.fix_missing_locations(TurnDicts().visit(ast.parse(source)))
            compiled[source] = compile(tree, loader.path, "exec")
        return compiled[source]

    builtins.Backwards, SourceFileLoader.get_code = Backwards, turned


def load_all(folder, host):
    names = sorted(os.listdir(folder))
    if host is LogicAnalyzer:
        names = [name for name in names if os.path.exists(os.path.join(folder, name, "pd.py"))]
        assert all(name.isidentifier() for name in names), "it writes `import NAME`"
    sys.path.insert(0, folder)
    return [importlib.import_module(name).Decoder for name in names if name not in sys.modules]


def main(folder, host, captures, unordered_dicts=False):
    host = globals()[host]
    sys.modules["sigrokdecode"] = types.SimpleNamespace(
        Decoder=host, OUTPUT_ANN="annotation", OUTPUT_PYTHON="python", SRD_CONF_SAMPLERATE="rate"
    )
    if unordered_dicts:
        turn_dicts_in(folder)
    decoders = load_all(folder, host)
    declared = [[each.id, each.options, each.annotations, each.annotation_rows] for each in decoders]
    classes = {each.id: each for each in decoders}
    kept = {each.id: each() for each in decoders}  # LogicAnalyzer has one object for all its runs
    drawn = [(kept[id] if host is LogicAnalyzer else classes[id]()).run(*rest) for id, *rest in captures]
    sys.stdout.write(json.dumps([declared, drawn]))


if __name__ == "__main__":
    main(**json.load(sys.stdin))
