"""One running decoder: the host's side of `wait`, `put`, `register` and `has_channel`."""

import reprlib
import traceback
from typing import Any, cast

from .cursor import Cursor, EndOfSamplesError
from .declaration import Declaration
from .errors import DECODER_FAILURES, DecoderError, Log, describe, place
from .feed import Feed
from .module import SRD_CONF_SAMPLERATE, Host
from .records import RECORD_CLASSES, Listeners, MalformedError, Meta, Packet, Registration, record_of
from .stacks import Arguments

_SAMPLE_MASK = 2**64 - 1  # the host's sample numbers are unsigned, so -1 wraps around
_MOST_WAITS_AFTER_END = 1000


class Unwind(BaseException):
    """Carries one of the shim's errors through a decoder's code, past any `except Exception` in it."""

    def __init__(self, error: Exception) -> None:
        self.error = error


class Instance:
    def __init__(
        self,
        declared: Declaration,
        name: str,
        arguments: Arguments,
        host: Host,
        listeners: Listeners,
        log: Log,
    ) -> None:
        self.declared, self.name, self.arguments = declared, name, arguments
        self.above: Instance | None = None
        self._host, self._listeners, self._log = host, listeners, log
        self._registered: list[Registration] = []
        self._present = (True,) * len(declared.channels)
        self._cursor: Cursor | None = None
        self._waits_after_end = 0
        try:
            self._decoder = cast(Any, declared.decoder_class())
        except DECODER_FAILURES as error:
            raise DecoderError(f"decoder {name} failed in __init__(): {describe(error)}") from error
        self._decoder._shim_instance = self
        if hasattr(declared.decoder_class, "options"):
            self._decoder.options = dict(arguments.options)

    # Calls from the host to the decoder, in this order.

    def connect(self, feed: Feed) -> None:
        self._present = feed.present
        self._cursor = Cursor(feed)

    def send_samplerate(self, samplerate_hz: int) -> None:
        if hasattr(self._decoder, "metadata"):
            self._call("metadata", SRD_CONF_SAMPLERATE, samplerate_hz)

    def start(self) -> None:
        self._call("start")
        self._log.raise_first_fault()
        self._decoder.samplenum, self._decoder.matched = 0, None

    def decode_samples(self) -> None:
        try:
            self._decoder.decode()
        except DECODER_FAILURES as error:
            is_end = isinstance(error, EOFError) and self._host.announces_end
            if self._waits_after_end == 0 and not is_end:
                self._fail(f"at sample {getattr(self._decoder, 'samplenum', 0)}", error)
            # Libsigrokdecode does not report these at all.
            elif not is_end and not isinstance(error, SystemError):
                self._log.warn(f"decoder {self.name} failed after the end of input: {describe(error)}")
        self._flush()

    def _decode_packet(self, start: int, end: int, data: Any) -> None:
        try:
            self._decoder.decode(start, end, data)
        except DECODER_FAILURES as error:
            self._fail(f"at sample {start}", error)

    def _flush(self) -> None:
        if self._host.announces_end and hasattr(self._decoder, "flush"):
            self._call("flush")
        if self.above:
            self.above._flush()

    def _call(self, method: str, *arguments: int) -> None:
        try:
            getattr(self._decoder, method)(*arguments)
        except DECODER_FAILURES as error:
            self._fail(f"in {method}()", error)

    def _fail(self, when: str, error: BaseException) -> None:
        self._log.fault(lambda: f"decoder {self.name} failed {when}: {describe(error)}", error)

    # Calls from the decoder to the host.

    def wait(self, conditions: Any) -> tuple[int, ...]:
        cursor = self._cursor
        if cursor is None:
            raise RuntimeError("wait() is only for the decoder at the bottom of a stack")
        if not self._waits_after_end:
            try:
                self._decoder.matched = cursor.advance(conditions)
            except EndOfSamplesError:
                pass
            else:
                self._decoder.samplenum = cursor.sample
                return cursor.pins()
        raise self._end_of_input(cursor)

    def _end_of_input(self, cursor: Cursor) -> BaseException:
        self._waits_after_end += 1
        if self._waits_after_end > _MOST_WAITS_AFTER_END:
            message = f"decoder {self.name} ignores the end of input, and would hang the real host"
            return Unwind(DecoderError(message + place(traceback.extract_stack())))
        if self._host.announces_end and self._waits_after_end == 1:
            self._flush()  # master does so after each chunk of samples, the last one included
            self._decoder.samplenum = cursor.sample_count
            return EOFError("no more samples")
        return SystemError("wait() was called with no more samples")

    def has_channel(self, index: int) -> bool:
        if not 0 <= index < len(self._present):
            raise IndexError(f"has_channel({index}): the decoder has {len(self._present)} channels")
        return self._present[index]

    def register(self, output_type: int, proto_id: str | None, meta: Any) -> int:
        if output_type not in RECORD_CLASSES:
            raise ValueError(f"register(): no output type {output_type!r}")
        is_meta = RECORD_CLASSES[output_type] is Meta
        if is_meta and not (meta and len(meta) == 3 and meta[0] in (int, float)):
            raise TypeError("register(): OUTPUT_META needs meta=(int or float, name, description)")
        source = self.name if proto_id is None else proto_id
        output = Registration(RECORD_CLASSES[output_type], source, tuple(meta) if is_meta else None)
        if output not in self._registered:
            self._registered.append(output)
        return self._registered.index(output)

    def put(self, start: int, end: int, output_id: int, data: Any) -> None:
        if not (isinstance(start, int) and isinstance(end, int)):
            raise TypeError(f"put() needs ints for sample numbers, not {start!r} and {end!r}")
        if not (isinstance(output_id, int) and 0 <= output_id < len(self._registered)):
            raise ValueError(f"put(): the output {output_id!r} was never registered")
        start, end = start & _SAMPLE_MASK, end & _SAMPLE_MASK
        output = self._registered[output_id]
        if listener := self._listeners.get(output.record_class):
            try:
                listener(record_of(self.declared, output, start, end, data))
            except MalformedError as error:
                self._refuse(start, data, error)
            except Exception as error:  # such as a closed pipe, which is not the decoder's fault
                raise Unwind(error) from None
        if self.above and output.record_class is Packet:
            self.above._decode_packet(start, end, data)

    def _refuse(self, sample: int, data: Any, reason: MalformedError) -> None:
        self._log.fault(
            lambda: (
                f"decoder {self.name} put {reprlib.repr(data)} at sample {sample}: {reason}"
                + place(traceback.extract_stack())
            )
        )
