"""The page of a record."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..logic.disturbances import Excursion, excursions, jumps
from ..records import SEQUENCES, PhasorSurvey
from ..reports import Status, as_rows, has_measured, with_extras
from ..sinks.summary import STRETCH_HEADINGS, stretch_cells
from ..sinks.trend import ReportTrend, Trend
from ..sources.naming import Kind, kind_of, unit_scale
from ..sources.selection import Input
from .diagrams import Arrow, diagram
from .document import PLOTS, document, plain, section, table, text
from .instants import instants
from .panels import PHASE_COLOURS, SEQUENCE_COLOURS, curve, frequency_panels, panel, shades
from .waveforms import Waveforms

LONGEST = 7200  # seconds
_FINE_CYCLES = 1000  # up to which there are four reports a cycle
_MOST_GROUPS, _MOST_ROWS, _MOST_DIGITALS, _MOST_CHANGES = 12, 200, 64, 400


def survey_for_page(source: Input, tolerance: float | None) -> PhasorSurvey:
    seconds = (source.length or 0) / source.sample_rate
    if seconds > LONGEST:
        raise source.recording.error(
            f"a page takes {LONGEST} s at most; choose a part with --from and --to, or make "
            "the page of its log from gridfreq track"
        )
    per_cycle = 4 if 0 < seconds * source.nominal <= _FINE_CYCLES else 1
    return PhasorSurvey(source, per_cycle * source.nominal, tolerance)


class _Group(NamedTuple):
    """A three-phase set or a single channel. Places are among the survey's names."""

    title: str
    kind: Kind
    unit: str
    phases: list[int]
    sequences: list[int]


