"""Pages in notebooks, and files by their endings."""

import html
from collections.abc import Collection
from pathlib import Path

from ._native import InputError
from ._types import PathLike

FRAME_HEIGHT = 800


def framed(page: str) -> str:
    """The page in a frame of its own, so that its style and script leave the notebook alone."""
    style = f"width: 100%; height: {FRAME_HEIGHT}px; border: 0; resize: vertical"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def format_of(path: PathLike, formats: Collection[str]) -> str:
    ending = Path(Path(path).name.lower().removesuffix(".gz")).suffix[1:]
    if ending not in formats:
        raise InputError(f"{path}: its name must end in one of {', '.join(f'.{own}' for own in formats)}")
    return ending
