import re
import shlex

import pytest
from oracle import ROOT

PAGE = (ROOT / "docs/recipes.md").read_text("utf-8")
RECIPES = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", PAGE))


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_runs(run, here, short_layouts, name):
    blocks = dict(re.findall(r"(?s)```(\w+)\n(.*?)```", RECIPES[name]))
    (here / "spec.yaml").write_text(blocks["yaml"])
    for line in blocks["sh"].splitlines():
        program, *arguments = shlex.split(line)
        assert program == "arraysynth"
        result = run(*arguments)
        assert arguments[0] not in ("synth", "analyze") or "meets its spec" in result.stdout
        assert "-o" not in arguments or (here / arguments[arguments.index("-o") + 1]).exists()
