//! Putting the panes together as one screen.

use substep_runtime::{Error, ErrorKind};
use substep_stepper::pending_frames;

use super::line::{BAR, FAINT, Line, PLAIN, REDEX, STRONG, TROUBLE};
use super::screen::{KEY_LINES, Size};
use super::{Explorer, panes};

const KEYS: [&[(&str, &str)]; KEY_LINES] = [
    &[
        ("→", "step"),
        ("←", "back"),
        ("o", "over"),
        ("u", "out"),
        ("g", "go to"),
        ("<", "first"),
        (">", "end"),
        ("↑↓", "scroll"),
        ("q", "quit"),
    ],
    &[
        ("/", "find redex"),
        ("c", "find change"),
        ("n", "next"),
        ("N", "previous"),
        ("w", "where was it made"),
    ],
    &[
        ("[ ]", "top-level forms"),
        ("L", "run to line"),
        ("b", "breakpoint"),
        ("r", "run to one"),
        ("p", "predict"),
    ],
];
/// The heading, the sentence, the plot, the message and the keys.
const FIXED_LINES: usize = 4 + KEY_LINES;
const MOST_SENTENCE_LINES: usize = 2;
/// With less room than this, only the state is shown.
const LEAST_FOR_PANES: Size = Size { width: 40, height: 12 };
const PLOT_LABEL: &str = "depth ";

impl Explorer {
    pub(super) fn view(&mut self, size: Size) -> Vec<Line> {
        let (width, room) = (size.width, size.height.saturating_sub(FIXED_LINES));
        let has_panes = width >= LEAST_FOR_PANES.width && room >= LEAST_FOR_PANES.height;
        let lower = if has_panes { room / 2 } else { 0 };
        let mut lines = vec![self.heading(width)];
        // A long sentence takes its further lines from the state.
        let most = if has_panes { MOST_SENTENCE_LINES } else { 1 };
        lines.extend(self.sentence().wrapped(width).into_iter().take(most));
        lines.extend(self.state(Size { width, height: room - lower - (lines.len() - 2) }));
        if has_panes {
            lines.extend(self.lower_panes(Size { width, height: lower }));
        }
        let plot = panes::plot(&self.timeline, width.saturating_sub(PLOT_LABEL.len()));
        lines.push(Line::styled(PLOT_LABEL, FAINT).join(plot));
        let prompt = if self.is_predicting {
            "Enter: predict what comes next. →: just show it"
        } else {
            ""
        };
        // A long message takes its further lines from the panes.
        let message =
            Line::styled(if self.message.is_empty() { prompt } else { &self.message }, STRONG)
                .wrapped(width);
        lines.truncate((lines.len() + 1).saturating_sub(message.len()));
        lines.extend(message);
        let key = |line: Line, &(key, action): &(&str, &str)| {
            line.and(key, STRONG).and(&format!(" {action}  "), PLAIN)
        };
        lines.extend(KEYS.map(|keys| keys.iter().fold(Line::default(), key)));
        lines
    }

    /// The error that ends the run, if this is the end.
    fn error(&self) -> Option<&Error> {
        self.timeline.error().or(self.read_error.as_ref()).filter(|_| self.timeline.is_at_end())
    }

    fn heading(&self, width: usize) -> Line {
        let (timeline, step) = (&self.timeline, self.timeline.step());
        let place = match timeline.last_step() {
            _ if timeline.is_at_end() => format!("the end, after step {step}"),
            Some(last) => format!("step {step} of {last}"),
            None => format!("step {step}"),
        };
        let rule = timeline.rule().map(|rule| format!("   {rule}")).unwrap_or_default();
        Line::styled(&format!("{:width$}", format!(" {place}{rule}")), BAR)
    }

    fn sentence(&self) -> Line {
        match (self.error(), self.timeline.explanation()) {
            (Some(Error { kind: ErrorKind::Exit(status), .. }), _) => {
                Line::styled(&format!("The program has exited with status {status}."), PLAIN)
            }
            (Some(_), _) => Line::styled("The program has failed.", TROUBLE),
            (None, Some(sentence)) => Line::styled(&sentence, PLAIN),
            (None, None) if self.timeline.is_at_end() => {
                Line::styled("The program has finished.", PLAIN)
            }
            (None, None) => Line::styled("Nothing has run yet.", PLAIN),
        }
    }

    fn state(&mut self, size: Size) -> Vec<Line> {
        let snapshot = self.timeline.snapshot(self.detail);
        let mut lines =
            snapshot.map_or_else(Vec::new, |it| panes::state(&it, size.width, !self.is_predicting));
        let trouble = self.trouble(size.width);
        let height = size.height.saturating_sub(1 + trouble.len());
        let (usual, last) =
            (panes::first_in_view(&lines, height), lines.len().saturating_sub(height));
        let first = usual.saturating_add_signed(self.scroll).min(last);
        self.scroll = first as isize - usual as isize;
        let hidden = [(first, "above"), (last - first, "below")].into_iter().filter(|it| it.0 > 0);
        let hidden: String = hidden.map(|(count, side)| format!(", {count} {side}")).collect();
        let shown = lines.drain(first..).take(height).chain(trouble).collect();
        pane(&format!("state{hidden}"), shown, size)
    }

    fn trouble(&self, width: usize) -> Vec<Line> {
        let error = self.error().filter(|error| !matches!(error.kind, ErrorKind::Exit(_)));
        let Some(error) = error else { return Vec::new() };
        let mut lines = Line::styled(&format!("error: {error}"), TROUBLE).wrapped(width);
        lines.truncate(2);
        lines.extend(error.hints.first().map(|hint| Line::styled(&format!("hint: {hint}"), PLAIN)));
        lines
    }

    /// The source on the left; what waits and the output on the right.
    fn lower_panes(&self, Size { width, height }: Size) -> Vec<Line> {
        let (timeline, left) = (&self.timeline, Size { width: width * 3 / 5, height });
        let (name, mut source) =
            panes::source(timeline, self.error().and_then(|it| it.span), height - 1);
        if self.is_predicting {
            source = source.into_iter().map(|line| line.without(REDEX)).collect();
        }
        let has_output = timeline.output_length() > 0;
        let lower =
            Size { width: width - left.width - 2, height: if has_output { height / 2 } else { 0 } };
        let upper = Size { height: height - lower.height, ..lower };
        let title = format!("waiting: {}", pending_frames(timeline.machine()).len());
        let mut right = pane(
            &title,
            if self.is_predicting {
                Vec::new()
            } else {
                panes::waiting(timeline, upper.height - 1)
            },
            upper,
        );
        let output =
            panes::output(timeline, Size { height: lower.height.saturating_sub(1), ..lower });
        right.extend(pane("output", output, lower));
        let side_by_side = |(left, right): (Line, Line)| left.and("  ", PLAIN).join(right);
        pane(&name, source, left).into_iter().zip(right).map(side_by_side).collect()
    }
}

/// Lines under a title, cut or padded to the size.
fn pane(title: &str, lines: Vec<Line>, Size { width, height }: Size) -> Vec<Line> {
    let rule = Line::styled(&format!("─ {title} {}", "─".repeat(width)), FAINT);
    let all = [rule].into_iter().chain(lines).chain(std::iter::repeat(Line::default()));
    all.take(height).map(|line| line.fitted(width)).collect()
}
