"""Rewrite a filter so that whatever it uses as a number goes through a function of ours.

That is `as_number`, or `as_code` where it only asks whether two values are equal.
"""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gisplan.layers import numbers
from gisplan.layers.layer import Request, match

TEXT = r"'(?:[^']|'')*'"
_NUMBER = r"0x[0-9a-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|true|false"
_TOKEN = re.compile(
    rf"""(?is)--[^\n]*|/\*.*?\*/|{TEXT}|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^]]*]"""
    rf"|(?:{_NUMBER})(?!\w)|\w+|[<>!=]=|<>|<<|>>|\|\||\S"
)
_ORDER = {"<", "<=", ">", ">=", "BETWEEN"}
_ARITHMETIC = {"+", "-", "*", "/", "%", "&", "|", "<<", ">>"}
_EQUALITY = {"=", "==", "<>", "!=", "IN", "NOT"}
_PATTERN = {"LIKE", "GLOB", "ESCAPE"}
_OPERATORS = _ORDER | _ARITHMETIC | _PATTERN | {"=", "==", "<>", "!=", "IS", "IN", "NULL"}
_LOGIC = {"AND", "OR", "NOT", "WHEN"}
_KEYWORDS = _OPERATORS | _LOGIC | {"THEN", "ELSE", "AS", "SELECT", "FROM", "WHERE", "BY"}
_TAKE_NUMBERS = {"ABS", "ROUND", "FLOOR", "CEIL", "CEILING", "SQRT", "POW", "POWER", "MOD", "SIGN"}
_GIVE_NUMBERS = {"LENGTH", "INSTR", "UNICODE", "JULIANDAY", "UNIXEPOCH"}
_GIVE_AN_ARGUMENT = {"COALESCE", "IFNULL", "NULLIF", "MIN", "MAX"}


def sql_name(column: str) -> str:
    """A column's name, quoted so that SQLite cannot take it for text."""
    return "`" + column.replace("`", "``") + "`"


class _Value(NamedTuple):
    """A column, a literal, a call or a bracket."""

    sql: str
    as_number: str  # the SQL for where a number is needed
    is_number: bool = False
    has_figures: bool = False  # a column with some cells that look like numbers
    texts: tuple[str, ...] = ()  # its literals


_Part = _Value | str


