"""Python files that move into a decoder's folder, where they must find each other by relative imports."""

import ast
import codecs
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path

CORE = "ledtrace_core"

# Each file's content, by its path from the decoder's folder.
Files = dict[str, bytes]


def write_files(folder: Path, files: Files) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def with_relative_imports(source: bytes, moved: Collection[str], depth: int) -> bytes:
    """`moved` names the top-level modules that are now in the folder; a file directly in it has depth 1."""
    source = source.removeprefix(codecs.BOM_UTF8)
    line_starts = [0, *accumulate(map(len, source.splitlines(keepends=True)))]
    imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    for node in sorted(imports, key=lambda node: (node.lineno, node.col_offset), reverse=True):
        assert node.end_lineno is not None
        assert node.end_col_offset is not None
        start = line_starts[node.lineno - 1] + node.col_offset
        end = line_starts[node.end_lineno - 1] + node.end_col_offset
        source = source[:start] + "; ".join(_relative(node, moved, depth)).encode() + source[end:]
    return source


def _relative(node: ast.Import | ast.ImportFrom, moved: Collection[str], depth: int) -> Iterator[str]:
    if isinstance(node, ast.ImportFrom):
        is_moved = node.level == 0 and (node.module or "").partition(".")[0] in moved
        yield ast.unparse(ast.ImportFrom(node.module, node.names, depth if is_moved else node.level))
        return
    for alias in node.names:
        top = alias.name.partition(".")[0]
        parent, _, last = alias.name.rpartition(".")
        if top not in moved:
            yield ast.unparse(ast.Import([alias]))
            continue
        yield f"from {'.' * depth}{parent} import {last} as {alias.asname or top}"
        if parent and not alias.asname:  # `import a.b` loads b, but binds a
            yield f"from {'.' * depth} import {top}"
