import re
import runpy
import shlex

import pytest
from oracle import ROOT

from arraysynth.spec.recipe import recipes


def follow(run, here, commands):
    for line in commands:
        program, *arguments = shlex.split(line, comments=True)
        assert program == "arraysynth"
        result = run(*arguments)
        assert arguments[0] not in ("synth", "analyze") or "meets its spec" in result.stdout
        assert "-o" not in arguments or (here / arguments[arguments.index("-o") + 1]).exists()
        yield result.stdout


@pytest.mark.parametrize("name", recipes())
def test_a_recipe_runs(run, here, short_layouts, name):
    commands = [f"arraysynth init --recipe {name}", *recipes()[name].commands]
    assert len(list(follow(run, here, commands))) > 1


def test_the_page_of_recipes_is_up_to_date():
    made = runpy.run_path(str(ROOT / "docs/make_recipes.py"))["page"]()
    assert (ROOT / "docs/recipes.md").read_text("utf-8") == made
    assert {file.stem for file in (ROOT / "docs/images/recipes").iterdir()} == set(recipes())


def test_init_lists_the_recipes(run, here):
    listed = run("init", "--list").stdout
    assert [line.split()[0] for line in listed.splitlines()] == list(recipes())
    assert not list(here.iterdir())
    assert "Did you mean 'monopulse'?" in run("init", "--recipe", "monopuls", status=2).stderr
    assert listed.strip() in run("init").stderr
    run("init", "mine", "--recipe", "ring")
    assert "arraysynth synth mine.yaml" in (here / "mine.yaml").read_text("utf-8")


def test_the_tutorial_runs_and_prints_what_it_shows(run, here):
    page, printed, shown = (ROOT / "docs/tutorial.md").read_text("utf-8"), "", 0
    for kind, text in re.findall(r"(?s)```(\w+)\n(.*?)```", page):
        if kind == "yaml":
            (here / "row.yaml").write_text(text)
        elif kind == "sh":
            printed = "".join(follow(run, here, text.splitlines()))
        elif kind == "text":
            for line in text.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
                shown += 1
        elif kind == "python":
            exec(text, {})
    assert shown > 5
