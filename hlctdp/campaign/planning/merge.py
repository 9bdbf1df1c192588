"""Finding the store that the user wants to merge, and saying how the merge went."""

import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hlctdp.campaign.planning.lookup import stored_instance
from hlctdp.campaign.store.folders import RESULTS, STORE, SUPERSEDED
from hlctdp.campaign.store.merging import Merge
from hlctdp.errors import InputError

_COUNTED = {
    "new": "New runs",
    "chosen": "Runs with another result here",
    "known": "Runs that were here already",
    "damaged": "Damaged results",
    "contradicted": "Results that another contradicts",
}


def merge(other: Path, say: Callable[[str], None], *, dry_run: bool = False) -> None:
    """Into the store of the working directory."""
    if not (Path("Snakefile").exists() or RESULTS.is_dir()):
        raise InputError("this is no study folder; run the command in yours, or make one with `hlctdp init`")
    with _unpacked(other) as folder:
        places = (
            folder / inner / part for inner in ("", *_only_folder(folder)) for part in (STORE, STORE.name, "")
        )
        if (store := next((path for path in places if (path / "runs").is_dir()), None)) is None:
            raise InputError(
                f"this is neither a study with a {STORE}, nor a store, nor an archive", file=other
            )
        (work := Merge(store, stored_instance, say, dry_run)).run()
    say(
        " ".join(f"{text}: {work.counts[key]:,}." for key, text in _COUNTED.items() if work.counts[key])
        or "No runs."
    )
    if dry_run:
        say("Nothing was changed.")
    elif (+work.counts).keys() - {"known"}:
        aside = f"What is set aside is in {SUPERSEDED}. " * bool(
            work.counts["chosen"] or work.counts["damaged"]
        )
        say(f"{aside}`hlctdp collect NAME` makes a campaign's tables again.")


def _only_folder(folder: Path) -> list[str]:
    names = [path.name for path in folder.glob("[!._]*")]
    return names if len(names) == 1 else []


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    if not path.exists():
        raise InputError("no such file or folder", file=path)
    if path.is_dir():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                archive.extractall(folder)
        except (zipfile.BadZipFile, RuntimeError, EOFError) as error:
            raise InputError(f"cannot unpack this as a .zip ({error})", file=path) from None
        yield Path(folder)
