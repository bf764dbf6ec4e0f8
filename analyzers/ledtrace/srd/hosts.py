"""The versions of libsigrokdecode that the shim can stand in for."""

from dataclasses import dataclass

from ledtrace_core.errors import SpecError


@dataclass(frozen=True)
class Host:
    name: str
    announces_end: bool = False  # wait() raises EOFError, and flush() is called
    has_logic_output: bool = False
    is_strict: bool = False  # refuses a decoder with no tags, repeated ids, or a row of unknown classes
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
