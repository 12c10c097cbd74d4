"""Messages in sentences, for editors, which have settings where the command line has flags.

A message first says what happened. Its later sentences may give advice, and write each option of a
request as its flag. So a note that a model file has kept for years is taken apart like a new one.
"""

import re
from itertools import pairwise
from typing import TypedDict

from qollapse.model.note import Note
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message

# The user's names are passed over whole. `quote` writes 80 characters, and may escape each as six.
_QUOTED = r'"(?:[^"\\]|\\.){0,480}"'
_GAP = re.compile(rf"{_QUOTED}|(?<=[.?])( )")
_FLAG = re.compile(rf"{_QUOTED}|(pass )?(?<!\S)--([a-z]+(?:-[a-z]+)*)")


class Sentence(TypedDict):
    text: str
    options: list[str]


def sentences_of(message: str) -> list[Sentence]:
    """None at all if no advice names an option."""
    gaps = [-1, *(found.start() for found in _GAP.finditer(message) if found[1]), len(message)]
    first, *advice = (message[start + 1 : end] for start, end in pairwise(gaps))
    sentences = [Sentence(text=first, options=[]), *map(_advice, advice)]
    return sentences if any(each["options"] for each in sentences) else []


def note_message(note: Note) -> content_pb2.Note:
    message = to_message(note, content_pb2.Note)
    for sentence in sentences_of(note.message):
        message.sentences.add(**sentence)
    return message


def _advice(text: str) -> Sentence:
    options = []

    def placeholder(found: re.Match[str]) -> str:
        verb, option = found.groups()
        if not option:
            return found[0]
        options.append(option)
        return f"{'use ' if verb else ''}{{{option}}}"  # A setting is not passed.

    return Sentence(text=_FLAG.sub(placeholder, text), options=options)
