"""Opening a network's files, each once, and finding the matrices that are asked for."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.files import read_sheets
from hlctdp.instances.reading.cells.frames import frame_sheet
from hlctdp.instances.reading.cells.sheet import Sheet
from hlctdp.instances.reading.cells.words import flag, listed, name_key, quoted, role_named, spoken
from hlctdp.instances.reading.matrices import roles
from hlctdp.instances.reading.matrices.layouts import read_matrices
from hlctdp.instances.reading.matrices.matrix import COUNT, Matrix
from hlctdp.instances.reading.options import ReadingOptions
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
        if options.columns:
            self.choices.require_headers(
                [sheet for file in options.paths().values() for sheet in self.sheets(file)]
            )

    def sheets(self, file: str, separator: str | None = None) -> list[Sheet]:
        """The sheets of a file or a DataFrame that are not empty."""
        key = os.path.normpath(file), separator
        if key not in self._files:
            try:
                self._files[key] = self._open(file, separator)
            except InputError as error:
                raise error.within(file=file) from None
        return self._files[key]

    def titled(self, file: str, role: str) -> Sheet | None:
        """The sheet that the user named for a role, if the file is a workbook."""
        title, sheets = getattr(self.options, f"{role}_sheet", None), self.sheets(file)
        if title is None:
            return None
        for sheet in sheets:
            if sheet.title and name_key(sheet.title) == name_key(title):
                return sheet
        known = (
            f"its sheets are {listed([s.title for s in sheets])}" if sheets[0].title else "it is no workbook"
        )
        raise InputError(f"{flag(role)}-sheet asks for {quoted(title)}, but {known}", file=file)

    def matrices(self, needed: Sequence[str], *, has_coordinates: bool) -> dict[str, Matrix]:
        """The `needed` matrices, those that the user pointed at, and any times that come with them.

        If the nodes have coordinates, the distances may be absent.
        """
        options = self.options
        is_placed = has_coordinates or self._is_asked_for("distance")
        is_told = any(self.choices.about(f"origin_{axis}") for axis in ("latitude", "x"))
        self.choices = replace(self.choices, needs_positions=is_told or not is_placed)
        asked = [role for role in ("time", "link_cost") if self._is_asked_for(role)]
        wanted = dict.fromkeys([*needed, *([] if options.speed else ["time"]), *asked])
        files = {
            role: self._file_of(role) for role in wanted if role == "flow" or not self.choices.declines(role)
        }
        optional = {"time", *(["distance"] if has_coordinates else [])}
        optional = {role for role in optional if not self._is_asked_for(role)}
        if lacking := [role for role in asked if not files[role]]:
            raise InputError(f"no file holds the {spoken(lacking[0])}; give one with {flag(lacking[0])}")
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
        if self.choices.counts and not (flow.columns and flow.is_list and flow.columns.values == COUNT):
            cause = f"--repeated count counts the rows of a list, but the flow is {flow.title}"
            advice = "if this is a list, name only its origin and destination with --columns"
            raise InputError(f"{cause}; {advice}", file=flow.sheet.file)
        if self.options.shortest_paths or not (flow.locate or self.choices.counts):
            return
        for role, matrix in list(chosen.items()):
            is_beside = role != "flow" and matrix.sheet is flow.sheet and matrix.is_list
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
        rule = self.rules.get(
            role, "min" if self.options.shortest_paths and role in ("distance", "time") else None
        )
        if (rule or matrix.locate) and role == "flow" and matrix.names_no_flow:
            matrix.sheet.warn(
                f"the header of {matrix.title} names no flow, but it was taken for one; {COUNT_ADVICE}"
            )
        return replace(matrix, read=partial(matrix.merge, matrix, role, rule)) if matrix.merge else matrix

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
        options = self.options
        frame = options.frame(file)
        sheets = (
            read_sheets(file, options.encoding, separator)
            if frame is None
            else [frame_sheet(frame, has_row_per_node=file == options.node_table)]
        )
        if not sheets:
            raise InputError("the file is empty")
        for sheet in sheets:
            sheet.file, sheet.decimal = file, sheet.decimal or options.decimal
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
        return max(
            others,
            key=lambda file: any(mentions(s, h) for s in self.sheets(file) for h in headers),
            default=None,
        )

    def _from_file(self, file: str, wanted: list[str], needed: list[str]) -> dict[str, Matrix]:
        titled = {role: sheet for role in wanted if (sheet := self.titled(file, role))}
        chosen, order = dict[str, Matrix](), self.options.order
        for sheet in dict.fromkeys(titled.values()):
            own = [role for role in titled if titled[role] is sheet]
            chosen |= roles.choose(read_matrices(sheet, self.choices.of(*own)), own, own, order)
        wanted, needed = [r for r in wanted if r not in chosen], [r for r in needed if r not in chosen]
        taken = (*self.claimed, *titled.values())
        others = [sheet for sheet in self.sheets(file) if not sheet.title or sheet not in taken]
        if wanted == ["time"] and not needed:
            others, order = [sheet for sheet in others if role_named(sheet.title) == "time"], None
        if wanted and (matrices := self._in_sheets(file, others, wanted, needed)):
            chosen |= roles.choose(matrices, wanted, needed, order)
        self.claimed += [matrix.sheet for matrix in chosen.values()]
        return chosen

    def _in_sheets(
        self, file: str, sheets: list[Sheet], wanted: list[str], needed: list[str]
    ) -> list[Matrix]:
        """A sheet that holds no matrix is passed over, unless its title says that it holds a wanted one."""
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
            raise InputError(
                f"no sheet is left for the {spoken(needed[0])}; give it with {flag(needed[0])}", file=file
            )
        return roles.without_side_tables(matrices, wanted, needed) if len(sheets) > 1 else matrices
