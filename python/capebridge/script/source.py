"""A script's text, where it comes from, and what can be told of it without running it."""

import ast
import builtins
import dis
import hashlib
import linecache
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import CodeType

from capebridge.loading import modules
from capebridge.loading.watch import WatchedFile, depend_on
from capebridge.script.directives import DWSIM, IRONPYTHON_2, Directives, directives_in
from capebridge.script.dwsim.namespaces import is_dwsims
from capebridge.script.python2 import meaning, syntax
from capebridge.standard.errors import InputError
from capebridge.text import LARGEST_FILE

PORT_NAME = re.compile(r"([io])([me])s([1-9]\d?)")
"""ims1 is the first inlet for material, oes1 the first outlet for energy."""


@dataclass(frozen=True)
class Source:
    text: str
    file: str
    """The name that tracebacks show."""

    @classmethod
    def stored(cls, code: str) -> "Source":
        if len(code) > LARGEST_FILE:
            raise InputError(f"The code may be at most {LARGEST_FILE // 2**20} MiB.")
        text = code.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
        # There is no such file, but debuggers take any name that is not absolute for a library's.
        return cls(text, str(Path(f"/stored-script-{digest}").absolute()))

    @classmethod
    def linked(cls, path: Path) -> "Source":
        try:
            if path.stat().st_size > LARGEST_FILE:
                raise InputError(f"{path} may be at most {LARGEST_FILE // 2**20} MiB.")
            depend_on([file := WatchedFile(path)])
            return cls(modules.decode_source(file.read()), str(path))
        except OSError as error:
            raise InputError(f"The script {path} cannot be read: {error.strerror}.") from None
        except UnicodeDecodeError:
            raise InputError(f"The script {path} is not text. Save it as UTF-8.") from None

    @cached_property
    def code(self) -> CodeType:
        if not self.is_python2:
            return modules.compiled(self.text, self.file)
        # Tracebacks show the text as it was written.
        linecache.cache[self.file] = len(self.text), None, self.text.splitlines(True), self.file
        tree = meaning.adapted(ast.parse(self._python3, self.file))
        return compile(tree, self.file, "exec", dont_inherit=True)

    @cached_property
    def _python3(self) -> str:
        return syntax.as_python3(self.text, self.file)

    @cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self._python3, self.file)

    @cached_property
    def nodes(self) -> list[ast.AST]:
        return list(ast.walk(self.tree))

    @cached_property
    def names(self) -> set[str]:
        return {node.id for node in self.nodes if isinstance(node, ast.Name)}

    @cached_property
    def is_python2(self) -> bool:
        is_marked = IRONPYTHON_2 in self.directives
        return is_marked or self._python3 != self.text or meaning.has_old_calls(self.nodes)

    @cached_property
    def leaks(self) -> list[str]:
        """Warnings of the names that a list comprehension would have changed in Python 2."""
        return list(meaning.leaks(self.tree))

    @cached_property
    def is_dwsim(self) -> bool:
        """Whether it imports a part of DWSIM, or came out of one of its flowsheets."""
        named = [package for package, _ in self.imports()]
        for node in self.nodes:
            match node:
                case ast.Call(ast.Attribute(ast.Name("clr")), [ast.Constant(str(assembly)), *_]):
                    named.append(assembly)
        is_marked = DWSIM in self.directives
        return is_marked or any(map(is_dwsims, named)) or "DWSIM" in self.names

    @cached_property
    def directives(self) -> Directives:
        return directives_in(self.text)

    @cached_property
    def functions(self) -> list[str]:
        return [node.name for node in self.tree.body if isinstance(node, ast.FunctionDef)]

    @cached_property
    def idle_functions(self) -> list[str]:
        """Its functions, if the rest of the script uses neither them nor an outlet."""
        rest = (each for each in self.tree.body if not isinstance(each, ast.FunctionDef))
        for node in (node for statement in rest for node in ast.walk(statement)):
            match node:
                case ast.Name(name) if name in self.functions or _is_outlet(name):
                    return []
                case ast.Attribute(_, "GetFlowsheetSimulationObject" | "GetObject"):
                    return []
        return self.functions

    @property
    def is_configured(self) -> bool:
        """Whether it is written for AmsterCHEM's unit."""
        has_ports = any(map(PORT_NAME.fullmatch, self.unbound_names))
        return {"Configure", "Calculate"} <= set(self.functions) and not has_ports

    @cached_property
    def unbound_names(self) -> list[str]:
        """The global names that the script may read before it has set them, in order."""
        bound, read = set(vars(builtins)), list[str]()
        inner = [each for code in _codes_in(self.code) for each in dis.get_instructions(code)]
        bound.update(each.argval for each in inner if each.opname == "STORE_GLOBAL")
        # Functions and classes run later, and so see all that the top level sets.
        for each in (*dis.get_instructions(self.code), *inner):
            if each.opname in ("STORE_NAME", "STORE_GLOBAL"):
                bound.add(each.argval)
            elif each.opname in ("LOAD_NAME", "LOAD_GLOBAL") and each.argval not in bound:
                read.append(each.argval)
        return list(dict.fromkeys(read))

    @property
    def is_flat(self) -> bool:
        has_class = any(isinstance(node, ast.ClassDef) and node.bases for node in self.nodes)
        return not has_class or any(map(PORT_NAME.fullmatch, self.unbound_names))

    def imports(self) -> Iterator[tuple[str, ast.Import | ast.ImportFrom]]:
        """Each import statement, under the name of each top-level package in it."""
        for node in self.nodes:
            if isinstance(node, ast.Import):
                yield from ((alias.name.partition(".")[0], node) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0], node


def _is_outlet(name: str) -> bool:
    return name.startswith("o") and bool(PORT_NAME.fullmatch(name))


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes_in(constant)
