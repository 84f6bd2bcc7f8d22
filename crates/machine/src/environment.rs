//! Environments and closures, as they lie in the heap.

use substep_expander::tree::{Expression, Lambda, NodeId, ScopeId, Tree};
use substep_runtime::layout::closure;
use substep_runtime::{Heap, Kind, Object, Value};

const PARENT: usize = 0;
/// The stamp and the scope, in one small integer.
const LABEL: usize = 1;
const VARIABLES: usize = 2;
const SCOPE_BITS: u32 = 28;

#[inline]
fn label(scope: ScopeId, stamp: u32) -> Value {
    Value::fixnum(i64::from(stamp) << SCOPE_BITS | i64::from(scope.0))
}

/// A chain of frames. Global variables are not in it: the tree points straight at their slots.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Environment(pub Value);

impl Default for Environment {
    fn default() -> Environment {
        Environment::GLOBAL
    }
}

impl Environment {
    pub const GLOBAL: Environment = Environment(Value::FALSE);

    /// A new frame of `size` variables, of which the first hold `values`.
    #[inline]
    pub(crate) fn extend(
        self,
        heap: &mut Heap,
        (scope, size): (ScopeId, usize),
        stamp: u32,
        values: &[Value],
    ) -> Environment {
        let head = [self.0, label(scope, stamp)];
        Environment(heap.padded_object(Kind::Frame, head, values, size).into())
    }

    /// A new frame whose variables hold just these values.
    #[inline(always)]
    pub(crate) fn with(
        self,
        heap: &mut Heap,
        scope: ScopeId,
        stamp: u32,
        values: impl ExactSizeIterator<Item = Value>,
    ) -> Environment {
        let head = [self.0, label(scope, stamp)];
        Environment(heap.object_from(Kind::Frame, head, values.len(), values).into())
    }

    #[inline]
    fn frame(self) -> Object {
        self.0.as_kind(Kind::Frame).expect("lexical addresses stay within the chain")
    }

    #[inline]
    pub fn parent(self) -> Environment {
        Environment(self.frame().get(PARENT))
    }

    #[inline]
    pub fn outer(self, depth: u32) -> Environment {
        (0..depth).fold(self, |environment, _| environment.parent())
    }

    /// This frame and those around it, innermost first.
    pub fn chain(self) -> impl Iterator<Item = Environment> + Clone {
        let local = |environment: Environment| Some(environment).filter(|&e| e != Self::GLOBAL);
        std::iter::successors(local(self), move |environment| local(environment.parent()))
    }

    #[inline]
    pub fn get(self, index: u32) -> Value {
        self.frame().get(VARIABLES + index as usize)
    }

    /// The frame so far out, and one of its variables.
    ///
    /// # Safety
    /// That is the lexical address of a variable, in code that this environment was made for.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn find(self, depth: u32, index: u32) -> (Environment, Value) {
        // SAFETY: by the caller's promise, each of these is a frame, and the last has the variable.
        unsafe {
            let frame = (0..depth).fold(self.0, |it, _| it.field_unchecked(Kind::Frame, PARENT));
            (Environment(frame), frame.field_unchecked(Kind::Frame, VARIABLES + index as usize))
        }
    }

    #[inline]
    pub(crate) fn set(self, heap: &mut Heap, index: u32, value: Value) {
        heap.set(self.frame(), VARIABLES + index as usize, value);
    }

    #[inline]
    fn label(self) -> u64 {
        self.frame().get(LABEL).as_fixnum().unwrap_or_default() as u64
    }

    pub fn scope(self) -> ScopeId {
        ScopeId(self.label() as u32 & ((1 << SCOPE_BITS) - 1))
    }

    /// A frame that has a suffix keeps it after its variables; see `suffixes.rs`.
    pub fn suffix(self, tree: &Tree) -> Option<u32> {
        self.field(tree[self.scope()].variables.len())?.as_index().map(|suffix| suffix as u32)
    }

    /// A variable, or one of the fields that may follow them.
    pub(crate) fn field(self, index: usize) -> Option<Value> {
        (VARIABLES + index < self.frame().len()).then(|| self.get(index as u32))
    }

    /// For a frame of the program's, its serial number. For one of the library's, the node of the
    /// program's call that led to it, which is where its errors are reported.
    #[inline]
    pub fn stamp(self) -> u32 {
        (self.label() >> SCOPE_BITS) as u32
    }
}

/// A `lambda` and the environment it was evaluated in.
#[derive(Clone, Copy)]
pub struct Closure {
    pub code: NodeId,
    pub environment: Environment,
}

impl Closure {
    #[inline]
    pub fn of(value: Value) -> Option<Closure> {
        let object = value.as_kind(Kind::Closure)?;
        let environment = Environment(object.get(closure::ENVIRONMENT));
        Some(Closure { code: NodeId(object.get(closure::CODE).as_fixnum()? as u32), environment })
    }

    #[inline]
    pub(crate) fn allocate(self, heap: &mut Heap, name: Value) -> Value {
        let code = Value::fixnum(self.code.0.into());
        heap.object(Kind::Closure, &[name, code, self.environment.0]).into()
    }

    pub fn lambda(self, tree: &Tree) -> &Lambda {
        match &tree[self.code].expression {
            Expression::Lambda(lambda) => lambda,
            _ => unreachable!("closures are made from lambda nodes only"),
        }
    }
}
