//! What the analyses are told, where the table, the models and the class hierarchy all have a say.

use heapspec_classes::{MethodRef, Name};
use heapspec_jdk::contracts::of_overrides;
use heapspec_jdk::{Behaviour, Mark, Trait, halts, may_return_null, may_write, stand_ins};

use crate::JDKS;

#[test]
fn a_call_that_is_not_known_may_do_anything_whatever_its_name() {
    let program = &JDKS[0].1;
    for method in [
        MethodRef::new("java/io/InputStream", "read", "([B)I"),
        MethodRef::new("java/nio/ByteBuffer", "get", "([B)Ljava/nio/ByteBuffer;"),
        MethodRef::new("shop/Cart", "contains", "(Ljava/lang/Object;)Z"),
    ] {
        assert!(of_overrides(program, method).is_none(), "{method}");
        assert!(may_write(program, method, 0) && may_write(program, method, 1) && may_return_null(method), "{method}");
    }
}

#[test]
fn the_models_say_what_a_collection_changes_and_what_halts() {
    for (_, program) in JDKS.iter() {
        let size = MethodRef::new("java/util/concurrent/ConcurrentSkipListSet", "size", "()I");
        let add = MethodRef::new("java/util/List", "add", "(Ljava/lang/Object;)Z");
        assert_eq!(of_overrides(program, size).unwrap().behaviour, Behaviour::Observes);
        assert_eq!([0, 1].map(|position| may_write(program, add, position)), [true, false]);
        assert!(halts(program, MethodRef::new("java/lang/Runtime", "halt", "(I)V")));
        assert!(!halts(program, MethodRef::new("java/lang/Runtime", "gc", "()V")));
        assert_eq!(stand_ins(program, Name::new("java/util/Map")).next().unwrap(), "java/util/HashMap");
    }
}

#[test]
fn an_override_acquires_and_releases_as_its_interface_does() {
    let program = &JDKS[0].1;
    let on = |owner: &str, name: &str| MethodRef::new(owner, name, "()V");
    assert!(Mark::Acquires.inherited_by(program, on("java/util/concurrent/locks/ReentrantLock", "lock")));
    assert!(Mark::Releases.inherited_by(program, on("java/io/FileReader", "close")));
    assert!(!Mark::Releases.inherited_by(program, on("java/io/Writer", "flush")));
    assert!(Trait::Resource.inherited_by(program, Name::new("java/io/FileReader")));
}
