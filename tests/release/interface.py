"""Prints, as JSON, all that a program or a flowgraph can rely on: interface.py GRC_FOLDER

Run with a release, this makes the record that test_release.py holds later versions to.
"""

import argparse
import inspect
import json
import sys
from pathlib import Path

import yaml
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import cli


def _parameters(target):
    try:
        parameters = inspect.signature(target).parameters.values()
    except (TypeError, ValueError):  # a constant, or a binding without a signature
        return []
    return [f"{p.kind.name.lower()} {p.replace(annotation=p.empty)}" for p in parameters]


def _name(item):
    if not callable(item):
        return {"items": list(getattr(item, "names", item))}
    stock = {*dir(blocks.null_sink), *dir(gr.basic_block), *dir(gr.hier_block2), *dir(int)}
    members = [name for name in dir(item) if name[0] != "_" and name not in stock]
    if hasattr(item, "__members__"):
        return {"members": [f"{name}={int(flag)}" for name, flag in item.__members__.items()]}
    return {"parameters": _parameters(item), "members": members}


def _commands():
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            "options": [
                f"{option} {action.nargs} {action.default} {choice}"
                for action in parser._actions
                for option in action.option_strings or [action.dest]
                for choice in action.choices or [""]
            ]
        }
        for name, parser in commands.choices.items()
    }


def _definition(block):
    def ports(side, only_required=False):
        listed = [p for p in block.get(side, []) if not (only_required and p.get("optional"))]
        return [f"{p.get('id') or p.get('label')} {by_default(p.get('dtype'))}" for p in listed]

    def by_default(value):
        defaults = {f"${{ {p['id']} }}": p.get("default") for p in block.get("parameters", [])}
        return defaults.get(value, value)

    return {
        "options": [
            f"{parameter['id']} {parameter.get('default')} {option}"
            for parameter in block.get("parameters", [])
            for option in parameter.get("options", [""])
        ],
        "inputs": ports("inputs"),
        "outputs": ports("outputs"),
        "required": ports("inputs", True) + ports("outputs", True),
    }


def interface(grc_folder):
    definitions = [yaml.safe_load(path.read_text()) for path in sorted(grc_folder.glob("*.yml"))]
    return {
        **{f"python {name}": _name(getattr(gridfreq, name)) for name in gridfreq.__all__},
        **{f"command {name}": options for name, options in _commands().items()},
        **{f"grc {block['id']}": _definition(block) for block in definitions},
    }


if __name__ == "__main__":
    entries = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in interface(Path(sys.argv[1])).items())
    print("{\n" + ",\n".join(entries) + "\n}")