class _RecordPage:
    def __init__(self, source: Input, survey: PhasorSurvey) -> None:
        self._source, self._survey, self._recording = source, survey, source.recording
        if len(survey.reports) == 0:
            raise source.recording.error("too short: it holds less than a cycle")
        self._times, (self._phasors, self._status) = survey.reports["time"], survey.all()
        self._magnitudes = np.abs(self._phasors)
        self._main, self._others = self._groups()
        self._excursions = self._find_excursions()
        self._instants = self._find_instants()
        self._before = next(iter(self._instants.values()))

    def _groups(self) -> tuple[list[_Group], list[_Group]]:
        """The measured channels and their counterpart of the other kind; then the rest."""
        survey, channels = self._survey, self._source.all_channels

        def group(columns: Any, title: str, sequences: Any = ()) -> _Group:
            places = [survey.columns.index(column) for column in columns]
            return _Group(
                title,
                kind_of(channels[columns[0]]),
                channels[columns[0]].unit,
                places,
                list(sequences),
            )

        first = len(survey.columns)
        groups = [
            group(found.columns, found.stem, range(first + 3 * n, first + 3 * n + 3))
            for n, found in enumerate(survey.sets)
        ]
        in_sets = {column for found in survey.sets for column in found.columns}
        groups += [
            group([column], channels[column].name)
            for column in survey.columns
            if column not in in_sets
        ]
        own = next(g for g in groups if survey.columns.index(self._source.columns[0]) in g.phases)

        def weight(group: _Group) -> tuple[bool, float]:
            """Sets first, and those that change most, as the faulted line's currents do."""
            levels = self._magnitudes[:, group.phases]
            change = np.nan_to_num(np.fmax.reduce(levels) - np.fmin.reduce(levels)).max()
            return len(group.phases) == 3, change * unit_scale(
                channels[survey.columns[group.phases[0]]]
            )

        rest = sorted((g for g in groups if g is not own), key=weight, reverse=True)
        wanted = Kind.VOLTAGE if own.kind is Kind.CURRENT else Kind.CURRENT
        main = [own, *[g for g in rest if g.kind is wanted][:1]]
        return main, [g for g in rest if g not in main]

    def _find_instants(self) -> dict[str, int]:
        is_moving = self._status & Status.DISTURBED != 0
        is_measured = has_measured(self._survey.reports)
        # An unloaded line's currents are noise, which moves all the time.
        live = [self._main[0]] + [
            g
            for g in self._main[1:]
            if (~is_moving[is_measured][:, g.phases]).all(axis=1).sum() > 0.1 * is_measured.sum()
        ]
        is_steady = is_measured & ~is_moving[:, [place for g in live for place in g.phases]].any(
            axis=1
        )
        levels = [self._magnitudes[:, group.phases] for group in live]
        if not is_measured.any():
            return {"Middle": len(self._times) // 2}
        return instants(
            self._times,
            levels,
            is_steady,
            self._survey.stretches["stop"][:-1],
            1 / self._source.nominal,
        )

    def _find_excursions(self) -> list[Excursion]:
        own, stretches = self._main[0], self._survey.stretches
        if own.kind is Kind.CURRENT or len(stretches) == 0:
            return []
        # A record may begin in its fault, or with the line open.
        is_healthy = stretches["magnitude"] > 0.9 * stretches["magnitude"].max()
        first = int(np.searchsorted(self._times, stretches[is_healthy][0]["first"]["time"]))
        levels = self._magnitudes[:, own.phases]
        is_known = np.isfinite(levels).all(axis=1)
        known, earliest = levels[first:][is_known[first:]][:8], levels[is_known][:2]
        # The part before a fault may be too short to be a stretch.
        if len(known) and earliest.min() > 0.97 * max(earliest.max(), known.max()):
            known = earliest
        if not (len(known) and (usual := np.median(known, axis=0).max()) > 0):
            return []
        # A phase that is dead throughout, as behind a blown fuse, has no dip.
        is_live = np.fmax.reduce(levels) > usual / 2
        reference = np.where(is_live, np.median(known[:, is_live]), np.nan)
        return excursions(self._times, levels, reference, 1 / self._source.nominal)

    def _diagrams(self) -> str:
        instants, names, figures = self._instants, self._survey.names, []
        scales = [
            np.nan_to_num(self._magnitudes[np.ix_([*instants.values()], g.phases)]).max()
            for g in self._main
        ]
        for caption, index in instants.items():
            phasors, own = self._phasors[index], self._main[0]
            turn = np.exp(
                -1j * np.angle(phasors[own.sequences[1] if own.sequences else own.phases[0]])
            )
            arrows = [
                Arrow(
                    names[place] + " (clipped)" * bool(self._status[index, place] & Status.CLIPPED),
                    phasors[place] * turn,
                    group.unit,
                    PHASE_COLOURS[n % 3],
                    scale * (n < 3),
                    group.kind is Kind.CURRENT,
                )
                for group, scale in zip(self._main, scales, strict=True)
                for n, place in enumerate((*group.phases, *group.sequences))
            ]
            figures.append(diagram(f"{caption}, at {self._times[index]:.3f} s", arrows))
        reference = "positive sequence" if self._main[0].sequences else "channel"
        hint = (
            f"Angles are against the measured {reference}. Currents are dashed; each kind has one "
            "scale in all diagrams."
        )
        return f'<p class="hint">{hint}</p><div class="diagrams">{"".join(figures)}</div>'

    def _tables(self) -> list[str]:
        stretches, own, names = (
            self._survey.stretches[:_MOST_ROWS],
            self._main[0],
            self._survey.names,
        )
        cycle = 1 / self._source.nominal
        found = [
            (
                e.start,
                e.stop,
                e.kind,
                f"{', '.join(names[own.phases[n]] for n in e.phases)} at {100 * e.share:.1f} "
                "% of the healthy level; "
                + (
                    f"lasts {1e3 * (e.stop - e.start):.0f} ms"
                    if e.has_ended
                    else "lasts to the end"
                ),
            )
            for e in self._excursions
        ]
        found += [
            (
                j.start,
                j.stop,
                "phase jump",
                f"{j.degrees:+.2f}°"
                + f" ± {j.uncertainty:.2f}°" * int(j.uncertainty >= 0.05)
                + f"; the level goes to {100 * j.level:.1f} %",
            )
            for j in jumps(self._survey.stretches)
        ]
        events = sorted(found)[:_MOST_ROWS]
        left_out = len(self._survey.stretches) + len(found) - len(stretches) - len(events)
        return [
            section(
                "Stretches",
                table(
                    STRETCH_HEADINGS,
                    [stretch_cells(s, own.unit) for s in stretches],
                    [(s["start"] - cycle, s["stop"] + cycle) for s in stretches],
                )
                if len(stretches)
                else "<p>No part of the record holds steady mains.</p>",
            ),
            section(
                "Dips and phase jumps",
                table(
                    ("from (s)", "to (s)", "what", ""),
                    [(f"{a:.3f}", f"{b:.3f}", *rest) for a, b, *rest in events],
                    [(a - 3 * cycle, b + 3 * cycle) for a, b, *_ in events],
                )
                if events
                else "<p>None.</p>",
                f'<p class="hint">The two tables leave out {left_out} later rows.</p>'
                * (left_out > 0),
            ),
        ]

    def _magnitude_panels(self) -> list[dict[str, Any]]:
        names, panels = self._survey.names, []
        for group in self._main:
            places = [*group.phases, *group.sequences]
            fields = [f"level{place}" for place in places]
            rows = as_rows(self._survey.reports, with_extras(self._survey.reports.dtype, *fields))
            for field, place in zip(fields, places, strict=True):
                rows[field] = self._magnitudes[:, place]
            trend = Trend(fields, always=fields)
            trend.write(rows, self._survey.origin)
            what = group.kind.value.capitalize()
            for title, own, labels, colours in (
                (
                    f"{what} by phase" if group.sequences else f"{what} magnitude",
                    group.phases,
                    [names[p] for p in group.phases],
                    PHASE_COLOURS,
                ),
                (f"{what} sequences", group.sequences, SEQUENCES, SEQUENCE_COLOURS),
            ):
                curves = [
                    curve(trend, f"level{place}", label, colour)
                    for place, label, colour in zip(own, labels, colours, strict=False)
                ]
                panels += [
                    panel(title, f"{group.unit} RMS".strip(), curves, from_zero=True)
                ] * bool(own)
        return panels

    def _digital_panels(self, notes: list[str]) -> list[dict[str, Any]]:
        start, stop = self._recording.span
        digitals = [
            d
            for d in self._recording.digitals()
            if any(start <= time <= stop for time in d.changes)
        ]
        digitals.sort(key=lambda digital: digital.changes[0])
        if len(digitals) > _MOST_DIGITALS or any(len(d.changes) > _MOST_CHANGES for d in digitals):
            notes.append(
                f"Of the digital channels, the first {_MOST_DIGITALS} to change are drawn, "
                f"each up to its {_MOST_CHANGES}th change."
            )
        rows = [
            {
                "name": plain(d.name),
                "set": d.begins_set,
                "changes": np.round(d.changes[:_MOST_CHANGES], 6).tolist(),
            }
            for d in digitals[:_MOST_DIGITALS]
        ]
        return [{"title": "Digital channels that change", "unit": "", "digitals": rows}] * bool(
            rows
        )

    def _waveform_panels(self, notes: list[str]) -> tuple[list[dict[str, Any]], list[float]]:
        source, survey = self._source, self._survey
        groups = [*self._main, *self._others][:_MOST_GROUPS]
        places = [place for group in groups for place in group.phases]
        blocks = source.in_time(
            source.chunks([survey.columns[place] for place in places]), source.sample_rate
        )
        length = source.length or round((self._times[-1] - self._times[0]) * source.sample_rate)
        waveforms = Waveforms(blocks, length, len(places), float(self._times[self._before]))
        if not waveforms.is_whole:
            notes.append(
                (
                    "The waveforms have every sample from {:.3f} to {:.3f} s, and elsewhere "
                    "their envelope; --from and --to choose another part."
                ).format(*waveforms.detail)
            )
        if left_out := len(self._main) + len(self._others) - len(groups):
            notes.append(
                f"{left_out} channels or sets that change less are not drawn; gridfreq "
                "phasors lists all."
            )
        panels = [
            panel(
                f"{group.kind.value.capitalize()} waveform" if group in self._main else group.title,
                group.unit,
                [
                    {
                        "name": plain(survey.names[place]),
                        "colour": colour,
                        **waveforms.of(places.index(place)),
                    }
                    for place, colour in zip(group.phases, PHASE_COLOURS, strict=False)
                ],
                more=group not in self._main,
            )
            for group in groups
        ]
        return panels, waveforms.span

    def _facts(self) -> dict[str, str]:
        source, recording = self._source, self._recording
        facts = (
            {"Station": recording.details["station"]} if recording.details.get("station") else {}
        )
        facts["Format"] = f"{recording.kind}, {source.sample_rate:.7g} samples/s"
        if self._survey.origin.is_utc:
            facts["Start"] = self._survey.origin.isoformat()
        if recording.trigger is not None:
            facts["Trigger"] = recording.trigger_text()
        facts["Measured"] = (
            f"{', '.join(c.name for c in source.channels)}; nominal {source.nominal:g} Hz"
        )
        before = self._survey.reports[self._before : self._before + 1]
        if "Before" in self._instants and has_measured(before)[0]:
            facts["Before the disturbance"] = (
                f"{before['frequency'][0]:.4f} ± {before['uncertainty'][0]:.4f} Hz, at "
                f"{before['time'][0]:.3f} s"
            )
        return facts

    def html(self) -> str:
        notes: list[str] = []
        trend = ReportTrend()
        trend.write(self._survey.reports, self._survey.origin)
        waveforms, span = self._waveform_panels(notes)
        panels = [
            *waveforms,
            *self._digital_panels(notes),
            *frequency_panels(trend),
            *self._magnitude_panels(),
        ]
        notes += [f"{warning[0].upper()}{warning[1:]}." for warning in self._recording.warnings]
        sections = [
            *self._tables(),
            section("Over time", PLOTS),
            section("Phasors", self._diagrams()),
            *[section("Notes", "<ul>", *(f"<li>{text(note)}</li>" for note in notes), "</ul>")]
            * bool(notes),
        ]
        plots = {
            "span": span,
            "trigger": self._recording.trigger,
            "panels": panels,
            "shades": shades(trend),
        }
        return document(Path(self._recording.name).name, self._facts(), sections, plots)


def record_page(source: Input, survey: PhasorSurvey) -> str:
    return _RecordPage(source, survey).html()
