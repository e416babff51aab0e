//! Turns a draft into a [`Body`]: orders its blocks, drops needless parameters, infers types and renumbers values.

use heapspec_classes::{Name, Type};

use crate::builder::{THROWN, UNDEFINED};
use crate::order::order;
use crate::{ArrayKind, Block, BlockId, Body, Const, Definition, Edge, Op, Value, ValueInfo, Values};

/// For each block parameter but the entry's, the arguments that it takes; empty for other values.
type Incoming = Vec<Values>;

pub(crate) fn finish(mut body: Body) -> Body {
    reorder(&mut body);
    let incoming = incoming(&body);
    let replacement = replacements(&body, &incoming);
    let resolve = |value: Value| find(&replacement, value);
    let needed = needed(&body, &incoming, resolve);
    infer_types(&mut body, &incoming);
    renumber(&mut body, &needed, resolve);
    body
}

fn edges_mut(block: &mut Block) -> impl Iterator<Item = &mut Edge> {
    block.insts.iter_mut().filter_map(|inst| inst.on_throw.as_deref_mut()).chain(block.terminator.edges_mut())
}

fn reorder(body: &mut Body) {
    if body.blocks.len() == 1 {
        return;
    }
    let (ordered, loops) = order(body);
    let mut new_id = vec![BlockId::ENTRY; body.blocks.len()];
    for (position, block) in (0..).zip(&ordered) {
        new_id[block.index()] = BlockId(position);
    }
    let mut blocks: Vec<Option<Block>> = body.blocks.drain(..).map(Some).collect();
    body.blocks.extend(ordered.iter().filter_map(|block| blocks[block.index()].take()));
    for edge in body.blocks.iter_mut().flat_map(edges_mut) {
        edge.target = new_id[edge.target.index()];
    }
    body.loops = loops;
}

fn incoming(body: &Body) -> Incoming {
    let mut incoming = vec![Values::new(); body.values.len()];
    for edge in body.blocks.iter().flat_map(Block::edges) {
        for (param, &argument) in body[edge.target].params.iter().zip(&edge.arguments) {
            if incoming[param.index()].last() != Some(&argument) {
                incoming[param.index()].push(argument);
            }
        }
    }
    incoming
}

fn joined_params(body: &Body) -> impl Iterator<Item = Value> {
    body.blocks[1..].iter().flat_map(|block| block.params.iter().copied())
}

fn find(replacement: &[Value], mut value: Value) -> Value {
    while let Some(&next) = replacement.get(value.index()).filter(|&&next| next != value) {
        value = next;
    }
    value
}

/// A parameter that only ever takes one other value is that value.
fn replacements(body: &Body, incoming: &Incoming) -> Vec<Value> {
    let mut replacement: Vec<Value> = (0..body.values.len() as u32).map(Value).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for param in joined_params(body) {
            if replacement[param.index()] != param {
                replacement[param.index()] = find(&replacement, param);
                continue;
            }
            let mut others = incoming[param.index()]
                .iter()
                .map(|&argument| find(&replacement, argument))
                .filter(|&other| other != param);
            if let Some(only) = others.next().filter(|&first| first != THROWN && others.all(|other| other == first)) {
                replacement[param.index()] = only;
                changed = true;
            }
        }
    }
    replacement
}

/// Whether an instruction goes when nothing reads its result. Lifting leaves such ones behind.
fn is_disposable(op: &Op) -> bool {
    matches!(op, Op::Const(_) | Op::Compare { .. })
}

/// By value: whether it stays.
fn needed(body: &Body, incoming: &Incoming, resolve: impl Fn(Value) -> Value) -> Vec<bool> {
    let mut work: Vec<Value> = body.params().to_vec();
    work.extend(joined_params(body).filter(|param| incoming[param.index()].contains(&THROWN)));
    for block in &body.blocks {
        for inst in &block.insts {
            work.extend(inst.op.operands().into_iter().chain(inst.result.filter(|_| !is_disposable(&inst.op))));
        }
        work.extend(block.terminator.operands());
    }
    let mut needed = vec![false; body.values.len()];
    while let Some(value) = work.pop().map(&resolve) {
        if needed.get_mut(value.index()).is_some_and(|needed| !std::mem::replace(needed, true)) {
            work.extend(&incoming[value.index()]);
        }
    }
    needed
}

