//! What every engine shares: values, the heap, numbers, the reader, the printer and the
//! primitives. Nothing here evaluates code.

pub mod clock;
pub mod condition;
pub mod datum;
pub mod equivalence;
pub mod error;
pub mod evaluator;
pub mod fault;
pub mod hash_table;
pub mod heap;
pub mod host;
pub mod keyword;
pub mod layout;
pub mod library_object;
pub mod limits;
pub mod number;
pub mod port;
pub mod primitive;
mod primitives;
pub mod printer;
pub mod promise;
pub mod reader;
pub mod record;
mod runtime;
pub mod settings;
pub mod source;
pub mod span;
pub mod structure;
mod symbol;
pub mod value;
pub mod variant;

pub use datum::{Datum, DatumKind};
pub use error::{Error, ErrorKind};
pub use fault::Fault;
pub use heap::{Heap, Kind, Object, Pair, Slot};
pub use host::Host;
pub use limits::Limits;
pub use number::Number;
pub use primitive::{Primitive, PrimitiveId, Types};
pub use primitives::TestCounts;
pub use primitives::{FEATURES, pathname};
pub use runtime::{DynamicState, Runtime};
pub use settings::{Dialect, Lang, Order, Settings};
pub use span::{SourceId, Span};
pub use symbol::Symbol;
pub use value::Value;
