"""Puts each adapter of decoders/ into the wheel, so that a new chip needs no line in pyproject.toml."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ShipAdapters(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # it uses the adapters where they are
            return
        for adapter in Path(self.root).glob("decoders/*/__init__.py"):
            if adapter.parent.name != "ledtrace_core":
                build_data["force_include"][str(adapter.parent)] = f"ledtrace/_decoders/{adapter.parent.name}"
