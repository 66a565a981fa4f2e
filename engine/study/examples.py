"""Example studies. They hold inputs only; every answer is computed."""

from functools import cache

from engine.errors import InputError
from engine.paths import DATA_FOLDER
from engine.study.model import Study

# What a page opens on when the study has not set its question up.
PAGE_EXAMPLES = {"layout": "risk-case-2", "portfolio": "peterson-1980"}


def example_names() -> list[str]:
    return sorted(path.stem for path in (DATA_FOLDER / "examples").glob("*.json"))


@cache
def example(name: str) -> Study:
    if name not in example_names():
        raise InputError(f"There is no example “{name}”. Choose from: {', '.join(example_names())}.")
    return Study.model_validate_json((DATA_FOLDER / "examples" / f"{name}.json").read_bytes())


def starting_study() -> Study:
    """What a new visitor sees."""
    return example("starter")
