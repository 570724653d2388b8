"""Tells what the writer of a line that is not TOML probably got wrong."""

import re

_TEXT_OR_COMMENT = re.compile(r""""[^"]*"|'[^']*'|#.*""")
_WHOLE_LINE = {
    r"^\{\\rtf": "This is rich text. Save the file as plain text.",
    r"^```": "Remove the lines of backticks.",
    r'^[^#]*"[^"#]*\\': "Write a path with / or in single quotes.",
}
# These see a line whose texts are emptied and whose comment is gone.
_OUTSIDE_QUOTES = {
    "[“”„‘’]": "Use straight quotes.",
    "[\u00a0\u202f\u2212\u2013]": "Use plain spaces and minus signs.",
    "[\u200b-\u200f\u2060\ufeff]": "The line holds an invisible character. Type it again.",
    r"^\[.*(?:[^\x00-\x7f]|\w +\w)": 'Put a name with spaces or accents in quotes: [goals."main hall"].',
    r"//|^;|^%": "Start a comment with #.",
    r"^\w+\s*:|\{[^=]*:": "Write key = value.",
    r"=\s*-?\d+,\d": "Write decimals with a point.",
    r"(?<![\w\"])\.\d|\d\.(?![\w\"])": "Write a digit on both sides of the point.",
    r"=\s*(True|False)": "Write true and false in small letters.",
    r"=[\s\[]*\(": "Write points and lists in square brackets.",
    r"\{[^}\[]*$": "Keep a table in braces on one line.",
    r"=\s*[\d.]+\s*[a-df-zA-DF-Z]": "Leave the unit out. All is in metres and seconds.",
    r"=[\s\[]*(?!true\b|false\b|inf\b)[A-Za-z]": "Put text in quotes.",
}


def typing_hint(text: str, error: str) -> str:
    """The likely mistake and the faulty line, to follow tomllib's `error`."""
    if not (found := re.search(r"at line (\d+)", error)):
        return " Close the bracket or quote that is still open." if error.startswith("Un") else ""
    line = text.split("\n")[int(found[1]) - 1].strip()[:500]
    if error.startswith(("Cannot declare", "Cannot overwrite")):
        return f" It is given twice. Remove or rename one.\n  {line[:200]}"
    bare = _TEXT_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else '""', line)
    hints = [hint for pattern, hint in _WHOLE_LINE.items() if re.search(pattern, line)]
    hints += [hint for pattern, hint in _OUTSIDE_QUOTES.items() if re.search(pattern, bare)]
    return f"{' ' + hints[0] if hints else ''}\n  {line[:200]}"
