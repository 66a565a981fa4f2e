"""Stores a fresh layout in the opening project, after a change to it: python -m scripts.place_opening_project"""

import json
import re

from engine.paths import DATA_FOLDER
from engine.questions.layout.solution import solve
from engine.study.examples import OPENING_EXAMPLE
from engine.study.model import Study

path = DATA_FOLDER / "examples" / f"{OPENING_EXAMPLE}.json"
contents = json.loads(path.read_text(encoding="utf-8"))
contents["layout"].pop("result", None)
result = solve(Study.model_validate(contents), seconds=60)
contents["layout"]["result"] = result.model_dump(
    mode="json", exclude={"convergence", "alternatives", "seconds"}
)
# One line for each innermost list keeps the shapes readable.
text = re.sub(
    r"\[[^][{}]*\]", lambda found: re.sub(r"\s*\n\s*", " ", found[0]), json.dumps(contents, indent=1)
)
path.write_text(text.replace("[ ", "[").replace(" ]", "]") + "\n", encoding="utf-8")
