from collections.abc import Sequence

__version__: str

def suggestion(word: str, choices: Sequence[str]) -> str: ...
