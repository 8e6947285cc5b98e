"""A build hook: the wheel carries the workflow under pphscan/bundle, laid out as in a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        scripts = [f"scripts/{script.name}" for script in Path(self.root).glob("scripts/*.py")]
        for path in ["Snakefile", "config", "envs/pphscan.yaml", "workflow", *scripts]:
            build_data["force_include"][path] = f"pphscan/bundle/{path}"
