//! Everything a running program has, apart from its code and its stack.

use crate::clock::Readings;
use crate::evaluator::StartEvaluator;
use crate::fault::Outcome;
use crate::heap::Visit;
use crate::layout::parameter;
use crate::port::Console;
use crate::primitives::Added;
use crate::printer::Options;
use crate::route::Route;
use crate::source::Sources;
use crate::{Dialect, Error, Heap, Host, Kind, Object, Settings, Slot, Span, Symbol, Value, call};

/// What a continuation saves besides the stack. Each is a list, innermost first.
#[derive(Clone, Copy)]
pub struct DynamicState {
    /// The extents of `dynamic-wind`; see `crates/library/scheme/control.scm`.
    pub winds: Value,
    pub handlers: Value,
    /// Pairs of a parameter and its value.
    pub parameters: Value,
}

impl DynamicState {
    pub const TOP_LEVEL: DynamicState =
        DynamicState { winds: Value::NULL, handlers: Value::NULL, parameters: Value::NULL };
}

/// Whatever a program can change lives in the heap, in a slot or in `dynamic`, so that saving
/// those saves the run.
pub struct Runtime {
    pub heap: Heap,
    pub dynamic: DynamicState,
    pub settings: Settings,
    pub host: Host,
    pub sources: Sources,
    /// What is odd about the program but does not stop it. Whoever shows them takes them.
    pub warnings: Vec<Error>,
    /// Native code sets this, as only it knows where its closures keep their names.
    pub native_procedure_name: fn(Object) -> Option<Symbol>,
    /// The same for the number of a closure's `lambda` node.
    pub native_procedure_node: fn(Object) -> Option<usize>,
    /// Makes the engine that runs the transformers of macros.
    pub start_evaluator: Option<StartEvaluator>,
    pub readings: Readings,
    pub(crate) console: Console,
    pub(crate) route: Route,
    pub(crate) added: Vec<Added>,
    /// How many symbols `generate-uninterned-symbol` has made.
    pub(crate) generated_symbols: Slot,
    /// The state of `random`, or `#f` before its first call.
    pub(crate) random_state: Slot,
    /// The table of `2d-put!`, or `#f` before its first call.
    pub(crate) associations: Slot,
    /// The library's named objects that have been made, as an association list.
    pub(crate) named_objects: Slot,
    /// The folder that file names start from, or `#f` for the one that the run began in.
    pub(crate) working_folder: Slot,
    /// How much has been written to the console and to files, if that has a limit.
    pub(crate) bytes_written: Slot,
    /// How many tests have passed, failed, and ended in an error.
    pub(crate) tests: [Slot; 3],
    /// The pictures that `paint` has made, as SVG, if they are to be kept here and not in files.
    pub pictures: Option<Vec<String>>,
    /// The number of the last of them.
    pub(crate) pictures_made: Slot,
    /// The bits of the [`Options`] that the program has set.
    print_options: Slot,
    /// The host's clock when the run began.
    pub(crate) started: f64,
}

impl Runtime {
    /// # Safety
    /// Its values and slots point into its heap. None of them may be given to another runtime, nor
    /// used after this one has been dropped or moved into a function that the caller does not
    /// control.
    #[allow(unsafe_code)]
    pub unsafe fn new(settings: Settings, mut host: Host) -> Runtime {
        // SAFETY: the caller has promised the same.
        let mut heap = unsafe { Heap::new(settings.max_heap, settings.stress) };
        heap.set_limits(settings.limits);
        Runtime {
            console: Console::new(&mut heap, settings.dialect == Dialect::Mit),
            generated_symbols: heap.slot(Value::index(0)),
            random_state: heap.slot(Value::FALSE),
            associations: heap.slot(Value::FALSE),
            named_objects: heap.slot(Value::NULL),
            working_folder: heap.slot(Value::FALSE),
            bytes_written: heap.slot(Value::index(0)),
            tests: std::array::from_fn(|_| heap.slot(Value::index(0))),
            pictures: None,
            pictures_made: heap.slot(Value::index(0)),
            print_options: heap.slot(Value::index(0)),
            started: (host.clock)(),
            native_procedure_name: |_| None,
            native_procedure_node: |_| None,
            start_evaluator: None,
            readings: Readings::default(),
            heap,
            dynamic: DynamicState::TOP_LEVEL,
            settings,
            host,
            sources: Sources::default(),
            warnings: Vec::new(),
            route: Route::default(),
            added: Vec::new(),
        }
    }

    /// Whether the run has drawn a number that another run with these settings would not.
    pub fn depends_on_chance(&self) -> bool {
        self.settings.seed.is_none() && self.random_state.get().is_true()
    }

    pub fn print_options(&self) -> Options {
        Options::from_bits_retain(self.print_options.get().as_index().unwrap_or_default())
    }

    pub(crate) fn set_print_options(&mut self, options: Options) {
        self.heap.set_slot(self.print_options, Value::index(options.bits()));
    }

    /// Carries out `(%read-source name)`, which is called from this place.
    pub fn read_source(&mut self, name: Value, from: Span) -> Outcome {
        let name = self.heap.text(call::expect(name, Kind::String, "a file name")?);
        Ok(Value::fixnum(self.load_source(&name, from)?.0.into()))
    }

    /// What calling a parameter object gives.
    pub fn parameter_value(&self, wanted: Object) -> Value {
        let mut bindings = self.dynamic.parameters.elements().filter_map(Value::as_pair);
        let binding = bindings.find(|binding| binding.car() == wanted.into());
        binding.map_or(wanted.get(parameter::VALUE), |binding| binding.cdr())
    }

    /// Collects garbage, then reports a full heap or an interrupt. Engines call it at their next
    /// safe point once [`Heap::wants_collection`] says so.
    ///
    /// # Safety
    /// Every value that is used afterwards must be in the heap, in a slot, or visited by `roots`,
    /// which visits no place twice.
    #[allow(unsafe_code)]
    pub unsafe fn collect(&mut self, roots: &mut dyn FnMut(Visit)) -> Result<(), Error> {
        let is_major = self.heap.next_collection_is_major();
        let DynamicState { winds, handlers, parameters } = &mut self.dynamic;
        let mut all_roots = |visit: Visit| {
            [&mut *winds, handlers, parameters].into_iter().for_each(&mut *visit);
            roots(visit);
        };
        // SAFETY: the caller vouches for its own roots, and the runtime's are added above.
        unsafe { self.heap.collect(&mut all_roots) };
        self.heap.check_live(is_major)?;
        self.poll()
    }
}
