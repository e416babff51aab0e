//! Makes real calls of each method that the table speaks of, and watches for what its facts rule out.

use std::collections::BTreeMap;
use std::path::Path;

use heapspec_classes::{Method, MethodRef, Program};
use heapspec_jdk::table::Table;
use heapspec_jdk::{Behaviour, Mark, Returns, contracts, facts, is_value, may_return_null, may_write};
use heapspec_testkit::{compile_with, jdk_home};

use crate::JDKS;
use crate::names::methods;

/// In the words of `Probe.java`.
fn claims(program: &Program, method: &Method) -> Vec<String> {
    let (facts, contract) = (facts(method.id), contracts::of_code(program, method.id));
    let behaviour = contract.map(|it| it.behaviour);
    let is_function = matches!(behaviour, Some(Behaviour::Function | Behaviour::Partial));
    let is_own_code = is_function || matches!(behaviour, Some(Behaviour::Builds | Behaviour::Edits));
    let params = &method.signature.params;
    let claims = [
        ("total", matches!(behaviour, Some(Behaviour::Function | Behaviour::Varies | Behaviour::Builds))),
        ("non-null", method.signature.result.is_some() && !may_return_null(method.id)),
        ("new", facts.returns == Some(Returns::New)),
        ("calls-nothing", is_own_code && contract.is_some_and(|it| !it.is_assumed)),
        ("steady", is_function && !facts.is(Mark::Unsteady) && params.iter().all(|&ty| is_value(ty))),
    ];
    let kept =
        (0..params.len() + usize::from(!method.access.is_static())).filter(|&at| !may_write(program, method.id, at));
    claims
        .iter()
        .filter(|claim| claim.1)
        .map(|claim| claim.0.to_owned())
        .chain(kept.map(|at| format!("keeps-{at}")))
        .collect()
}

/// The broken claims, and how many methods were called.
fn probe(home: &Path, claims: &BTreeMap<MethodRef, Vec<String>>) -> (Vec<String>, usize) {
    let lines =
        claims.iter().map(|(id, claims)| format!("{} {} {} {}\n", id.owner, id.name, id.descriptor, claims.join(" ")));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, lines.collect::<String>()).unwrap();
    let mut compiled =
        compile_with(&jdk_home(), &["--release", "17"], &[], &[("Probe.java", include_str!("Probe.java"))]);
    compiled.jdk = home.to_owned();
    let mut broken: Vec<String> =
        compiled.run("Probe", &[file.path().to_str().unwrap()]).lines().map(Into::into).collect();
    let called = broken.pop().unwrap().parse().unwrap();
    (broken, called)
}

#[test]
fn no_real_call_breaks_a_fact() {
    for (home, program) in JDKS.iter() {
        let is_public =
            |it: &&Method| it.access.is_public() && program.try_class(it.id.owner).unwrap().access.is_public();
        let spoken_of = Table::bundled().rows.iter().flat_map(|row| methods(program, row)).filter(is_public);
        let mut all: BTreeMap<_, _> = spoken_of.map(|method| (method.id, claims(program, method))).collect();
        all.retain(|method, claims| !claims.is_empty() && method.owner.starts_with("java/"));
        let (broken, called) = probe(home, &all);
        assert_eq!(broken, [""; 0], "on {}", home.display());
        assert!(called * 10 >= all.len() * 8, "only {called} of {} methods have samples", all.len());
    }
}

#[test]
fn each_kind_of_false_fact_is_caught() {
    let lies = [
        ("java/lang/Integer", "parseInt", "(Ljava/lang/String;)I", "total"),
        ("java/lang/Class", "getSuperclass", "()Ljava/lang/Class;", "non-null"),
        ("java/lang/String", "trim", "()Ljava/lang/String;", "new"),
        ("java/lang/String", "valueOf", "(Ljava/lang/Object;)Ljava/lang/String;", "calls-nothing"),
        ("java/lang/Math", "random", "()D", "steady"),
        ("java/lang/String", "getChars", "(II[CI)V", "keeps-3"),
    ];
    let claims =
        lies.map(|(owner, name, descriptor, claim)| (MethodRef::new(owner, name, descriptor), vec![claim.to_owned()]));
    let (broken, _) = probe(&jdk_home(), &claims.into());
    for (_, name, _, claim) in lies {
        assert!(broken.iter().any(|line| line.contains(name) && line.ends_with(claim)), "{name} {claim}: {broken:?}");
    }
}
