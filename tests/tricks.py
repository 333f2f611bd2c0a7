"""Finds the compressed idioms that this project writes as ordinary statements instead.

`python -m tests.tricks PATH...` lists those in some files or folders.
"""

import ast
import re
import sys
from pathlib import Path


def _is_condition(node):
    match node:
        case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.Call(func=ast.Name(id="bool" | "any" | "all" | "isinstance" | "hasattr")):
            return True
    return False


def _is_repeated_by_a_condition(left, right):
    if isinstance(left, ast.List | ast.Tuple):
        return _is_condition(right)
    return bool(re.match(r"f?'(?! ')|f?\"", ast.unparse(left)))


def trick_in(node):
    """What is wrong with one node of a syntax tree, if anything."""
    match node:
        case ast.BinOp(op=ast.Mult()) if _is_repeated_by_a_condition(node.left, node.right):
            return "multiplies text or a list by a condition"
        case ast.For(iter=ast.Subscript(slice=ast.Slice(lower=None, upper=ast.Constant(value=1)))):
            return "loops over at most one item"
        case ast.Expr(value=ast.Tuple() | ast.BoolOp() | ast.IfExp() | ast.ListComp()):
            return "uses an expression as a statement"
        case ast.Assign(targets=[_, _, *_], value=value) if not isinstance(value, ast.Constant):
            return "assigns to several targets"
        case ast.Assign(targets=[ast.Tuple() as targets], value=ast.Tuple() as values):
            if not _is_simultaneous(targets, values):
                return "makes several unrelated assignments"
    return None


def _is_simultaneous(targets, values):
    """Whether a value reads what an earlier target overwrites, as in a swap."""
    for index, target in enumerate(targets.elts):
        while isinstance(target, ast.Subscript):
            target = target.value
        later = [node for value in values.elts[index + 1 :] for node in ast.walk(value)]
        if ast.unparse(target) in map(ast.unparse, later):
            return True
    return False


def tricks_in(path):
    files = sorted(path.rglob("*.py")) if path.is_dir() else [path]
    for file in files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if trick := trick_in(node):
                yield f"{file}:{node.lineno}: {trick}"


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(*tricks_in(Path(argument)), sep="\n")
