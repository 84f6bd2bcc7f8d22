//! Which uses of `eq?` and its kin could tell an object from a copy of it.
//!
//! Most cannot, because one side is an *atom*, a value with no identity: `(eq? m 'withdraw)`.
//! Knowing so is what lets the stepper show a list in place and not as a name.

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::{Expression, Global, GlobalId, NodeId, Owner, Then, Tree, VariableId};
use substep_runtime::{PrimitiveId, Symbol, Types, Value};

/// Built-ins that are true only of atoms, and built-ins that give only atoms.
struct Atoms {
    tests: &'static str,
    makers: &'static str,
}

/// These fit in a word, so `eq?` is true of any two that are equal.
const SMALL_ATOMS: Atoms = Atoms {
    tests: "symbol? null? char? boolean?",
    makers: "length string-length vector-length string-ref string->symbol char->integer \
             not even? odd? pair? null? = < >",
};

const NUMBERS: Atoms = Atoms {
    tests: "number? integer? rational? real? exact-integer? zero?",
    makers: "+ - * / quotient remainder modulo gcd abs",
};

fn is_listed(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// How far the search for a test goes: through enclosing conditionals, and through definitions.
const MOST_TESTS: usize = 32;
const MOST_DEFINITIONS: u32 = 4;

/// The tests that have succeeded on the way to a node. This is the index in `Comparisons::tests` of
/// the latest, which links to the earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Known(Option<usize>);

impl Known {
    pub const NOTHING: Known = Known(None);
}

/// `(predicate variable)` was true.
struct Test {
    predicate: GlobalId,
    variable: VariableId,
    earlier: Known,
}

/// A comparison that may be harmless. That depends on definitions anywhere in the program, so it
/// is settled last.
struct Pending {
    types: Types,
    /// The predicates that are known to be true of a key, which is an operand that is compared.
    predicates: Vec<GlobalId>,
    /// The procedures whose results are the keys.
    makers: Vec<GlobalId>,
}

#[derive(Default)]
pub(super) struct Comparisons {
    tests: Vec<Test>,
    pending: Vec<Pending>,
    /// The values that the program's definitions give to each global.
    definitions: FxHashMap<GlobalId, Vec<Option<NodeId>>>,
}

/// The types that a comparison or search compares by identity. `member` and `assoc` are written in
/// Scheme, but given two arguments they leave the work to private primitives.
fn compared_by(name: &str) -> Types {
    let primitive = PrimitiveId::named(name).or_else(|| PrimitiveId::named(&format!("%{name}")));
    primitive.map_or(Types::all(), |id| id.get().compares)
}

impl Comparisons {
    pub fn define(&mut self, global: GlobalId, value: Option<NodeId>) {
        self.definitions.entry(global).or_default().push(value);
    }

    /// The nodes beneath one, each with what is known there.
    pub fn children(
        &mut self,
        tree: &Tree,
        node: NodeId,
        mut known: Known,
    ) -> Vec<(NodeId, Known)> {
        let mut children = Vec::new();
        match &tree[node].expression {
            Expression::And(tests) => {
                for &test in tests {
                    children.push((test, known));
                    known = self.given(tree, test, known);
                }
            }
            Expression::If(node) => {
                children.extend([
                    (node.test, known),
                    (node.consequent, self.given(tree, node.test, known)),
                ]);
                children.extend(node.alternative.map(|node| (node, known)));
            }
            Expression::Cond(clauses) => {
                for clause in clauses {
                    children.extend(clause.test.map(|test| (test, known)));
                    if let Then::Body(node) | Then::Receiver(node) = clause.then {
                        let known = clause.test.map_or(known, |test| self.given(tree, test, known));
                        children.push((node, known));
                    }
                }
            }
            other => children.extend(other.children().into_iter().map(|node| (node, known))),
        }
        children
    }

    /// What is known once `test` has been found true.
    fn given(&mut self, tree: &Tree, test: NodeId, known: Known) -> Known {
        tests_in(tree, test).fold(known, |earlier, (predicate, variable)| {
            self.tests.push(Test { predicate, variable, earlier });
            Known(Some(self.tests.len() - 1))
        })
    }

    /// Takes account of a call of a built-in procedure, if it is a comparison with a key.
    pub fn add_call(&mut self, tree: &Tree, name: &str, operands: &[NodeId], known: Known) -> bool {
        let keys = match (name, operands) {
            ("eq?" | "eqv?" | "equal?", [_, _]) => operands,
            ("memq" | "memv" | "member", [_, list]) if every_element(tree, *list, is_atom) => {
                return true;
            }
            ("assq" | "assv" | "assoc", [_, list]) if every_element(tree, *list, has_atom_key) => {
                return true;
            }
            (
                "memq" | "memv" | "member" | "assq" | "assv" | "assoc" | "del-assq" | "del-assv",
                [_, _],
            ) => &operands[..1],
            _ => return false,
        };
        if keys.iter().any(|&key| is_literal_atom(tree, key)) {
            return true;
        }
        let is_key =
            |variable| keys.iter().any(|&key| unassigned_variable(tree, key) == Some(variable));
        let tests =
            std::iter::successors(known.0, |&test| self.tests[test].earlier.0).take(MOST_TESTS);
        let tests = tests.map(|test| &self.tests[test]).filter(|test| is_key(test.variable));
        let predicates = tests.map(|test| test.predicate).collect();
        let makers = keys.iter().filter_map(|&key| operator(tree, key)).collect();
        self.pending.push(Pending { types: compared_by(name), predicates, makers });
        true
    }

    /// The types compared by calls that have turned out not to be harmless.
    pub fn settle(&mut self, tree: &Tree, assigned: &FxHashSet<Symbol>) -> Types {
        let mut types = Types::empty();
        for comparison in std::mem::take(&mut self.pending) {
            let is_among = |kinds: &[Atoms]| {
                let is_test = |&id| self.is_atom_test(tree, assigned, kinds, id, MOST_DEFINITIONS);
                let is_maker = |&id| {
                    let name = self.built_in_name(tree, assigned, id);
                    name.is_some_and(|name| kinds.iter().any(|kind| is_listed(kind.makers, name)))
                };
                comparison.predicates.iter().any(is_test) || comparison.makers.iter().any(is_maker)
            };
            if !is_among(&[SMALL_ATOMS, NUMBERS]) {
                types |= comparison.types;
                continue;
            }
            if !is_among(&[SMALL_ATOMS]) {
                types |= comparison.types & Types::NUMBER;
            }
            self.pending.push(comparison);
        }
        types
    }

    /// The name of a global that keeps its built-in value.
    fn built_in_name(
        &self,
        tree: &Tree,
        assigned: &FxHashSet<Symbol>,
        id: GlobalId,
    ) -> Option<&'static str> {
        let Global { name, owner, .. } = tree[id];
        let is_kept = !assigned.contains(&name) && !self.definitions.contains_key(&id);
        (owner == Owner::Library || owner == Owner::User && is_kept).then(|| name.name())
    }

    /// Whether every value that the global ever has is true only of atoms.
    fn is_atom_test(
        &self,
        tree: &Tree,
        assigned: &FxHashSet<Symbol>,
        kinds: &[Atoms],
        id: GlobalId,
        fuel: u32,
    ) -> bool {
        let global = &tree[id];
        if global.owner == Owner::Library {
            return kinds.iter().any(|kind| is_listed(kind.tests, global.name.name()));
        }
        let is_test =
            |global| fuel > 0 && self.is_atom_test(tree, assigned, kinds, global, fuel - 1);
        let defines_test = |value: &Option<NodeId>| match value.map(|value| &tree[value].expression)
        {
            Some(Expression::Global(other)) => is_test(*other),
            Some(Expression::Lambda(lambda)) => lambda.clauses.iter().all(|clause| {
                let parameter =
                    tree[clause.scope].variables.first().filter(|_| clause.required == 1);
                tests_in(tree, clause.body)
                    .any(|(predicate, variable)| Some(&variable) == parameter && is_test(predicate))
            }),
            _ => false,
        };
        !assigned.contains(&global.name)
            && global.built_in.is_none_or(is_test)
            && self.definitions.get(&id).into_iter().flatten().all(defines_test)
    }
}

