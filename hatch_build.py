"""Puts the Julia package inside the wheel, and points the wheel's juliapkg.json at that copy.

An editable install needs neither step: its juliapkg.json already leads to julia/ in the checkout.
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleJuliaPackage(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        needs = json.loads((root / "pyqroute/juliapkg.json").read_text(encoding="utf-8"))
        needs["packages"]["PyQRoute"]["path"] = "julia"
        rewritten = Path(self._folder.name, "juliapkg.json")
        rewritten.write_text(json.dumps(needs, indent=2) + "\n", encoding="utf-8")
        build_data["force_include"][str(rewritten)] = "pyqroute/juliapkg.json"
        for part in ("Project.toml", "src", "test"):
            build_data["force_include"][str(root / "julia" / part)] = f"pyqroute/julia/{part}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
