//! Making the timeline's goals and searches from what the viewer asks.

use substep_runtime::{SourceId, Span};
use substep_stepper::{Filter, Line, Rule};
use substep_timeline::{self as timeline, Search, Timeline};

use crate::protocol::{Filters, Goal, Range};

/// `main` is the program's own file.
pub fn resolve(
    timeline: &mut Timeline,
    main: SourceId,
    goal: &Goal,
) -> Result<timeline::Goal, String> {
    let towards =
        |is_back: bool| if is_back { timeline::Goal::Previous } else { timeline::Goal::Next };
    Ok(match goal {
        Goal::Position { position: step } | Goal::Step { step } => timeline::Goal::Step(*step),
        Goal::End => timeline::Goal::End,
        Goal::Over => timeline::Goal::Over,
        Goal::Out => timeline::Goal::Out,
        Goal::Next { text } => timeline::Goal::Next(search(timeline, text)?),
        Goal::Previous { text } => timeline::Goal::Previous(search(timeline, text)?),
        Goal::Origin { text } => timeline::Goal::OriginOf(timeline.variable(text)),
        Goal::Form { is_back } => {
            let filter = Filter { rules: Some(vec![Rule::Start]), ..Filter::default() };
            towards(*is_back)(Search::Step(filter))
        }
        Goal::Place { ranges, is_back } => {
            let text = timeline.machine().runtime.sources.find(main).map_or("", |it| &it.text);
            let place = |&[start, end]: &Range| {
                Line::of_span(Span { source: main, start: byte(text, start), end: byte(text, end) })
            };
            towards(*is_back)(Search::Entry(ranges.iter().map(place).collect()))
        }
    })
}

fn search(timeline: &mut Timeline, text: &str) -> Result<Search, String> {
    if text.contains('(') {
        timeline.pattern(text).map_err(|error| error.message)
    } else {
        Ok(Search::Change(timeline.variable(text)))
    }
}

pub fn filter(timeline: &mut Timeline, filters: &Filters) -> Result<Filter, String> {
    let pattern = match filters.pattern.trim() {
        "" => None,
        text => Some(timeline.read_pattern(text).map_err(|error| error.message)?),
    };
    let [over, only] = [&filters.over, &filters.only].map(|names| timeline.names(names));
    Ok(Filter { pattern, over, only, outline: filters.outline, ..Filter::default() })
}

/// The offset in bytes of one in UTF-16 units.
fn byte(text: &str, units: usize) -> u32 {
    let mut seen = 0;
    let is_reached = |&(_, character): &(usize, char)| {
        seen += character.len_utf16();
        seen > units
    };
    text.char_indices().find(is_reached).map_or(text.len(), |(offset, _)| offset) as u32
}
