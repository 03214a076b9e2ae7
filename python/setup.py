"""Builds the Go library into the package, beside the small C extension."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parent  # a source archive has its own copy
LIBRARY = "libsimband" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


class BuildLibrary(build_ext):
    def run(self) -> None:
        go = shutil.which("go")
        if go is None:
            sys.exit("simband is built with Go 1.26 or later, and there is no 'go' on the PATH")
        super().run()
        target = Path(self.get_ext_fullpath("simband._spans")).resolve().with_name(LIBRARY)
        flags = ["-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"]
        command = [go, "build", *flags, "-o", str(target), "./cmd/libsimband"]
        subprocess.run(command, cwd=MODULE, env={**os.environ, "CGO_ENABLED": "1"}, check=True)
        target.with_suffix(".h").unlink(missing_ok=True)
        for name in () if self.inplace else ("LICENSE", "NOTICE"):
            shutil.copy(MODULE / name, target.parent)


class SourceWithGo(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        unused = shutil.ignore_patterns(".*", "python", "bench", "docs", "testdata", "*_test.go")
        shutil.copytree(MODULE, Path(base_dir, "go"), ignore=unused)


setup(
    ext_modules=[Extension("simband._spans", ["src/simband/_spans.c"])],
    cmdclass={"build_ext": BuildLibrary, "sdist": SourceWithGo},
)
