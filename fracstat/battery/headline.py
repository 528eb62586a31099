"""The six tests to quote, as members of the battery."""

from collections.abc import Iterator
from functools import partial

from ..headline.questions import PREFIX, QUESTIONS, headline_test
from .interface import BatteryTest, Case, Context


def _cases(question: str, context: Context) -> Iterator[Case]:
    yield partial(headline_test, context.y, question, context.settings)


MEMBERS = tuple(
    BatteryTest(PREFIX + name, partial(_cases, name), f"Rejection: {question.meaning}.")
    for name, question in QUESTIONS.items()
)
# The question that each member answers.
ASKED = {PREFIX + name: name for name in QUESTIONS}
