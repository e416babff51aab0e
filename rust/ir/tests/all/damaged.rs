//! Damaged class files and bodies are refused, never a panic.

use heapspec_classes::{ClassBytes, Input, Program, Sources};
use heapspec_ir::{BlockId, Body, Liveness, Terminator, lift, verify};
use heapspec_testkit::compile;

use crate::text_form::FORMS;

#[test]
fn seeded_damage_to_a_class_file() {
    let whole = std::fs::read(compile(&[("Forms.java", FORMS)]).classes.join("Forms.class")).unwrap();
    let name_at = whole.windows(7).position(|window| window == b"\x00\x05Forms").unwrap() + 2;
    let mut random = fastrand::Rng::with_seed(7);
    let copies = std::env::var("HEAPSPEC_FUZZ").map_or(8000, |copies| copies.parse().unwrap());
    let damage = |copy: u32| {
        let mut bytes = whole.clone();
        let name = format!("{copy:05x}");
        bytes[name_at..name_at + 5].copy_from_slice(name.as_bytes());
        for _ in 0..random.u32(1..4) {
            let start = if random.bool() { 0 } else { bytes.len() / 2 };
            let at = random.usize(start..bytes.len());
            bytes[at] = if random.bool() { random.u8(..) } else { bytes[at].wrapping_add(1) };
        }
        Input::Bytes(ClassBytes { label: name, bytes })
    };
    let program = Program::open(Sources { inputs: (0..copies).map(damage).collect(), ..Sources::default() }).unwrap();
    let classes = program.input_classes().flat_map(|class| std::iter::once(class).chain(class.site_classes()));
    let (mut lifted, mut refused) = (0, 0);
    for method in classes.flat_map(|class| &class.methods) {
        match lift(&program, method) {
            Ok(body) => {
                lifted += usize::from(
                    Liveness::of(&body).on_entry(BlockId::ENTRY).iter().all(|value| body.params().contains(value)),
                )
            }
            Err(_) => refused += 1,
        }
    }
    assert!(lifted > 10_000 && refused > 500 && program.damaged().len() > 500, "{lifted} lifted, {refused} refused");
}

#[test]
fn the_verifier_sees_each_kind_of_fault() {
    let program = compile(&[("Forms.java", FORMS)]).program();
    let fault = |name: &str, damage: &dyn Fn(&mut Body)| {
        let mut body = lift(&program, program.lookup_method(&format!("Forms#{name}")).unwrap()).unwrap();
        damage(&mut body);
        verify(&body).unwrap_err()
    };
    let return_value = |body: &mut Body, value| {
        let returns = body.blocks.iter_mut().filter(|block| matches!(block.terminator, Terminator::Return(_)));
        returns.for_each(|block| block.terminator = Terminator::Return(value));
    };
    assert!(fault("length", &|body| body.loops.clear()).contains("out of order"));
    assert!(fault("length", &|body| body.blocks[1].params.truncate(1)).contains("do not fit"));
    assert!(fault("length", &|body| return_value(body, Some(body.params()[0]))).contains("wrong type"));
    // The element is loaded only if the checks before it pass, so a handler cannot read it.
    let element = |body: &Body| {
        body.insts().filter_map(|inst| inst.result).find(|&value| body[value].name == Some("first".into()))
    };
    assert!(fault("guarded", &|body| return_value(body, element(body))).contains("read before it is set"));
}
