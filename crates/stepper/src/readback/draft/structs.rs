//! Writing Racket's structure types.
//!
//! `struct` makes up the names that it defines. So a type whose procedures do not all go by those
//! names is defined in a scope of its own, and `define-values` takes them out of it.

use substep_library::Private;
use substep_pretty::{EntityId, Token, When};
use substep_runtime::layout::record_type;
use substep_runtime::structure::{Structure, Style};
use substep_runtime::{Kind, Object, Symbol, Value, record};

use super::Draft;
use super::records::Description;

impl Draft<'_> {
    /// Whether the program's top level has each of the type's procedures under its own name.
    fn has_own_names(&self, of_type: Object, description: &Description) -> bool {
        let expander = &self.scene.machine.expander;
        description.procedures.iter().enumerate().all(|(index, procedure)| {
            let global = expander.user_global(procedure.name);
            global.is_some_and(|global| {
                self.tree[global].slot.get() == record::procedure(of_type, index)
            })
        })
    }

    pub(super) fn struct_type(&mut self, id: EntityId, of_type: Object, description: &Description) {
        let mut members = vec![Token::Name(id)];
        for index in 0..description.procedures.len() {
            let member = self.own_token(record::procedure(of_type, index));
            members.push(member.used().map_or(member, |(member, _)| Token::Name(member)));
        }
        self.note_fields(of_type);
        let parent = of_type.get(record_type::PARENT);
        if self.has_own_names(of_type, description) {
            return self.struct_form(description, members[1], parent);
        }
        let own_names = description.procedures.iter().map(|procedure| procedure.name);
        let own_names =
            [Symbol::new(&format!("struct:{}", description.name))].into_iter().chain(own_names);
        let own_names: Vec<Token> = own_names.map(|name| Token::Datum(name.into())).collect();
        self.special_form("define-values", |draft| {
            draft.list(|draft| draft.graph.tokens.extend(members));
            draft.block(&[], |draft| {
                draft.struct_form(description, own_names[1], parent);
                draft.call_built_in("values", |draft| draft.graph.tokens.extend(&own_names));
            });
        });
    }

    /// Notes which procedures read and set each field, those of the type's ancestors included.
    fn note_fields(&mut self, of_type: Object) {
        let parent = |it: &Object| it.get(record_type::PARENT).as_kind(Kind::RecordType);
        for ancestor in std::iter::successors(Some(of_type), parent) {
            let procedures = Description::read(record::description(ancestor)).procedures;
            for (index, procedure) in procedures.iter().enumerate() {
                let member =
                    self.own_token(record::procedure(ancestor, index)).used().map(|(id, _)| id);
                let table = match procedure.operation {
                    "accessor" => &mut self.graph.accessors,
                    "modifier" => &mut self.graph.modifiers,
                    _ => continue,
                };
                table.extend(member.map(|member| ((of_type.into(), procedure.fields[0]), member)));
            }
        }
    }

    /// `parent` is a type, the name of a built-in type of exception, or `#f`.
    pub(super) fn struct_form(&mut self, description: &Description, name: Token, parent: Value) {
        let doing =
            |operation| description.procedures.iter().filter(move |it| it.operation == operation);
        self.special_form(Private::RacketStruct, |draft| {
            draft.put(name);
            draft.parent(parent);
            draft.list(|draft| {
                for accessor in doing("accessor") {
                    let field = Token::Datum(description.fields[accessor.fields[0]].into());
                    if doing("modifier").any(|modifier| modifier.fields == accessor.fields) {
                        draft.list(|draft| {
                            draft.graph.tokens.extend([field, Token::word("#:mutable")])
                        });
                    } else {
                        draft.put(field);
                    }
                }
            });
            draft.graph.tokens.extend(match description.structure.map(Structure::style) {
                Some(Style::Transparent) => Some(Token::word("#:transparent")),
                Some(Style::Prefab) => Some(Token::word("#:prefab")),
                _ => None,
            });
            for constructor in doing("constructor").skip(1) {
                let name = Token::Datum(constructor.name.into());
                draft.graph.tokens.extend([Token::word("#:extra-constructor-name"), name]);
            }
        });
    }

    fn parent(&mut self, parent: Value) {
        if let Some(exception) = parent.as_symbol() {
            self.put(Token::BuiltIn(Symbol::new(&format!("%racket:{exception}")), When::Now));
        } else if let Some(parent) = parent.as_kind(Kind::RecordType) {
            if !self.has_own_names(parent, &Description::read(record::description(parent))) {
                self.mark_unfaithful("a struct extends one that the top level has no name for");
            }
            self.value(record::procedure(parent, 0));
        }
    }
}
