"""Puts the binary and the kernelspec in the wheel. GOOS and GOARCH choose the platform."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The binary is static, so one Linux wheel serves every C library.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
PROGRAM = "./cmd/gohsi-kernel"


def toolchain(root: Path) -> str:
    """Cells mirror the run time of one release of Go, so any other release is told to fetch and use that one."""
    wanted = "go" + (root / ".go-version").read_text(encoding="utf-8").strip()
    local = subprocess.check_output(["go", "env", "GOVERSION"], env=os.environ | {"GOTOOLCHAIN": "local"}, text=True)
    return "local" if local.split(".")[:2] == wanted.split(".")[:2] else wanted


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building gohsi from source needs Go on the PATH; install Go, or a gohsi wheel")
        platform = "/".join(self.go("env", "GOOS", "GOARCH").split())
        if platform not in PLATFORM_TAGS:
            raise RuntimeError(f"gohsi has no wheel for {platform}; it has {', '.join(PLATFORM_TAGS)}")
        self.staging = tempfile.TemporaryDirectory()
        folder = Path(self.staging.name)

        binary = folder / ("gohsi-kernel.exe" if platform.startswith("windows") else "gohsi-kernel")
        self.go("build", "-buildvcs=false", "-ldflags=-s -w", "-o", str(binary), PROGRAM)
        notices = folder / "NOTICES.txt"
        notices.write_text(self.notices(), encoding="utf-8")
        build_data.update(
            pure_python=False,
            tag=f"py3-none-{PLATFORM_TAGS[platform]}",
            shared_scripts={str(binary): binary.name},
            shared_data={str(self.stage_kernelspec(folder)): "share/jupyter/kernels/gohsi"},
            extra_metadata={str(notices): notices.name},
        )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.staging.cleanup()

    def go(self, *arguments: str) -> str:
        environment = os.environ | {"CGO_ENABLED": "0", "GOTOOLCHAIN": toolchain(Path(self.root))}
        return subprocess.check_output(["go", *arguments], cwd=self.root, env=environment, encoding="utf-8")

    def stage_kernelspec(self, folder: Path) -> Path:
        staged = Path(shutil.copytree(Path(self.root, "kernel", "spec"), folder / "spec"))
        spec = json.loads((staged / "kernel.json").read_text(encoding="utf-8"))
        spec["argv"][:1] = ["python", "-m", "gohsi"]
        (staged / "kernel.json").write_text(json.dumps(spec, indent=2) + "\n", encoding="utf-8")
        return staged

    def notices(self) -> str:
        """Gathers the licences of what is linked in, which ask to travel with the binary."""
        template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
        modules = dict(line.split(" ", 1) for line in self.go("list", "-deps", "-f", template, PROGRAM).splitlines())
        modules["Go"] = self.go("env", "GOROOT").strip()
        return "\n".join(
            f"==== {name}: {path.name} ====\n\n{path.read_text(encoding='utf-8', errors='replace')}"
            for name, folder in sorted(modules.items())
            for path in sorted(Path(folder).iterdir())
            if path.is_file() and path.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
        )
