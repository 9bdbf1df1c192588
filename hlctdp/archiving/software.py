"""hlctdp itself, and the exact versions of all that it and the own methods need."""

import ast
import contextlib
import shutil
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from hlctdp.campaign.study import SHIPPED

_PACKAGE = Path(__file__).parents[1]


def copy_package(target: Path) -> None:
    """The source as it is here, so that the archive depends on no release being at hand."""
    ignore = shutil.ignore_patterns("__pycache__", ".*")
    shutil.copytree(_PACKAGE, target, ignore=ignore)
    for name in ("workflow", "profiles", "config"):
        shutil.copytree(SHIPPED / name, target / "project" / name, ignore=ignore, dirs_exist_ok=True)
    shutil.copyfile(SHIPPED / "Snakefile", target / "project/Snakefile")
    with contextlib.suppress(metadata.PackageNotFoundError):
        (target / "LICENSE").write_text(
            metadata.distribution("hlctdp").read_text("licenses/LICENSE") or "", "utf-8"
        )


def requirements(scripts: Iterable[Path]) -> list[str]:
    """Each installed library that hlctdp or one of these Python files needs, with its version."""
    owners, names = metadata.packages_distributions(), {"hlctdp"}
    for script in scripts:
        with contextlib.suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(script.read_bytes())):
                modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
                modules += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
                names |= {name for module in modules for name in owners.get(module.partition(".")[0], ())}
    waiting, seen, versions = [(name, "") for name in names], set[tuple[str, str]](), {}
    while waiting:
        if (entry := waiting.pop()) not in seen:
            seen.add(entry)
            with contextlib.suppress(metadata.PackageNotFoundError):
                versions[canonicalize_name(entry[0])] = metadata.version(entry[0])
                for need in map(Requirement, metadata.requires(entry[0]) or ()):
                    if not need.marker or need.marker.evaluate({"extra": entry[1]}):
                        waiting += [(need.name, extra) for extra in ("", *need.extras)]
    return [f"{name}=={version}" for name, version in sorted(versions.items()) if name != "hlctdp"]
