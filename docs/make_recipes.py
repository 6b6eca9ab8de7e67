"""Write recipes.md from the recipes' files, and draw its gallery. Run with `make figures`."""

import io
import re
import warnings
from pathlib import Path

import yaml

import arraysynth
from arraysynth.spec.recipe import recipes

DOCS = Path(__file__).parent
COLUMNS, WIDTH_PX, COLOURS = 4, 560, 64
HEAD = """# Recipes

One short spec for each everyday job. `arraysynth init --recipe NAME` writes it as `spec.yaml`.
The tests run every recipe, and [The spec](spec.md) explains each key.

"""


def page():
    cells, sections = [], []
    for name, recipe in recipes().items():
        anchor = re.sub(r"[^\w -]", "", recipe.title.lower()).replace(" ", "-")
        cells.append(f"[![{recipe.title}](images/recipes/{name}.png) `{name}`](#{anchor})")
        commands = "\n".join([f"arraysynth init --recipe {name}", *recipe.commands])
        parts = [f"## {recipe.title}", recipe.note, f"```yaml\n{recipe.spec}```"]
        sections.append("\n\n".join(filter(None, [*parts, f"```sh\n{commands}\n```"])))
    rows = [cells[first : first + COLUMNS] for first in range(0, len(cells), COLUMNS)]
    rows.insert(1, [":-:"] * COLUMNS)
    gallery = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return HEAD + "\n\n".join([gallery, *sections]) + "\n"


def draw(name, recipe):
    from PIL import Image

    spec = yaml.safe_load(recipe.spec)
    view = (
        "excitations" if "layout" in spec else "polar" if "radius" in spec["array"] else "pattern"
    )
    view = "pattern" if "codebook" in spec else view
    figure = arraysynth.synthesize(spec).plot(view)
    figure.savefig(picture := io.BytesIO(), format="png", dpi=WIDTH_PX / figure.get_figwidth())
    Image.open(picture).convert("RGB").quantize(COLOURS).save(DOCS / f"images/recipes/{name}.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", arraysynth.DesignWarning)
    (DOCS / "recipes.md").write_text(page(), "utf-8")
    (DOCS / "images/recipes").mkdir(exist_ok=True)
    for each in recipes().items():
        draw(*each)
