"""The `sigrokdecode` module that decoders import, and the functions that make it importable."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ledtrace_core.errors import SpecError

from .errors import DecoderError

NAME = "sigrokdecode"

# libsigrokdecode's master branch swaps the last two. Using one numbering lets an imported class run on both
# hosts.
OUTPUT_ANN, OUTPUT_PYTHON, OUTPUT_BINARY, OUTPUT_META, OUTPUT_LOGIC = range(5)
SRD_CONF_SAMPLERATE = 10000


@dataclass(frozen=True)
class Host:
    """A version of libsigrokdecode that the shim can emulate."""

    name: str
    announces_end: bool = False  # wait() raises EOFError, and flush() is called
    has_logic_output: bool = False
    is_strict: bool = False  # rejects missing tags, repeated ids, and rows with unknown classes
    reads_path_variable: bool = False  # SIGROKDECODE_PATH


DEFAULT_HOST = "0.5.3"
HOSTS = {
    "0.5.3": Host("0.5.3"),
    "master": Host(
        "master", announces_end=True, has_logic_output=True, is_strict=True, reads_path_variable=True
    ),
}


def host_named(name: str) -> Host:
    if name not in HOSTS:
        raise SpecError(f"no host {name!r}; choose {' or '.join(HOSTS)}.")
    return HOSTS[name]


class _NotRunning:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # a tool that inspects the class
            raise AttributeError(name)
        raise RuntimeError(f"{name}() is not available until the host has created the decoder; use start()")


class Decoder:
    """The base class of every decoder. Like the real one it has four methods and no public data."""

    _shim_instance: Any = _NotRunning()  # replaced by an Instance

    def wait(self, conditions: Any = None, /) -> Any:
        """Advance to the first sample that meets one of the conditions, and return its pins."""
        return self._shim_instance.wait(conditions)

    def put(self, start_sample: int, end_sample: int, output_id: int, data: Any, /) -> None:
        """Send `data` to a registered output."""
        self._shim_instance.put(start_sample, end_sample, output_id, data)

    def register(self, output_type: int, proto_id: str | None = None, meta: Any = None) -> Any:
        """Return the id of an output; `meta` is the (type, name, description) of an OUTPUT_META."""
        return self._shim_instance.register(output_type, proto_id, meta)

    def has_channel(self, index: int, /) -> Any:
        """Whether a signal is assigned to this channel."""
        return self._shim_instance.has_channel(index)


def _missing(name: str) -> Any:
    hint = " on libsigrokdecode 0.5.3; choose the host master" if name == "OUTPUT_LOGIC" else ""
    raise AttributeError(f"module {NAME!r} has no attribute {name!r}{hint}")


_module = ModuleType(NAME, "ledtrace's stand-in for the module that libsigrokdecode gives its decoders.")
vars(_module).update(
    Decoder=Decoder,
    OUTPUT_ANN=OUTPUT_ANN,
    OUTPUT_PYTHON=OUTPUT_PYTHON,
    OUTPUT_BINARY=OUTPUT_BINARY,
    OUTPUT_META=OUTPUT_META,
    SRD_CONF_SAMPLERATE=SRD_CONF_SAMPLERATE,
    __getattr__=_missing,
)


def install(host: str = DEFAULT_HOST) -> None:
    """Make `import sigrokdecode` work from now on. Inside PulseView or sigrok-cli it does nothing."""
    if not _inside_real_host():
        _set_logic_output(host_named(host).has_logic_output)
        sys.modules[NAME] = _module


@contextmanager
def installed(host: Host) -> Iterator[None]:
    """Make `import sigrokdecode` work within the block only."""
    if _inside_real_host():
        raise DecoderError("the shim cannot run inside PulseView or sigrok-cli, which have the real module.")
    earlier, had_logic_output = sys.modules.get(NAME), hasattr(_module, "OUTPUT_LOGIC")
    install(host.name)
    try:
        yield
    finally:
        _set_logic_output(had_logic_output)
        sys.modules.pop(NAME, None)
        if earlier is not None:
            sys.modules[NAME] = earlier


def _inside_real_host() -> bool:
    return NAME in sys.builtin_module_names


def _set_logic_output(offered: bool) -> None:
    if offered:
        vars(_module)["OUTPUT_LOGIC"] = OUTPUT_LOGIC
    else:
        vars(_module).pop("OUTPUT_LOGIC", None)
