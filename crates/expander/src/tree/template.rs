//! Filling in the template of a quasiquotation.

use substep_runtime::fault::Outcome;
use substep_runtime::{Fault, Heap, Kind, Value};

use super::Template;

impl Template {
    /// The elements of a list that get new pairs, and the tail that those lead to. As in `append`,
    /// a list spliced in last is shared, and need not be a list.
    pub fn copied_and_shared<'a>(
        elements: &'a [Template],
        tail: &'a Template,
    ) -> (&'a [Template], &'a Template) {
        match (elements.split_last(), tail) {
            (Some((last @ Template::Splice(_), others)), Template::Constant(end))
                if end.get().is_null() =>
            {
                (others, last)
            }
            _ => (elements, tail),
        }
    }

    /// The datum that the template describes, where `part(i)` is the value of its `i`th part.
    pub fn fill(&self, heap: &mut Heap, part: &dyn Fn(usize) -> Value) -> Outcome {
        Ok(match self {
            Template::Constant(slot) => slot.get(),
            Template::Insert(index) | Template::Splice(index) => part(*index),
            Template::List { elements, tail } => {
                let (elements, tail) = Template::copied_and_shared(elements, tail);
                let (elements, tail) = (fill_row(elements, heap, part)?, tail.fill(heap, part)?);
                heap.list_ending(&elements, tail)
            }
            Template::Vector(elements) => {
                let elements = fill_row(elements, heap, part)?;
                heap.object(Kind::Vector, &elements).into()
            }
        })
    }
}

fn fill_row(
    templates: &[Template],
    heap: &mut Heap,
    part: &dyn Fn(usize) -> Value,
) -> Outcome<Vec<Value>> {
    let mut row = Vec::with_capacity(templates.len());
    for template in templates {
        let value = template.fill(heap, part)?;
        if let Template::Splice(_) = template {
            value.list_length().ok_or_else(|| Fault::wrong_type("a list to splice in", value))?;
            row.extend(value.elements());
        } else {
            row.push(value);
        }
    }
    Ok(row)
}
