use std::fs;
use std::path::{Path, PathBuf};

use heapspec_cache::unfinished::{Scratch, clear_abandoned};
use heapspec_cache::{Cache, DEFAULT_CAPACITY, key_of};

fn open(folder: &Path) -> Cache {
    Cache::open(folder, 1, DEFAULT_CAPACITY)
}

fn store(cache: Cache, numbers: std::ops::Range<u32>) {
    for number in numbers {
        cache.put(key_of(&number), &format!("value {number}"));
    }
    cache.save().unwrap();
}

fn stored(cache: &Cache, number: u32) -> bool {
    cache.all::<String>(key_of(&number)).inspect(|value| assert_eq!(*value, format!("value {number}"))).count() > 0
}

fn files(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn entries_outlive_many_runs_in_few_files() {
    let folder = tempfile::tempdir().unwrap();
    for run in 0..100 {
        store(open(folder.path()), run * 3..run * 3 + 3);
    }
    let cache = open(folder.path());
    assert!((0..300).all(|number| stored(&cache, number)));
    assert!(!stored(&cache, 300));
    assert!(files(folder.path()).len() <= 16);
}

#[test]
fn another_version_sees_nothing() {
    let folder = tempfile::tempdir().unwrap();
    store(open(folder.path()), 0..1);
    assert!(!stored(&Cache::open(folder.path(), 2, DEFAULT_CAPACITY), 0));
}

#[test]
fn damage_gives_misses_and_never_a_wrong_value() {
    let folder = tempfile::tempdir().unwrap();
    store(open(folder.path()), 0..8);
    let pack = files(folder.path()).remove(0);
    let whole = fs::read(&pack).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << random.u32(..8);
        for (damaged, must_miss) in [(&flipped[..], at >= 40), (&whole[..at], true)] {
            fs::write(&pack, damaged).unwrap();
            let cache = open(folder.path());
            let found = (0..8).filter(|&number| stored(&cache, number)).count();
            assert!(found < 8 || !must_miss, "damage at byte {at} went unseen");
        }
    }
}

#[test]
fn the_folder_stays_within_its_capacity_and_keeps_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let notes = folder.path().join("notes.txt");
    fs::write(&notes, "mine").unwrap();
    for run in 0..12 {
        store(Cache::open(folder.path(), 1, 4000), run * 20..run * 20 + 20);
    }
    let size: u64 = files(folder.path()).iter().map(|file| file.metadata().unwrap().len()).sum();
    assert!((2000..=4004).contains(&size), "{size}");
    assert!(notes.exists());
}

#[test]
fn only_what_no_live_process_holds_is_cleared() {
    let scratch = Scratch::new().unwrap();
    let [abandoned, in_use, foreign] =
        [".a.heapspec-part", ".b.heapspec-part", ".heapspec-config"].map(|name| scratch.path().join(name));
    [&abandoned, &in_use, &foreign].iter().for_each(|path| fs::write(path, "half").unwrap());
    let held = fs::File::open(&in_use).unwrap();
    held.lock().unwrap();
    clear_abandoned(scratch.path().parent().unwrap());
    clear_abandoned(scratch.path());
    assert_eq!([abandoned, in_use, foreign].map(|path| path.exists()), [false, true, true]);
}

#[test]
fn runs_at_once_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let folder = folder.path();
            scope.spawn(move || (thread * 25..thread * 25 + 25).for_each(|run| store(open(folder), run..run + 1)));
        }
    });
    let cache = open(folder.path());
    assert!((0..100).all(|number| stored(&cache, number)));
}
