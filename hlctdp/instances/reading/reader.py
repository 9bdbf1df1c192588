"""Opening a network's files, each once, and finding the matrices that are asked for."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.files import read_sheets
from hlctdp.instances.reading.cells.frames import frame_sheet
from hlctdp.instances.reading.cells.sheet import Sheet
from hlctdp.instances.reading.cells.where import keep_rows, parse_where
from hlctdp.instances.reading.cells.words import flag, listed, name_key, quoted, role_named, spoken
from hlctdp.instances.reading.matrices import roles
from hlctdp.instances.reading.matrices.layouts import read_matrices
from hlctdp.instances.reading.matrices.matrix import COUNT, Entries, Matrix
from hlctdp.instances.reading.options import ReadingOptions, split_sheet
from hlctdp.instances.reading.tables.choices import TableChoices, mentions, parse_choices
from hlctdp.instances.reading.tables.repeats import COUNT_ADVICE, parse_rules


class Reader:
    """`notes` gathers the assumptions. `claimed` holds the sheets that have been put to use."""

    def __init__(self, options: ReadingOptions) -> None:
        self.options = options
        self.rules = parse_rules(options.repeated)
        self.choices = TableChoices(
            parse_choices(options.columns),
            counts=self.rules.get("flow") == "count",
            are_links=bool(options.shortest_paths),
            keeps_blanks=bool(options.drop_unplaced),
        )
        self.notes: list[str] = []
        self.claimed: list[Sheet] = []
        self._files: dict[tuple[str, str | None], list[Sheet]] = {}
        self._where, self._unfiltered = parse_where(options.where), set(parse_where(options.where))
        if options.columns or options.where:
            sheets = [sheet for file in options.paths().values() for sheet in self.sheets(file)]
            self.choices.require_headers(sheets, self._unfiltered)

    def sheets(self, name: str, separator: str | None = None) -> list[Sheet]:
        """The sheets of a file or a DataFrame that are not empty, or the one that FILE#SHEET names."""
        file, title = split_sheet(name)
        if (key := (os.path.normpath(file), separator)) not in self._files:
            try:
                self._files[key] = self._open(file, separator)
            except InputError as error:
                raise error.within(file=file) from None
        sheets = self._files[key]
        if named := [sheet for sheet in sheets if title is None or name_key(sheet.title) == name_key(title)]:
            return named
        titles = [sheet.title for sheet in sheets]
        known = f"its sheets are {listed(titles, 30)}" if titles[0] else "it is no workbook"
        raise InputError(f"there is no sheet {quoted(title or '')}, since {known}", file=file)

    def with_sheet(self, file: str | None, role: str) -> str | None:
        """A flag such as --flow-sheet is another way to write FILE#SHEET."""
        title = getattr(self.options, f"{role}_sheet", None)
        return f"{split_sheet(file)[0]}#{title}" if file and title else file

    def matrices(self, needed: Sequence[str], sites: frozenset[str]) -> dict[str, Matrix]:
        """The `needed` matrices, those that the user pointed at, and any times that come with them.

        `sites` are the cells of a node table with coordinates. With those, the distances may be absent.
        """
        options = self.options
        is_told = any(self.choices.about(f"origin_{axis}") for axis in ("latitude", "x"))
        sites = frozenset() if self._is_asked_for("distance") else sites
        needs_positions = is_told or not (sites or self._is_asked_for("distance"))
        self.choices = replace(self.choices, needs_positions=needs_positions, sites=sites)
        asked = [role for role in ("time", "link_cost") if self._is_asked_for(role)]
        wanted = dict.fromkeys([*needed, *([] if options.speed else ["time"]), *asked])
        kept = [role for role in wanted if role == "flow" or not self.choices.declines(role)]
        files = {role: self.with_sheet(self._file_of(role), role) for role in kept}
        optional = {"time", *["distance"] * bool(sites)} - {*asked}
        if lacking := [role for role in asked if not files[role]]:
            raise InputError(f"no file holds the {spoken(lacking[0])}; give one with {flag(lacking[0])}")
        named = filter(None, [*files.values(), *options.paths().values()])
        self.claimed += [self.sheets(name)[0] for name in named if split_sheet(name)[1]]
        chosen = dict[str, Matrix]()
        for file in dict.fromkeys(filter(None, files.values())):
            here = [role for role in files if files[role] == file]
            chosen |= self._from_file(file, here, [role for role in here if role not in optional])
        if "flow" in chosen:
            self._settle_trips(chosen)
        return {role: self._merged(matrix, role) for role, matrix in chosen.items()}

    def matrix(self, file: str, role: str) -> Matrix:
        """The one matrix of a file."""
        return self._merged(self._from_file(file, [role], [role])[role], role)

    def _settle_trips(self, chosen: dict[str, Matrix]) -> None:
        """In an export of trips, a column of lengths or durations is the network's only if it fits."""
        flow = chosen["flow"]
        if self.choices.counts and not (flow.columns and flow.column == COUNT):
            cause = f"--repeated count counts the rows of a list, but the flow is {flow.title}"
            advice = "if this is a list, name only its origin and destination with --columns"
            raise InputError(f"{cause}; {advice}", file=flow.sheet.file)
        if self.options.shortest_paths or not (flow.locate or self.choices.counts):
            return
        for role, matrix in list(chosen.items()):
            is_beside = role != "flow" and matrix.sheet is flow.sheet and matrix.columns
            if is_beside and not self._is_asked_for(role) and not self._gives_each_pair(matrix, role):
                chosen.pop(role).note(f"{matrix.title} is not used, since it does not give each pair once")

    def _gives_each_pair(self, matrix: Matrix, role: str) -> bool:
        if not matrix.is_complete:
            return False
        try:
            return not matrix.merge or bool(matrix.merge(matrix, role, self.rules.get(role)))
        except InputError:
            return False

    def _merged(self, matrix: Matrix, role: str) -> Matrix:
        """The matrix with one value for each pair. Of parallel links, a path takes the shortest."""
        if matrix.direction:
            matrix.note(f"the {spoken(role)} is {matrix.title}, with {matrix.direction}")
        is_length = role in ("distance", "time")
        rule = self.rules.get(role, "min" if self.options.shortest_paths and is_length else None)
        if (rule or matrix.locate) and role == "flow" and matrix.names_no_flow:
            doubt = f"the header of {matrix.title} names no flow, but it was taken for one; {COUNT_ADVICE}"
            matrix.sheet.warn(doubt)

        def read() -> Entries:
            try:
                return matrix.merge(matrix, role, rule) if matrix.merge else matrix.entries
            except InputError as error:
                if not (is_length and re.match(r'(?i)"(n/?an?|null|inf\w*)" is not', error.cause)):
                    raise
                way = "where there is no way, leave the cell empty, and give --one-way --shortest-paths"
                raise InputError(f"{error.cause}; {way}", place=error.place, file=error.file) from None

        return replace(matrix, read=read, is_one_way=matrix.is_one_way or bool(self.options.one_way))

    def assumptions(self) -> tuple[str, ...]:
        """The notes on the sheets in use, and the names of the other sheets. Call it when all is read."""
        self.choices.require_used()
        notes = list(self.notes)
        for sheets in self._files.values():
            notes += [note for sheet in sheets if sheet in self.claimed for note in sheet.notes]
            if unused := [sheet.title for sheet in sheets if sheet.title and sheet not in self.claimed]:
                notes.append(f"{sheets[0].file}: sheets not used: {listed(unused)}")
        return tuple(dict.fromkeys(notes))

    def _open(self, file: str, separator: str | None) -> list[Sheet]:
        options, frame = self.options, self.options.frame(file)
        if frame is None:
            sheets = read_sheets(file, options.encoding, separator)
        else:
            sheets = [frame_sheet(frame, has_row_per_node=file == options.node_table)]
        if not sheets:
            raise InputError("the file is empty")
        for sheet in sheets:
            sheet.file, sheet.decimal = file, sheet.decimal or options.decimal
            self._unfiltered -= {name for name, kept in self._where.items() if keep_rows(sheet, name, kept)}
        return sheets

    def _is_asked_for(self, role: str) -> bool:
        has_column = self.choices.about(role) and not self.choices.declines(role)
        return bool(role in self.options.paths() or getattr(self.options, f"{role}_sheet") or has_column)

    def _file_of(self, role: str) -> str | None:
        """The role's own file; or else the main one; or else one that has the sheet or column asked for."""
        paths = self.options.paths()
        if own := paths.get(role) or paths.get("file"):
            return own
        others = [paths[key] for key in ("distance", "flow") if key in paths and self._is_asked_for(role)]
        headers = [choice.header for choice in self.choices.about(role)]
        has_it = {file: any(mentions(s, h) for s in self.sheets(file) for h in headers) for file in others}
        return max(others, key=has_it.__getitem__, default=None)

    def _from_file(self, file: str, wanted: list[str], needed: list[str]) -> dict[str, Matrix]:
        """A sheet that holds no matrix is passed over, unless its title says that it holds a wanted one."""
        order, is_named = self.options.order, split_sheet(file)[1] is not None
        sheets = [s for s in self.sheets(file) if is_named or not s.title or s not in self.claimed]
        if wanted == ["time"] and not needed:
            sheets, order = [sheet for sheet in sheets if role_named(sheet.title) == "time"], None
        matrices, failures = list[Matrix](), list[InputError]()
        for sheet in sheets:
            try:
                matrices += read_matrices(sheet, self.choices.of(*wanted))
            except InputError as error:
                if role_named(sheet.title) in wanted:
                    raise
                failures.append(error)
        if failures and len(matrices) < len(needed):
            raise failures[-1]
        if needed and not matrices:
            cause = f"no sheet is left for the {spoken(needed[0])}; give it with {flag(needed[0])}"
            raise InputError(cause, file=file)
        matrices = roles.without_side_tables(matrices, wanted, needed) if len(sheets) > 1 else matrices
        chosen = roles.choose(matrices, wanted, needed, order) if matrices else {}
        self.claimed += [matrix.sheet for matrix in chosen.values()]
        return chosen
