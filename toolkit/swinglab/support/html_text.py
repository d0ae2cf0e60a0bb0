"""The HTML that a notebook shows for an object. All text in it stays text."""

from collections.abc import Iterable, Sequence
from html import escape


def html_block(markup: str) -> str:
    """The classes keep MathJax from typesetting whatever stands between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def html_table(
    title: str,
    lines: Iterable[str],
    rows: Iterable[Sequence[object]],
    header: Sequence[str] = (),
    *,
    code: bool = False,
) -> str:
    """A title and some lines of text above a table, whose cells may be `code`."""

    def row(cells: Sequence[object], tag: str) -> str:
        style = ' style="text-align: left; font-family: monospace"' if code else ""
        return f"<tr>{''.join(f'<{tag}{style}>{escape(str(c))}</{tag}>' for c in cells)}</tr>"

    opening = "<br>".join([f"<b>{escape(title)}</b>", *map(escape, filter(None, lines))])
    head = f"<thead>{row(header, 'th')}</thead>" if header else ""
    body = "".join(row(cells, "td") for cells in rows)
    table = f'<table style="margin-left: 0">{head}<tbody>{body}</tbody></table>' if body else ""
    return html_block(f"<p>{opening}</p>{table}")
