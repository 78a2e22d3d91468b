"""Finds the templates in the source, and the words that are not in one.

python -m tools.templates colidx/vendors    lists the strings there that look like loose words
"""

import ast
import re
import sys
from pathlib import Path

KIND_TEMPLATES = ("title", "message", "advice", "summary", "detail")
# The positions of a call's templates.
TEMPLATES = {"Text": (0,), "plural": (1, 2), "counted": (1, 2), "some": (1,), "Kind": (2, 3, 4)}
TEMPLATES["saying"] = (0,)
MAKERS = ("text.py", "plurals.py", "finding.py")  # which pass templates on
WORDS = re.compile(r"(?<![\w{.-])[A-Za-z][a-z]*,? [a-z]{2,}(?![\w}])")


def modules(root):
    for path in [root] if root.is_file() else sorted(root.rglob("*.py")):
        yield path, ast.parse(path.read_text("utf-8"))


def template_calls(tree):
    """Each call that takes templates: its name, those arguments, and the call."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and (name := _called(node)) in TEMPLATES:
            given = [node.args[n] for n in TEMPLATES[name] if n < len(node.args)]
            named = KIND_TEMPLATES if name in ("Kind", "saying") else ()
            yield name, given + [k.value for k in node.keywords if k.arg in named], node


def _called(call):
    return ast.unparse(call.func).rpartition(".")[2]


def not_written_out(root):
    """Templates that are computed, so that no translator could be given them."""
    return [
        f"{path}:{template.lineno}"
        for path, tree in modules(root)
        if path.name not in MAKERS
        for _, templates, _ in template_calls(tree)
        for template in templates
        if not isinstance(template, ast.Constant)
    ]


def loose_words(root):
    """Strings of several words that are neither a template nor a docstring."""
    for path, tree in modules(root):
        known = {id(t) for _, templates, _ in template_calls(tree) for t in templates}
        known |= {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            is_string = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_string and id(node) not in known and WORDS.search(node.value):
                yield f"{path}:{node.lineno}: {node.value[:70]!r}"


if __name__ == "__main__":
    for root in map(Path, sys.argv[1:]):
        print(*(f"{place}: a computed template" for place in not_written_out(root)), sep="\n")
        print(*loose_words(root), sep="\n")
