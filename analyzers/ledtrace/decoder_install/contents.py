"""The files of an installed decoder."""

import ast
import re
from functools import cache
from pathlib import Path

import ledtrace_core
from ledtrace.decoder_install.registered import adapter_for, own_files, require_standing_alone
from ledtrace.decoder_install.sources import CORE, Files, with_relative_imports
from ledtrace.specs.registry import built_in_chips
from ledtrace.srd.folders import bundled_folder

# Only a folder that holds this file is ever replaced or removed.
MARKER = "installed-by-ledtrace.txt"

# sigrok, DSView and LogicAnalyzer come with another decoder of this id.
STOCK_NAMESAKES = ("max7219",)

_HIDE_TWIN = """
# The folder {0} holds this decoder too.
# sigrok skips a module that is already imported, so the decoder is listed once.
sys.modules.setdefault("{0}", sys.modules[__name__])
"""


def alias_of(id: str) -> str:
    """A name that is an identifier, and that no other decoder has."""
    return "ledtrace_" + re.sub(r"\W", "_", id)


def folders_of(id: str, aliased: bool) -> dict[str, Files]:
    """A decoder's folders by name. There are two if the id is not a Python identifier: sigrok-cli needs a
    folder named after the id, and LogicAnalyzer needs every folder with a pd.py to be an identifier.

    A decoder with the id of a stock one always gets its alias too, so that a setup works on any machine.
    """
    alias = alias_of(id)
    if id in built_in_chips():
        adapter, shared = (bundled_folder() / id / "__init__.py").read_text("utf-8"), _core()
    else:
        adapter, shared = adapter_for(id), own_files(id) | _core()
    if id in STOCK_NAMESAKES:
        renamed = f'{adapter}Decoder.id = "{alias}"\nDecoder.name += " (ledtrace)"\n'
        folders = {alias: _package(renamed, "pd", shared)}
        if not aliased:
            folders[id] = _package(adapter, "pd", shared)
    elif id.isidentifier():
        folders = {id: _package(adapter, "pd", shared)}
    else:
        folders = {
            id: _package(adapter, "decoder", shared, alias),
            alias: _package(adapter, "pd", shared, id),
        }
    if id not in built_in_chips():
        require_standing_alone(id, next(iter(folders.values())))
    return folders


def _package(adapter: str, module: str, shared: Files, twin: str | None = None) -> Files:
    """Laid out like sigrok's own decoders: the help text in __init__.py, and the class beside it."""
    lines, help_lines = adapter.splitlines(keepends=True), ast.parse(adapter).body[0].end_lineno
    help_text, code = "".join(lines[:help_lines]), "".join(lines[help_lines:]).lstrip()
    offer = f"\nfrom .{module} import Decoder\n"
    opening = help_text + (f"\nimport sys\n{offer}{_HIDE_TWIN.format(twin)}" if twin else offer)
    beside = {path.partition("/")[0].removesuffix(".py") for path in shared}
    note = f"ledtrace {ledtrace_core.__version__} (MIT licence). An upgrade replaces this whole folder.\n"
    return shared | {
        "__init__.py": opening.encode(),
        f"{module}.py": with_relative_imports(code.encode(), beside, depth=1),
        MARKER: note.encode(),
    }


@cache
def _core() -> Files:
    folder = Path(ledtrace_core.__file__).parent
    return {
        f"{CORE}/{source.relative_to(folder).as_posix()}": source.read_bytes()
        for source in sorted(folder.rglob("*.py"))
    }
