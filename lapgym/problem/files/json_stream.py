"""Reading a JSON object an entry at a time, so that a huge or absurd file costs little memory."""

import codecs
import json
import re
import reprlib
from collections.abc import Iterator
from typing import Any, BinaryIO

from lapgym import limits
from lapgym.errors import InputError

_BLANK = re.compile(r"[ \t\n\r]*")
_MAX_MEMBERS = 100


class JsonError(InputError):
    """The file is not JSON within the limits, so nothing more can be read from it."""


def unicode_encoding(head: bytes) -> str:
    """The codec of text that starts with these bytes, told by its mark or by its zero bytes."""
    encoding = json.detect_encoding(head)
    return "utf-8-sig" if encoding == "utf-8" else encoding


def members(file: BinaryIO) -> Iterator[tuple[str, Any]]:
    """Each key of the file's one object, with its value. A list comes as an iterator."""
    scanner = _Scanner(file)
    if not scanner.take("{"):
        scanner.value()
        return
    keys: set[str] = set()
    while not scanner.take("}"):
        if keys:
            scanner.expect(",")
        key = scanner.value()
        if not isinstance(key, str):
            raise scanner.invalid("Expecting a field's name in double quotes")
        if key in keys:
            raise _repeated(key)
        keys.add(key)
        if len(keys) > _MAX_MEMBERS:
            raise JsonError("It has far more fields than an instance. Check the path.")
        scanner.expect(":")
        if scanner.take("["):
            entries = _entries(scanner, key)
            yield key, entries
            for _ in entries:  # those that the caller left
                pass
        else:
            yield key, scanner.value()
    if scanner.peek():
        raise scanner.invalid("Extra data")


def _entries(scanner: "_Scanner", key: str) -> Iterator[Any]:
    count = 0
    while not scanner.take("]"):
        if count:
            scanner.expect(",")
        if count == limits.MAX_LOADS:  # no list may be longer than that of the loads
            raise JsonError(str(limits.too_many(count, key)))
        count += 1
        yield scanner.value()


class _Scanner:
    """A window on the file that always holds the longest entry allowed."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        head = file.read(4)
        self._bytes = codecs.getincrementaldecoder(unicode_encoding(head))()
        self._json = json.JSONDecoder(object_pairs_hook=_without_repeats)
        self._text, self._at, self._line, self._size, self._ended = "", 0, 1, 0, False
        self._extend(head)

    def _extend(self, chunk: bytes) -> None:
        self._ended = not chunk
        self._size += len(chunk)
        self._line += self._text.count("\n", 0, self._at)
        try:
            limits.check_size(self._size, limits.MAX_INSTANCE_BYTES, "The file")
            more = self._bytes.decode(chunk, final=self._ended)
        except InputError as error:
            raise JsonError(str(error)) from None
        except UnicodeError:
            raise JsonError("This is not Unicode text. Save the JSON as UTF-8.") from None
        self._text, self._at = self._text[self._at :] + more, 0

    def peek(self) -> str:
        """The next character that is not blank, or "" at the end."""
        while True:
            blank = _BLANK.match(self._text, self._at)
            self._at = blank.end() if blank else self._at
            if self._ended or len(self._text) - self._at > limits.MAX_ENTRY_CHARACTERS:
                return self._text[self._at : self._at + 1]
            self._extend(self._file.read(limits.MAX_ENTRY_CHARACTERS))

    def take(self, mark: str) -> bool:
        found = self.peek() == mark
        self._at += found
        return found

    def expect(self, mark: str) -> None:
        if not self.take(mark):
            raise self.invalid(f"Expecting {mark!r}")

    def value(self) -> Any:
        self.peek()
        try:
            value, self._at = self._json.raw_decode(self._text, self._at)
        except RecursionError:
            raise JsonError(
                "The JSON is nested far too deep: an instance has 4 levels. Check the path."
            ) from None
        except json.JSONDecodeError as error:
            ran_out = error.pos > len(self._text) - 10 or error.msg.startswith("Unterminated")
            if ran_out and not self._ended:
                raise JsonError(
                    f"An entry is longer than the limit of {limits.MAX_ENTRY_CHARACTERS:,} "
                    "characters. Check that this is an instance file."
                ) from None
            self._at = error.pos
            raise self.invalid(error.msg.removesuffix(" at")) from None
        except JsonError:
            raise
        except ValueError:
            raise self.invalid("A number has too many digits") from None
        return value

    def invalid(self, problem: str) -> JsonError:
        line = self._line + self._text.count("\n", 0, self._at)
        near = self._text[self._at : self._at + 20]
        where = f"before {near!r}" if near else "where the file ends"
        return JsonError(f"This is not valid JSON. {problem} in line {line}, {where}. Mend it.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry:
            raise _repeated(key)
        entry[key] = value
    return entry


def _repeated(key: str) -> JsonError:
    return JsonError(f"The field {reprlib.repr(key)} is repeated in one object. Keep one of them.")
