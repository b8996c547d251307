"""Putting new words into the spacing of an old line."""

from __future__ import annotations

import re

from ..grammar import NUMBER

# A backslash at the end of a line continues it, and is no part of a word.
_WORD = re.compile(r"(?:[^\s\\]|\\(?![^\S\n]*(?:\n|\Z)))+")


def laid_out(words: list[str], like: str, comment: str | None) -> str:
    """Set `words` in the columns of the text `like`, whose comment stays if `comment` is None."""
    code, mark, old_comment = like.partition(";")
    old_words = list(_WORD.finditer(code))
    text, position = "", 0
    for word, old in zip(words, old_words, strict=False):
        gap = code[position : old.start()]
        if gap and not gap.strip(" "):
            # Numbers keep their right edge, and names their left.
            start = old.end() - len(word) if NUMBER.fullmatch(word) else old.start()
            gap = " " * max(start - len(text), 1 if text else 0)
        text, position = text + gap + word, old.end()
    text += "".join("  " + word for word in words[len(old_words) :])
    trailing = code[old_words[-1].end() :] if old_words else ""
    if comment is None:
        return text + trailing + mark + old_comment
    gap = trailing if mark and trailing and not trailing.strip() else " "
    return f"{text}{gap}; {comment}" if comment else text
