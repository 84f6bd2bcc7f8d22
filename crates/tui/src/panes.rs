//! The parts of the screen that show one aspect of the current step.

use substep_runtime::{SourceId, Span};
use substep_stepper::{Snapshot, pending_frames, redex_span};
use substep_timeline::Timeline;

use super::line::{BAR, FAINT, Line, PLAIN, REDEX, RESULT};
use super::screen::Size;

const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// The definitions, then the expression.
pub fn state(snapshot: &Snapshot, width: usize, marks_redex: bool) -> Vec<Line> {
    let entry = snapshot.entry(width);
    let definitions = entry.definitions.iter().flat_map(|it| Line::marked(&it.text, FAINT, &[]));
    let context = entry.context.iter().map(|context| Line::styled(context, FAINT));
    let expression = match entry.expression {
        None => vec![Line::styled("; no value", FAINT)],
        Some(it) => Line::marked(
            &it.text,
            PLAIN,
            &[(it.redex.filter(|_| marks_redex), REDEX), (it.result, RESULT)],
        ),
    };
    let remark = snapshot.unfaithful.iter().map(|why| Line::styled(&format!("; {why}"), FAINT));
    definitions
        .chain(remark)
        .chain(context)
        .chain(expression)
        .flat_map(|line| line.wrapped(width))
        .collect()
}

/// The first line to show, so that the redex is in view with some of what leads up to it.
pub fn first_in_view(lines: &[Line], height: usize) -> usize {
    let find = |style| lines.iter().position(|line| line.has(style));
    let redex = find(REDEX).or_else(|| find(RESULT)).unwrap_or(lines.len());
    redex.saturating_sub(height / 2).min(lines.len().saturating_sub(height))
}

/// The name of the file that the machine is in, and its lines around that place.
pub fn source(timeline: &Timeline, fallback: Option<Span>, height: usize) -> (String, Vec<Line>) {
    let sources = &timeline.machine().runtime.sources;
    let redex = redex_span(timeline.machine()).or(fallback);
    let (span, style) = match redex {
        Some(_) => (redex, REDEX),
        None => (timeline.stepper().form_span(), RESULT),
    };
    let Some(source) = sources.find(span.map_or(SourceId(0), |span| span.source)) else {
        return Default::default();
    };
    let mark = span.map(|span| span.start as usize..span.end as usize);
    let lines = Line::marked(&source.text, PLAIN, &[(mark, style)]);
    let (first, digits) = (first_in_view(&lines, height), lines.len().to_string().len());
    let numbered =
        |(index, line)| Line::styled(&format!("{:digits$} ", index + 1), FAINT).join(line);
    (
        source.name.clone(),
        lines.into_iter().enumerate().skip(first).take(height).map(numbered).collect(),
    )
}

pub fn waiting(timeline: &Timeline, height: usize) -> Vec<Line> {
    let frames = pending_frames(timeline.machine());
    let count = frames.len();
    let shown = if count > height { height.saturating_sub(1) } else { count };
    let lines = frames.take(shown).map(|frame| {
        let place = frame.procedure.map(|name| format!("  in {name}")).unwrap_or_default();
        Line::styled(&frame.text, PLAIN).and(&place, FAINT)
    });
    let rest = (count > shown).then(|| Line::styled(&format!("… {} more", count - shown), FAINT));
    lines.chain(rest).collect()
}

pub fn output(timeline: &Timeline, Size { width, height }: Size) -> Vec<Line> {
    let lines = Line::marked(&timeline.output(), PLAIN, &[]);
    let mut lines: Vec<Line> = lines.into_iter().flat_map(|line| line.wrapped(width)).collect();
    lines.split_off(lines.len().saturating_sub(height))
}

/// The depth of the stack over the steps seen so far, with the current step marked.
pub fn plot(timeline: &Timeline, width: usize) -> Line {
    let profile = timeline.profile();
    let (depths, deepest) =
        (&profile.depths, profile.depths.iter().max().map_or(1, |&it| it.max(1)));
    let here = (timeline.step().saturating_sub(1) / profile.steps_per_column) as usize;
    let columns = width.min(depths.len());
    (0..columns).fold(Line::default(), |line, column| {
        let range = column * depths.len() / columns..(column + 1) * depths.len() / columns;
        let style = if range.contains(&here) { BAR } else { PLAIN };
        let depth = depths[range].iter().max().map_or(0, |&it| it as u64);
        line.and(BARS[(depth * 7).div_ceil(deepest as u64) as usize], style)
    })
}
