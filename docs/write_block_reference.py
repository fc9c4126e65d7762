"""Writes blocks.md from the GRC definitions: ./run python docs/write_block_reference.py"""

import re
from pathlib import Path
from typing import Any

import yaml

DOCS = Path(__file__).resolve().parent
ROLES = ("Measure", "Sources", "Sinks", "Prefilters", "Estimators", "Smoothers", "Harmonics")
HEADING = """# Blocks

Generated from the GRC definitions. In the palette the blocks are under **Grid Frequency**. In
Python each is the class named here, and `help()` gives its keyword arguments; where GRC takes 0 for
"the default", Python takes `None`. A parameter marked **live** has a callback, so a slider changes
it while the flowgraph runs; any other keeps its first value. [Wiring](wiring.md) says what goes
with what.
"""


def _is_live(block: dict[str, Any], parameter: str) -> bool:
    callbacks = block["templates"].get("callbacks", [])
    return any(re.search(rf"\$\{{ *{parameter}\b", callback) for callback in callbacks)


def _section(block: dict[str, Any]) -> str:
    name = block["id"].removeprefix("gridfreq_").replace("variable_gridfreq", "design_quadratic")
    rows = [
        f"| `{p['id']}` | {p['label']} | {', '.join(p.get('options', [])) or p.get('default', '')} "
        f"| {'yes' * _is_live(block, p['id'])} |\n"
        for p in block.get("parameters", [])
        if p["id"] != "gui_hint"
    ]
    table = (
        "\n| id | parameter | default, or choices | live |\n| --- | --- | --- | --- |\n"
        + "".join(rows)
    )
    return f"### {block['label']}: `{name}`\n\n{block['documentation']}{table if rows else ''}"


def render() -> str:
    blocks = [yaml.safe_load(path.read_text()) for path in sorted((DOCS.parent / "grc").iterdir())]
    if strays := [b["id"] for b in blocks if b["category"].split("/")[-1] not in ROLES]:
        raise ValueError(f"no section for {strays}")
    parts = [HEADING]
    for role in ROLES:
        parts += [
            f"## {role}\n",
            *(_section(b) for b in blocks if b["category"].endswith(f"/{role}")),
        ]
    return "\n".join(parts)


if __name__ == "__main__":
    (DOCS / "blocks.md").write_text(render())