/// The calls `(predicate variable)` that must be true if `node` is.
fn tests_in(tree: &Tree, node: NodeId) -> impl Iterator<Item = (GlobalId, VariableId)> {
    let conjuncts = match &tree[node].expression {
        Expression::And(tests) => tests.to_vec(),
        _ => vec![node],
    };
    conjuncts.into_iter().filter_map(|test| match &tree[test].expression {
        Expression::Call(parts) if parts.len() == 2 => {
            Some((operator(tree, test)?, unassigned_variable(tree, parts[1])?))
        }
        _ => None,
    })
}

/// The global that a node calls.
pub(super) fn operator(tree: &Tree, node: NodeId) -> Option<GlobalId> {
    let Expression::Call(parts) = &tree[node].expression else { return None };
    let Expression::Global(global) = tree[parts[0]].expression else { return None };
    Some(global)
}

fn unassigned_variable(tree: &Tree, node: NodeId) -> Option<VariableId> {
    match tree[node].expression {
        Expression::Local(local) if !tree[local.variable].assigned => Some(local.variable),
        _ => None,
    }
}

fn is_atom(value: Value) -> bool {
    value.is_number() || !value.is_pointer() && !value.is_procedure()
}

fn has_atom_key(entry: Value) -> bool {
    entry.as_pair().is_some_and(|entry| is_atom(entry.car()))
}

fn is_literal_atom(tree: &Tree, node: NodeId) -> bool {
    matches!(tree[node].expression, Expression::Constant(slot) if is_atom(slot.get()))
}

fn every_element(tree: &Tree, node: NodeId, test: fn(Value) -> bool) -> bool {
    let Expression::Constant(list) = tree[node].expression else { return false };
    list.get().list_length().is_some() && list.get().elements().all(test)
}
