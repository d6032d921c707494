"""Show users' text as it was written, and faults without a traceback."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from hubcore.errors import Infeasible, InputError

PAGE_DEFECT = "This part of the page met a fault in Hubcore. Your work is safe, and the server's log has the details."
# No more is escaped than Markdown would act on, since screen readers are given a label with its backslashes.
_MARKUP = re.compile(r"[\\`*_\[\]<>#~$|&:]|^[-+=]|(?<=\d)[.)](?= |$)")
# Streamlit finds links, emoji and arrows in text after it has read the escapes. An invisible joiner breaks them up.
_PATTERN_JOINTS = re.compile(r"(?<=:)(?=[\w/+-])|(?<=www)(?=\.)|(?<=\w)(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that shows exactly this text, for labels, captions, help and messages."""
    lines = (_PATTERN_JOINTS.sub("\u2060", line.strip()) for line in str(text).splitlines())
    return "  \n".join(_MARKUP.sub(r"\\\g<0>", line) for line in lines)


def file_stem(text: str) -> str:
    """A part of a file name that is safe on every system."""
    return re.sub(r"[\W_]+", "-", text).strip("-").lower()[:60] or "network"


@contextmanager
def guarded() -> Iterator[None]:
    """A fault in one part of a page leaves the rest standing."""
    try:
        yield
    except (InputError, Infeasible) as error:
        st.warning(literal(error))
    except Exception:
        logging.getLogger("hubcore").exception("A page failed")
        st.error(PAGE_DEFECT)
