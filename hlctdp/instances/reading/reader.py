"""Opening a network's files, each once, and finding the matrices that are asked for."""

from collections.abc import Collection, Sequence

from hlctdp.errors import InputError
from hlctdp.instances.reading import roles
from hlctdp.instances.reading.decoding import decode
from hlctdp.instances.reading.layouts import read_matrices
from hlctdp.instances.reading.limits import MAX_FILE_BYTES
from hlctdp.instances.reading.matrix import Matrix
from hlctdp.instances.reading.options import ReadingOptions
from hlctdp.instances.reading.sheet import Sheet
from hlctdp.instances.reading.text import split_text
from hlctdp.instances.reading.words import listed, name_key, quoted, role_named
from hlctdp.instances.reading.workbook import is_workbook, split_workbook
from hlctdp.storage import read_bytes


class Reader:
    """`notes` gathers the assumptions. `claimed` holds the sheets that have been put to use."""

    def __init__(self, options: ReadingOptions) -> None:
        self.options = options
        self.notes: list[str] = []
        self.claimed: list[Sheet] = []
        self._files: dict[tuple[str, str | None], list[Sheet]] = {}

    def sheets(self, file: str, separator: str | None = None) -> list[Sheet]:
        """The sheets that are not empty. A text file is one sheet."""
        if (file, separator) not in self._files:
            try:
                self._files[file, separator] = self._open(file, separator)
            except InputError as error:
                raise error.within(file=file) from None
        return self._files[file, separator]

    def titled(self, file: str, role: str) -> Sheet | None:
        """The sheet that the user named for a role, if the file is a workbook."""
        title, sheets = getattr(self.options, f"{role}_sheet"), self.sheets(file)
        if title is None:
            return None
        for sheet in sheets:
            if sheet.title and name_key(sheet.title) == name_key(title):
                return sheet
        known = (
            f"its sheets are {listed([s.title for s in sheets])}" if sheets[0].title else "it is no workbook"
        )
        raise InputError(f"--{role}-sheet asks for {quoted(title)}, but {known}", file=file)

    def matrices(self, needed: Sequence[str]) -> dict[str, Matrix]:
        """The `needed` matrices and the times, if any, each from its own file or else from the main one."""
        files = {role: getattr(self.options, role) or self.options.file for role in (*needed, "time")}
        chosen = dict[str, Matrix]()
        for file in dict.fromkeys(filter(None, files.values())):
            wanted = [role for role in files if files[role] == file]
            chosen |= self.from_file(
                file, wanted, [r for r in wanted if r in needed or getattr(self.options, r)]
            )
        return chosen

    def assumptions(self) -> tuple[str, ...]:
        """The notes on the sheets in use, and the names of the other sheets."""
        notes = list(self.notes)
        for (file, _), sheets in self._files.items():
            notes += [note for sheet in sheets if sheet in self.claimed for note in sheet.notes]
            if unused := [sheet.title for sheet in sheets if sheet.title and sheet not in self.claimed]:
                notes.append(f"{file}: sheets not used: {listed(unused)}")
        return tuple(dict.fromkeys(notes))

    def _open(self, file: str, separator: str | None) -> list[Sheet]:
        data, decimal = read_bytes(file, MAX_FILE_BYTES), self.options.decimal
        if is_workbook(data):
            tables = split_workbook(data).items()
            sheets = [Sheet(file=file, title=title, rows=rows, decimal=decimal) for title, rows in tables]
        else:
            text, assumption = decode(data, self.options.encoding)
            rows, separator = split_text(text, separator)
            sheets = [Sheet(file=file, rows=rows, separator=separator, decimal=decimal)]
            if assumption:
                sheets[0].note(assumption)
        if not any(sheet.rows for sheet in sheets):
            raise InputError("the file is empty")
        return [sheet for sheet in sheets if sheet.rows]

    def from_file(self, file: str, wanted: list[str], needed: list[str]) -> dict[str, Matrix]:
        titled = {role: sheet for role in wanted if (sheet := self.titled(file, role))}
        chosen = dict[str, Matrix]()
        for sheet in dict.fromkeys(titled.values()):
            own = [role for role in titled if titled[role] is sheet]
            chosen |= self._choose(read_matrices(sheet), own, own)
        wanted, needed = [r for r in wanted if r not in chosen], [r for r in needed if r not in chosen]
        others = [sheet for sheet in self.sheets(file) if sheet not in (*self.claimed, *titled.values())]
        if needed:
            chosen |= self._choose(_in_sheets(file, others, wanted, needed), wanted, needed)
        elif wanted and (timed := [sheet for sheet in others if role_named(sheet.title) == "time"]):
            chosen |= roles.by_evidence(_in_sheets(file, timed, wanted, wanted), wanted, needed)
        self.claimed += [matrix.sheet for matrix in chosen.values()]
        return chosen

    def _choose(self, matrices: list[Matrix], wanted: list[str], needed: list[str]) -> dict[str, Matrix]:
        first = matrices[0]
        if len(matrices) == 1 == len(wanted):
            if first.role not in (None, "cost", wanted[0]):
                first.note(f"{first.title} is used as the {wanted[0]}, though it is called a {first.role}")
            return {wanted[0]: first}
        if self.options.order:
            chosen = roles.by_order(matrices, self.options.order, wanted, needed)
        else:
            chosen = roles.by_evidence(matrices, wanted, needed)
        for matrix in matrices:
            if matrix not in chosen.values():
                matrix.note(f"{matrix.title} is not used")
        return chosen


def _in_sheets(file: str, sheets: list[Sheet], wanted: Collection[str], needed: list[str]) -> list[Matrix]:
    """A sheet that holds no matrix is passed over, unless its title says that it holds a wanted one."""
    matrices, failures = list[Matrix](), list[InputError]()
    for sheet in sheets:
        try:
            matrices += read_matrices(sheet)
        except InputError as error:
            if role_named(sheet.title) in wanted:
                raise
            failures.append(error)
    if failures and len(matrices) < len(needed):
        raise failures[-1]
    if not matrices:
        raise InputError(f"no sheet is left for the {needed[0]}; give it with --{needed[0]}", file=file)
    return matrices
