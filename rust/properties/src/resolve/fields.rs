//! Which fields a name means: declared ones, `model` ones, and the contents of arrays and collections.

use heapspec_classes::{Class, Constant, Field, Name, Type};
use heapspec_logic::{ArrayKind, Const, Expr, Location, ModelField, Op, Var};

use super::context::{Resolver, View};
use super::generics::Generic;
use super::new_objects::HOLDER;
use super::types::{Sort, Typed, is_value_class, types_overlap};
use crate::text::{Fallible, Fault, Span};
use crate::{ModelDecl, Shape};

const ARRAY_MEMBERS: [&str; 3] = ["length", "inds", "elems"];

/// One meaning of a name on objects of one type.
#[derive(Clone, Copy)]
pub enum Member<'a> {
    Field(&'a Field),
    Model(&'a ModelDecl),
    View(View<'a>),
}

impl Member<'_> {
    fn owner(self) -> Name {
        match self {
            Self::Field(field) => field.id.owner,
            Self::Model(decl) => decl.field.owner,
            Self::View(view) => view.owner,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Field(field) => &field.id.name,
            Self::Model(decl) => &decl.field.name,
            Self::View(view) => &view.fun.name.text,
        }
    }

    pub fn location(self) -> Option<Location> {
        match self {
            Self::Field(field) if field.access.is_static() => Some(Location::Static(field.id)),
            Self::Field(field) => Some(Location::Field(field.id)),
            Self::Model(decl) => Some(Location::Model(decl.field)),
            Self::View(_) => None,
        }
    }

    fn is_static(self) -> bool {
        matches!(self, Self::Field(field) if field.access.is_static())
    }
}

impl<'a> Resolver<'a> {
    fn modelled_members(&self) -> impl Iterator<Item = Member<'a>> {
        let (declarations, in_library) = (self.context.declarations, self.in_library);
        let models = declarations.models.iter().filter(move |decl| in_library || !decl.hidden).map(Member::Model);
        models.chain(declarations.views.iter().copied().map(Member::View))
    }

    /// Everything that an object of this class has, static fields included. What hides another comes before it.
    pub fn members_of(&self, class: Name) -> Vec<Member<'a>> {
        let program = self.program();
        let supertypes = program.supertypes(class);
        let is_modelled = self.context.is_modelled(class);
        let runs_own_code = !is_modelled && program.try_class(class).is_some_and(Class::is_concrete);
        let fields = supertypes.iter().filter_map(|&name| program.try_class(name)).flat_map(|owner| {
            let hidden = owner.is_jdk && (is_modelled || is_value_class(class));
            owner.fields.iter().filter(move |field| !hidden || field.access.is_static())
        });
        let is_bundled = |member: &Member| {
            let contents = [ModelField::items().owner, ModelField::mapping().owner];
            matches!(member, Member::View(_)) || contents.contains(&member.owner())
        };
        let mut modelled: Vec<_> = (self.modelled_members())
            .filter(|member| supertypes.contains(&member.owner()) && !(runs_own_code && is_bundled(member)))
            .collect();
        modelled.sort_by_key(|member| std::cmp::Reverse(program.supertypes(member.owner()).len()));
        fields.map(Member::Field).chain(modelled).collect()
    }

    /// Every member of this name in the classes near the one under check, or failing that in any input class.
    pub fn members_anywhere(&self, name: &str, fits: impl Fn(Member) -> bool) -> Vec<Member<'a>> {
        let fields_of = |classes: &mut dyn Iterator<Item = &'a Class>| -> Vec<Member<'a>> {
            let fields = classes.flat_map(|class| &class.fields).filter(|field| field.id.name == name);
            fields.map(Member::Field).filter(|&member| fits(member)).collect()
        };
        let mut found: Vec<_> = self.modelled_members().filter(|it| it.name() == name && fits(*it)).collect();
        let owners: Vec<_> = found.iter().map(|member| member.owner()).collect();
        found.retain(|member| {
            let above = self.program().supertypes(member.owner()).iter().skip(1);
            !matches!(member, Member::View(_)) || !above.into_iter().any(|it| owners.contains(it))
        });
        if !self.in_library {
            found.extend(fields_of(&mut self.context.nearby().iter().copied()));
            if found.is_empty() {
                found = fields_of(&mut self.program().input_classes());
            }
        }
        found
    }

    /// What `name` means on an object of this type: its own member, or else those of its subtypes.
    fn members_on(&self, receiver: Type, name: &str) -> Vec<Member<'a>> {
        let program = self.program();
        let Some(class) = receiver.class().filter(|class| !class.is_array()) else { return Vec::new() };
        if let Some(own) = self.members_of(class).into_iter().find(|it| it.name() == name && !it.is_static()) {
            return vec![own];
        }
        self.members_anywhere(name, |member| {
            !member.is_static() && member.owner() != class && program.is_subtype(member.owner(), class) == Some(true)
        })
    }

    /// A field or model field as a relation, for objects of one type.
    fn relation(&self, member: Member, receiver: &Generic) -> Option<Typed> {
        let program = self.program();
        let expr = Expr::read(member.location()?, self.state);
        let mut columns = vec![Sort::from(Type::Ref(member.owner()))];
        let single = match member {
            Member::Field(field) => {
                columns.push(receiver.field_type(program, field).into());
                true
            }
            Member::Model(decl) => {
                let owner = receiver.seen_as(program, decl.field.owner);
                columns.extend(decl.columns.iter().map(|column| {
                    column.type_argument.map_or(column.ty.into(), |at| Sort::from(owner.argument(at.into())))
                }));
                decl.shape != Shape::Set
            }
            Member::View(_) => return None,
        };
        Some(Typed { expr, columns, single })
    }

    fn of_one_arity(&self, meanings: Vec<Typed>, name: &str, span: Span) -> Fallible<Option<Typed>> {
        let mut distinct: Vec<Typed> = Vec::new();
        for meaning in meanings {
            match distinct.iter_mut().find(|known| known.expr == meaning.expr) {
                Some(known) => known.columns = known.merged_columns(&meaning),
                None => distinct.push(meaning),
            }
        }
        if let Some([a, b]) = distinct.array_windows().find(|[a, b]| a.arity() != b.arity()) {
            let message = format!("`{name}` is ambiguous: it could be {a} or {b}");
            return Err(
                Fault::new(span, message).help(format!("say whose it is: `Owner <: {name}`, or `Owner.{name}`"))
            );
        }
        Ok(Typed::alternatives(distinct).map(|found| self.by_value(found)))
    }

    /// The whole relation that a field name means for objects of this sort. `elems` and the like count `with_contents`.
    pub fn field_for(&self, owners: &Sort, name: &str, span: Span, with_contents: bool) -> Fallible<Option<Typed>> {
        let mut meanings = Vec::new();
        for receiver in &owners.types {
            meanings
                .extend(self.members_on(receiver.ty, name).into_iter().filter_map(|it| self.relation(it, receiver)));
            if with_contents {
                meanings.extend(self.contents_relation(
                    Expr::leaf(Op::Extent(receiver.ty, self.state)),
                    receiver,
                    name,
                    span,
                )?);
            }
        }
        self.of_one_arity(meanings, name, span)
    }

    /// The whole relation that a field name means with nothing to choose by.
    pub fn bare_field(&self, name: &str, span: Span) -> Fallible<Option<Typed>> {
        if let Some(own) = self.scope.enclosing().find_map(|class| self.static_field(class.name, name)) {
            return Ok(Some(own));
        }
        let mut members = self.members_anywhere(name, |member| !member.is_static());
        if members.iter().any(|member| matches!(member, Member::Field(_))) {
            members.retain(|it| {
                self.program().try_class(it.owner()).is_some_and(|owner| !owner.is_jdk)
                    || matches!(it, Member::Field(_))
            });
        }
        let meanings = members.into_iter().filter_map(|it| self.relation(it, &Type::Ref(it.owner()).into()));
        match self.of_one_arity(meanings.collect(), name, span)? {
            None => self.contents_relation(
                Expr::leaf(Op::Extent(Type::object(), self.state)),
                &Type::object().into(),
                name,
                span,
            ),
            found => Ok(found),
        }
    }

    /// `elems`, `keys` and the like as a relation from each of `holders`, if objects of this type have such a member.
    fn contents_relation(&self, holders: Expr, ty: &Generic, name: &str, span: Span) -> Fallible<Option<Typed>> {
        let members = self.members_on(ty.ty, name);
        let is_of_array = ARRAY_MEMBERS.contains(&name) && (members.is_empty() || ty.ty == Type::object());
        if !is_of_array && !members.iter().any(|it| matches!(it, Member::View(_))) {
            return Ok(None);
        }
        let var = Var::new(HOLDER, self.binders);
        let row = self.clone().member(&Typed::one(Expr::var(var), ty.clone()), name, span)?;
        Ok(row.map(|row| Typed {
            expr: Expr::binary(Op::Comprehension(var), &holders, &row.expr),
            columns: [vec![ty.clone().into()], row.columns].concat(),
            single: row.single,
        }))
    }

    /// `left.name`, if the name is a member of something that `left` may hold.
    pub fn member(&mut self, left: &Typed, name: &str, span: Span) -> Fallible<Option<Typed>> {
        let mut meanings = Vec::new();
        for receiver in &left.last().types {
            if left.arity() > 1 {
                meanings.extend(
                    self.contents_relation(Expr::unary(Op::Image, &left.expr), receiver, name, span)?
                        .map(|it| left.join(&it)),
                );
            }
            for member in self.members_on(receiver.ty, name) {
                meanings.push(match (member, self.relation(member, receiver)) {
                    (_, Some(relation)) => left.join(&relation),
                    (Member::View(view), _) if left.arity() == 1 => self.view(view, left, receiver)?,
                    _ => continue,
                });
            }
            if ARRAY_MEMBERS.contains(&name) && left.arity() == 1 {
                for contents in self.array_contents(left, receiver) {
                    meanings.push(match name {
                        "length" => Typed { single: left.single, ..Typed::one(left.expr.length(), Type::Int) },
                        "inds" => Typed::set(Expr::unary(Op::Domain, &contents.expr), Type::Int),
                        _ => Typed::set(Expr::unary(Op::Image, &contents.expr), contents.last().clone()),
                    });
                }
            }
        }
        self.of_one_arity(meanings, name, span)
    }

    /// `index -> element` of the arrays and lists in a set.
    pub fn indexable(&mut self, left: &Typed, span: Span) -> Fallible<Option<Typed>> {
        let mut meanings = Vec::new();
        for receiver in &left.last().types {
            meanings.extend(self.array_contents(left, receiver));
            let is_list = |class| {
                let list = Name::new("java/util/List");
                let is_subtype = |sub, sup| self.program().is_subtype(sub, sup) == Some(true);
                is_subtype(class, list) || is_subtype(list, class)
            };
            if receiver.ty.class().is_some_and(is_list) {
                let members = self.members_on(receiver.ty, "items").into_iter();
                let items = members.filter(|it| it.location() == Some(Location::Model(ModelField::items())));
                let items =
                    items.chain(self.hidden_list_items(receiver.ty)).filter_map(|it| self.relation(it, receiver));
                meanings.extend(items.map(|items| left.join(&items)));
            }
        }
        self.of_one_arity(meanings, "[]", span)
    }

    /// A list's `items`, where a declared field of that name hides it.
    fn hidden_list_items(&self, receiver: Type) -> Option<Member<'a>> {
        let items = Some(Location::Model(ModelField::items()));
        self.members_of(receiver.class()?).into_iter().find(|member| member.location() == items)
    }

    fn array_contents(&self, left: &Typed, receiver: &Generic) -> Vec<Typed> {
        let may_be_array =
            |kind: &ArrayKind| types_overlap(self.program(), receiver.ty, Type::Ref(kind.element().array_class()));
        let elements: Vec<Generic> = match receiver.element() {
            Some(element) => vec![element],
            None => ArrayKind::ALL.into_iter().filter(may_be_array).map(|kind| kind.element().into()).collect(),
        };
        let contents = |element: Generic| Typed {
            expr: left.expr.join(&Expr::read(Location::Elements(ArrayKind::of(element.ty)), self.state)),
            columns: vec![Type::Int.into(), element.into()],
            single: left.single,
        };
        elements.into_iter().map(contents).collect()
    }

    fn view(&mut self, view: View<'a>, left: &Typed, receiver: &Generic) -> Fallible<Typed> {
        let this = Typed { columns: vec![receiver.seen_as(self.program(), view.owner).into()], ..left.clone() };
        let mut inner =
            Resolver { this: Ok(this), in_library: true, locals: Vec::new(), depth: 0, work: 0, ..self.clone() };
        inner.term(&view.fun.body, None)
    }

    pub fn static_field(&self, class: Name, name: &str) -> Option<Typed> {
        let member = self.members_of(class).into_iter().find(|member| member.name() == name)?;
        let Member::Field(field) = member else { return None };
        let constant =
            field.constant.as_ref().filter(|_| field.access.is_final()).and_then(|constant| match *constant {
                Constant::Int(value) => Some(Const::Integer(value.into())),
                Constant::Long(value) => Some(Const::Integer(value)),
                Constant::Float(bits) => Some(Const::float(f32::from_bits(bits))),
                Constant::Double(bits) => Some(Const::double(f64::from_bits(bits))),
                Constant::String(text) => Some(Const::String(text)),
                _ => None,
            });
        let expr = constant.map_or_else(|| Expr::read(Location::Static(field.id), self.state), Expr::constant);
        let ty = Generic::from(Type::Ref(class)).field_type(self.program(), field);
        member.is_static().then(|| self.by_value(Typed::one(expr, ty)))
    }

    /// The names that could follow a dot after this sort.
    pub fn member_names(&self, sort: &Sort) -> Vec<String> {
        let mut names = Vec::new();
        for class in sort.types.iter().filter_map(|it| it.ty.class()) {
            if class.is_array() {
                names.extend(ARRAY_MEMBERS.map(str::to_owned));
            } else if class == Name::object() {
                names.extend(self.all_member_names());
            } else {
                names.extend(self.members_of(class).iter().map(|member| member.name().to_owned()));
            }
        }
        names
    }

    pub fn all_member_names(&self) -> Vec<String> {
        let fields = self.context.nearby().iter().flat_map(|class| &class.fields).map(Member::Field);
        fields.chain(self.modelled_members()).map(|member| member.name().to_owned()).collect()
    }
}
