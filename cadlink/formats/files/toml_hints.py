"""Say what is wrong with a line that is not TOML, in the words of someone who typed it."""

import re
import tomllib

_KEY = r"""(?:^|[{,])\s*([^\s="'{}\[\],][^="{}\[\],]*?)\s*="""
_VALUE = r"""(?:=|\[|,)\s*([^\s"'{}\[\],][^{}\[\],]*?)\s*(?=$|[,}\]])"""
_PLAIN_VALUE = r"true|false|[+-]?(?:inf|nan|(?:0|[1-9][\d_]*)(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?)"
_LONGEST_SHOWN = 100


def _without_text(line: str) -> str:
    """With its quoted parts emptied, and without its comment."""
    return re.sub(r"""(?<!\w)("(?:[^"\\]|\\.)*"|'[^']*')""", '""', line).partition("#")[0].strip()


def _number_hint(value: str) -> str | None:
    if re.fullmatch(r"[+-]?(\.\d+|\d+\.)", value):
        return f"A decimal point needs a digit on both sides: write {float(value)!r}."
    if re.fullmatch(r"[+-]?0\d+(\.\d+)?", value):
        return f"A number cannot start with a nought: write {float(value):g}."
    if re.fullmatch(r"[−–—][\d.]+", value):
        return f"That is a dash, and not a minus sign: write -{value[1:]}."
    return None


def _value_hint(bare: str) -> str | None:
    for value in re.findall(_VALUE, bare):
        if "=" in value or re.fullmatch(_PLAIN_VALUE, value):
            continue
        if hint := _number_hint(value):
            return hint
        if value.casefold() in ("true", "false"):
            return f"Write {value.casefold()} in small letters."
        if re.fullmatch(r"[-+\d.]+(\s+[-+\d.]+)+", value) and "[" in bare:
            return "The items of a list need commas between them."
        if re.fullmatch(r"\(.*|.*\)", value) and re.search(r"=\s*\([^()]*,", bare):
            return "A list goes in square brackets, as in [0, 40]."
        quoted = f"'{value}'" if '"' in value and "'" not in value else '"' + value.replace('"', '\\"') + '"'
        return f"Names, arithmetic and numbers with units go in quotes: write {quoted}."
    return None


def _line_hint(line: str) -> str | None:
    bare = _without_text(line)
    if re.search("[“”„‘’«»]", bare):
        return 'Use straight quotes ("), not the curly ones of a word processor.'
    if wide := re.search("[！-～、]", bare):
        return f'"{wide[0]}" is a full-width sign. Type the plain one.'
    if bare.startswith(("//", ";", "%")):
        return "A comment starts with #."
    for key in re.findall(_KEY, bare):
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", key):
            return f'Quote the name: "{key}" = ... Without quotes it may have only A to Z, digits, _ and -.'
    if "=" not in bare and not bare.startswith(("[", "]", '"')):
        return "Each line needs the form name = value."
    if comma := re.search(r"=\s*([+-]?\d+),(\d+)\s*(?=$|[,}])", bare):
        if len(comma[2]) == 3:
            return (
                f"Use a decimal point, and no mark for thousands: write {comma[1]}.{comma[2]} or {comma[1]}{comma[2]}."
            )
        return f"Use a decimal point: write {comma[1]}.{comma[2]}."
    if re.search(r'=\s*"[^"]*\d""\s*$', line.partition("#")[0]):
        return 'An inch mark inside quotes ends them. Write in, as in "2 ft 6 in".'
    if "\\" in line and re.search(r'"[^"]*\\[^"\\btnfruU]', line):
        return "Inside double quotes, write a backslash twice."
    if re.search(r'""\s+""', bare):
        return "The items of a list need commas between them."
    if bare.endswith("="):
        return "It needs a value after the equals sign."
    if re.search(r"""[=\[,]\s*"(?!")""", bare):
        return "A quote is not closed."
    return None if bare.startswith("[") and "=" not in bare else _value_hint(bare)


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _unclosed(lines: list[str]) -> int | None:
    """The last of these lines that opens a bracket which none of them closes."""
    opened: list[int] = []
    for number, line in enumerate(lines):
        for sign in re.findall(r"[\[\]{}]", _without_text(line)):
            if sign in "[{":
                opened.append(number)
            elif opened:
                opened.pop()
    return opened[-1] if opened else None


def explain(text: str, error: tomllib.TOMLDecodeError) -> str:
    """What follows "is not valid TOML"."""
    lines, found = text.rstrip().split("\n"), re.search(r"line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) - 1 if found else len(lines) - 1
    line = lines[number]
    if _is_toml(line) and _is_toml("\n".join(lines[:number])):
        hint = "This name stands twice. Keep one."
    elif not (hint := _line_hint(line) or "") and (start := _unclosed(lines[: number + 1])) is not None:
        number, line, hint = start, lines[start], "A bracket or a brace is not closed. A brace closes on its own line."
    return " ".join(
        filter(None, [f"line {number + 1}: {hint or f'{error}.'}", "The line reads:", line.strip()[:_LONGEST_SHOWN]])
    )
