"""Write the config's schema and the manual's tables of keys from the declared options.

`make reference` runs this, and a test fails if the files are out of date.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from pphscan.config import keys as config_keys
from pphscan.config.keys import Listed, Named, Section
from pphscan.options import RUN_OPTIONS, Filters, Option, ScanOptions, Study

Entry = Option | Section | Named | Listed

TOP = Path(__file__).resolve().parents[1]
SCHEMA, MANUAL = TOP / "workflow/schemas/config.schema.yaml", TOP / "docs/configuration.md"
TABLES: dict[str, Mapping[str, Entry]] = {
    "config": config_keys.CONFIG.keys,
    "dataset": {k: entry for k, entry in config_keys.DATASET.keys.items() if k not in RUN_OPTIONS},
    "filters": Filters.declared(),
    "scan": ScanOptions.declared(),
    "study": Study.declared(),
    "simulate": config_keys.SIMULATION.keys,
    "table1": config_keys.TABLE1.keys,
}


def schema_text() -> str:
    """The JSON Schema of a config, as YAML."""
    schema = _schema(config_keys.CONFIG)
    schema["anyOf"] = [{"required": ["datasets"]}, {"required": ["table1"]}]
    dataset = schema["properties"]["datasets"]["additionalProperties"]
    dataset["oneOf"] = [{"required": ["input"]}, {"required": ["simulate"]}]
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
    unshared = json.loads(json.dumps(schema))  # YAML would write a shared list as an alias.
    text = yaml.safe_dump(unshared, sort_keys=False, default_flow_style=None)
    return f"# Written by `make reference` from the declared options.\n{text}"


def manual_text() -> str:
    """The manual's page, with a new table after each `<!-- keys: NAME -->`."""
    return re.sub(
        r"(<!-- keys: (\w+) -->\n)(\|.*\n)*",
        lambda found: found[1] + _table(TABLES[found[2]]),
        MANUAL.read_text(),
    )


def _schema(entry: Entry) -> dict[str, Any]:
    schema: dict[str, Any] = {"description": entry.help}
    if isinstance(entry, Named):
        return schema | {"type": "object", "additionalProperties": _schema(entry.section)}
    if isinstance(entry, Listed):
        return schema | {"type": "array", "items": _schema(entry.section)}
    if isinstance(entry, Option):
        return schema | dict(entry.kind.schema) | _default(entry)
    schema |= {"type": ["object", "null"], "additionalProperties": False}
    schema |= {"required": entry.required} if entry.required else {}
    return schema | {"properties": {key: _schema(part) for key, part in entry.keys.items()}}


def _default(option: Option) -> dict[str, Any]:
    return {"default": option.default} if option.default_text else {}


def _table(entries: Mapping[str, Entry]) -> str:
    rows = ["| key | default | meaning |\n|---|---|---|\n"]
    for key, entry in entries.items():
        name, default = f"`{key}`", ""
        if isinstance(entry, Option):
            name = f"[{name}]({entry.page})" if entry.page else name
            default = entry.default_text
        rows.append(f"| {name} | {default} | {entry.help} |\n")
    return "".join(rows)


if __name__ == "__main__":
    SCHEMA.write_text(schema_text())
    MANUAL.write_text(manual_text())
