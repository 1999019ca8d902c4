"""Text for the elements that render Markdown."""

import re

_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Escape Markdown. Links and emoji codes are found after unescaping, so an invisible character breaks those."""
    text = re.sub(
        r"(://|@|\bwww(?=\.)|:(?=[\w+-]+:(?!\d)))", lambda match: match[0][0] + _WORD_JOINER + match[0][1:], text
    )
    return re.sub(r"([\\`*_{}\[\]<>#$|~&!:=]|(?<![^\n])[-+]|(?<=\d)[.)](?= ))", r"\\\1", text).replace("\n", "  \n")


def swatch(colour: str, markdown: str, mark: str = "●") -> str:
    """An entry of a legend."""
    return f':color[{mark}]{{foreground="{colour}"}} {markdown}'
