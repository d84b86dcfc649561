"""Tables for the terminal, Markdown and LaTeX."""

import re
from collections.abc import Sequence

_MARKUP = re.compile(r"[\\|*`<&~]|(?<![^\W_])_|_(?![^\W_])|(?<=\])[(:]|(?<=\[)\^")
_BLOCK_START = re.compile(r"^(?:\d+(?=[.)](?: |$))|(?=[#>]|[-+](?: |$)|-[- ]*$))")
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "*": "{*}", "±": r"$\pm$"}
)


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [
        "  ".join(
            cell.rjust(width) if index else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in (header, ["-" * width for width in widths], *rows)
    ]
    return "\n".join(lines)


def gap(cost: float, static: float) -> float | None:
    """The share by which a cost exceeds the static benchmark's, or None if it is infinite."""
    if static == 0:
        return 0.0 if cost == 0 else None
    return cost / static - 1


def markdown_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1
) -> str:
    """A GitHub table: the first `text_columns` to the left, and the rest to the right."""
    rule = ["---" if index < text_columns else "---:" for index in range(len(header))]
    first, *rest = ([_inline(cell) for cell in row] for row in (header, *rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in (first, rule, *rest))


def latex_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A tabular in the style of booktabs: the first column to the left, the rest to the right."""
    first, *rest = (" & ".join(map(_latex_cell, row)) + r" \\" for row in (header, *rows))
    start = rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"
    return "\n".join(
        [start, r"\toprule", first, r"\midrule", *rest, r"\bottomrule", r"\end{tabular}"]
    )


def _latex_cell(text: str) -> str:
    line = " ".join(text.split()).encode(errors="replace").decode().translate(_LATEX)
    return re.sub(r"^-(?=\d)", "$-$", line)


def markdown_text(text: str) -> str:
    """A paragraph of one line that Markdown shows as it is written."""
    return _BLOCK_START.sub(r"\g<0>\\", _inline(text))


def _inline(text: str) -> str:
    line = " ".join(text.split()).encode(errors="replace").decode()  # a file's name may be bytes
    line = _MARKUP.sub(r"\\\g<0>", line)
    # GitHub and Jupyter read what stands between two dollar signs as mathematics.
    return line.replace("$", r"\$") if line.count("$") > 1 else line