/// Gives each parameter the type that all its arguments share, and each array access the type of its array's elements.
fn infer_types(body: &mut Body, incoming: &Incoming) {
    // `None` is the type of null, which agrees with every other.
    let mut types: Vec<Option<Type>> = body.values.iter().map(|info| Some(info.ty)).collect();
    let nulls = body
        .insts()
        .filter(|inst| matches!(inst.op, Op::Const(Const::Null) | Op::ArrayLoad { kind: ArrayKind::Ref, .. }));
    for value in nulls.filter_map(|inst| inst.result).chain(joined_params(body)) {
        types[value.index()] = None;
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let mut widen = |types: &mut [Option<Type>], value: Value, ty: Option<Type>| {
            let own = &mut types[value.index()];
            let joined = if own.zip(ty).is_some_and(|(own, ty)| own != ty) {
                Some(body.ty(value).computational())
            } else {
                own.or(ty)
            };
            changed |= std::mem::replace(own, joined) != joined;
        };
        for block in &body.blocks {
            for &param in &block.params {
                for &argument in &incoming[param.index()] {
                    let ty = if argument == THROWN {
                        Some(Type::Ref(Name::throwable()))
                    } else {
                        types.get(argument.index()).copied().flatten()
                    };
                    widen(&mut types, param, ty);
                }
            }
            for inst in &block.insts {
                if let (Op::ArrayLoad { array, kind: ArrayKind::Ref, .. }, Some(result)) = (&inst.op, inst.result) {
                    let element =
                        types[array.index()].map(|ty| ty.element().filter(|ty| ty.is_ref()).unwrap_or(Type::object()));
                    widen(&mut types, result, element);
                }
            }
        }
        changed &= !body.loops.is_empty();
    }
    for inst in body.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if let Op::ArrayLoad { array, kind: kind @ ArrayKind::Byte, .. }
        | Op::ArrayStore { array, kind: kind @ ArrayKind::Byte, .. } = &mut inst.op
            && types[array.index()].and_then(Type::element) == Some(Type::Boolean)
        {
            *kind = ArrayKind::Boolean;
            if let Some(result) = inst.result {
                types[result.index()] = Some(Type::Boolean);
            }
        }
    }
    for (info, ty) in body.values.iter_mut().zip(types) {
        info.ty = ty.unwrap_or(info.ty);
    }
}

fn renumber(body: &mut Body, needed: &[bool], resolve: impl Fn(Value) -> Value) {
    let old_params: Vec<Values> = body.blocks.iter().map(|block| block.params.clone()).collect();
    let mut new_id = vec![UNDEFINED; body.values.len()];
    let mut values: Vec<ValueInfo> = Vec::with_capacity(body.values.len());
    let mut define = |value: &mut Value, definition| {
        new_id[value.index()] = Value(values.len() as u32);
        values.push(ValueInfo { definition, ..body.values[value.index()] });
        *value = new_id[value.index()];
    };
    for (id, block) in (0..).map(BlockId).zip(&mut body.blocks) {
        block.params.retain(|param| needed[param.index()]);
        block.insts.retain(|inst| inst.result.is_none_or(|result| needed[result.index()]));
        block.insts.shrink_to_fit();
        for (position, param) in (0..).zip(&mut block.params) {
            define(param, Definition::Param { block: id, position });
        }
        for (position, inst) in (0..).zip(&mut block.insts) {
            if let Some(result) = &mut inst.result {
                define(result, Definition::Inst { block: id, position });
            }
        }
    }
    let renamed = |value: Value| new_id.get(resolve(value).index()).copied().unwrap_or(UNDEFINED);
    for block in &mut body.blocks {
        let operands = block.insts.iter_mut().flat_map(|inst| inst.op.operands_mut());
        for operand in operands.chain(block.terminator.operands_mut()) {
            *operand = renamed(*operand);
        }
        for edge in edges_mut(block) {
            let pairs = old_params[edge.target.index()].iter().zip(&edge.arguments);
            let kept = pairs.filter(|&(param, &argument)| needed[param.index()] && argument != THROWN);
            edge.arguments = kept.map(|(_, &argument)| renamed(argument)).collect();
        }
    }
    body.values = values;
    body.blocks.shrink_to_fit();
}