class Rewriter:
    """Finds what a filter uses as numbers. SQLite is left to find faults of syntax."""

    def __init__(
        self, columns: dict[str, list[Any]], row: str, decimal_commas: bool, request: Request
    ) -> None:
        self.columns, self.row, self.request = columns, row, request
        self.decimal_commas = decimal_commas
        found = _TOKEN.findall(request.where or "")
        self.tokens = [token for token in reversed(found) if not token.startswith(("--", "/*"))]

    def condition(self) -> str:
        """The filter as SQLite is to run it."""
        return self._expression(self._parts(end=None)).as_number

    def _parts(self, end: str | None) -> list[_Part]:
        """Values and the words between them, up to the token that closes this level."""
        parts: list[_Part] = []
        while self.tokens:
            token = self.tokens.pop()
            if token.upper() == end:
                return parts
            if token == ")":
                raise sqlite3.OperationalError("a bracket is closed but not opened")
            part = self._part(token)
            if isinstance(part, _Value) and parts[-1:] == ["||"] and len(parts) > 1:
                part = self._value(f"{_sql(parts[-2:])} {part.sql}")
                del parts[-2:]
            parts.append(part)
        if end:
            raise sqlite3.OperationalError(f"{end} is missing")
        return parts

    def _part(self, token: str) -> _Part:
        word = token.upper().replace("ILIKE", "LIKE")
        following = self.tokens[-1].upper().replace("ILIKE", "LIKE") if self.tokens else ""
        if word in _KEYWORDS:
            return word
        if token == "(":
            return self._bracket(self._parts(")"))
        if word == "CASE":
            return self._value(f"CASE {self._expression(self._parts('END')).sql} END")
        if token.isidentifier() and following == "(":
            self.tokens.pop()
            return self._call(word, self._parts(")"))
        if re.fullmatch(_NUMBER, token, re.IGNORECASE):
            return _Value(token, token, is_number=True)
        quote = token[0] if token[0] in "'\"`[" and len(token) > 1 else ""
        name = token[1:-1].replace(quote * 2, quote) if quote else token
        if quote != "'" and (column := match(name, self.columns)):
            return self._column(column)
        if quote == '"' and following in _OPERATORS | {"NOT"}:
            return sql_name(name)  # or SQLite would take a misspelt "column" for text
        if quote in ("'", '"'):
            number = numbers.quantity(name)
            text = _literal(name)
            return _Value(text, text if number is None else repr(number), texts=(name,))
        return token

    def _value(self, sql: str, label: str = "", marks: str = ",") -> _Value:
        label = _literal(label or sql.replace("`", ""))
        return _Value(sql, f"as_number({sql}, {self.row}, {label}, '{marks}')")

    def _column(self, name: str) -> _Value:
        texts = [cell for cell in self.columns[name] if isinstance(cell, str)]
        commas = self.decimal_commas or any(re.fullmatch(r"[-\d.]+,\d\d?", t) for t in texts)
        # Where commas start decimals, the point of 12.500 may mark thousands.
        value = self._value(sql_name(name), name, ",." if commas else ",")
        if not texts:
            is_number = any(cell is not None for cell in self.columns[name])
            return value._replace(is_number=is_number)
        return value._replace(has_figures=any(map(_looks_like_number, texts)))

    def _bracket(self, parts: list[_Part]) -> _Value:
        if parts[:1] == ["SELECT"]:
            query = f"({self._expression(parts).sql})"
            return _Value(query, query)
        items = [self._expression(item) for item in _split(parts)]
        return _Value(
            f"({_sql(items, ', ')})",
            f"({', '.join(item.as_number for item in items)})",
            any(item.is_number for item in items),
            any(item.has_figures for item in items),
            tuple(text for item in items for text in item.texts),
        )

    def _call(self, name: str, parts: list[_Part]) -> _Value:
        if name == "CAST" and parts[-2:-1] == ["AS"]:
            value, kind = self._expression(parts[:-2]), _sql(parts[-1:])
            is_number = not re.search("(?i)CHAR|TEXT|CLOB|BLOB", kind)
            sql = f"CAST({value.as_number if is_number else value.sql} AS {kind})"
            return self._value(sql)._replace(is_number=is_number)
        inner = self._bracket(parts)
        takes = name in _TAKE_NUMBERS or (name in ("MIN", "MAX") and inner.is_number)
        gives = name in _GIVE_NUMBERS or (name in _GIVE_AN_ARGUMENT and inner.is_number)
        value = self._value(name + (inner.as_number if takes else inner.sql), _shown(name, inner))
        return value._replace(is_number=takes or gives)

    def _expression(self, parts: list[_Part]) -> _Value:
        if len(parts) == 1 and isinstance(parts[0], _Value):
            return parts[0]
        runs = list(_comparisons(parts))
        is_logic = any(part in _LOGIC for part in parts) and "THEN" not in parts
        sql = " ".join(self._comparison(run, is_logic) for run in runs)
        return _Value(sql, sql, is_number=any(part in _ARITHMETIC for part in parts))

    def _comparison(self, parts: list[_Part], is_truth: bool) -> str:
        """One comparison, in numbers if either side calls for them."""
        values = [part for part in parts if isinstance(part, _Value)]
        words = {part for part in parts if isinstance(part, str)}
        texts = [text for value in values for text in value.texts]
        by_size = (
            words & _ORDER
            and any(value.has_figures for value in values)
            and all(map(_looks_like_number, texts))
        )
        beside_number = len(values) > 1 and any(value.is_number for value in values)
        alone = is_truth and len(parts) == 1
        if words & _PATTERN or not (words & _ARITHMETIC or by_size or beside_number or alone):
            return _sql(parts)
        for text in texts:
            # `lanes <> 'n/a'` is simply true of every number; a flag is stored as 0 or 1.
            misleads = words & (_ORDER | _ARITHMETIC) or re.search(r"(?i)\d|^(true|false)$", text)
            if misleads and numbers.quantity(text) is None:
                raise self.request.error(
                    f"{self.request.where_flag} compares numbers with '{text:.40}'. "
                    "Write 12500, 12.5 or TRUE, without quotes."
                )
        sql = " ".join(part if isinstance(part, str) else part.as_number for part in parts)
        return sql.replace("as_number(", "as_code(") if words and words <= _EQUALITY else sql


def _comparisons(parts: list[_Part]) -> Iterator[list[_Part]]:
    """Runs of values and operators, and each word between the runs on its own."""
    run: list[_Part] = []
    for part in parts:
        inside = (
            (part == "AND" and "BETWEEN" in run and "AND" not in run)
            or (part == "NOT" and bool(run))
            or isinstance(part, _Value)
            or part in _OPERATORS
        )
        if inside:
            run.append(part)
        else:
            yield from (run, [part])
            run = []
    yield run


def _split(parts: list[_Part]) -> list[list[_Part]]:
    items: list[list[_Part]] = [[]]
    for part in parts:
        if part == ",":
            items.append([])
        else:
            items[-1].append(part)
    return items


def _sql(parts: Sequence[_Part], gap: str = " ") -> str:
    return gap.join(part if isinstance(part, str) else part.sql for part in parts)


def _shown(function: str, arguments: _Value) -> str:
    return (function.lower() + arguments.sql.replace("`", ""))[:40]


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _looks_like_number(text: str) -> bool:
    return re.fullmatch(r"\s*[+-]?\d[\d.,' ]*", text) is not None
