//! Where several files could be one class, the one that is read is the one that each installed JVM loads.

use std::fs;
use std::path::{Path, PathBuf};

use heapspec_classes::{Input, Program, Sources};
use heapspec_testkit::{compile, jdk_homes, jdk_tool, output_of};

use crate::inputs::{class, zipped};

/// Prints the mark of `demo.A` as a class loader finds it in each jar. `java -cp` takes the same way.
const LOADER: &str = r#"public class Loader {
    public static void main(String[] jars) throws Exception {
        for (String jar : jars) {
            java.net.URL[] path = {new java.io.File(jar).getCanonicalFile().toURI().toURL()};
            try (var loader = new java.net.URLClassLoader(path, null)) {
                System.out.println(loader.loadClass("demo.A").getDeclaredFields()[0].getName());
            } catch (ClassNotFoundException e) {
                System.out.println("absent");
            }
        }
    }
}"#;

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const ROOT: &str = "demo/A.class";
const VERSIONED: &str = "META-INF/versions/11/demo/A.class";

/// The name and text of the manifest, and the paths of the copies of `demo.A`.
const LAYOUTS: [(&str, &str, &[&str]); 28] = [
    (MANIFEST, "Multi-Release: true\n", &[ROOT, VERSIONED, "META-INF/versions/21/demo/A.class"]),
    (MANIFEST, "Multi-Release: true\n", &["META-INF/versions/7/demo/A.class", ROOT]),
    (MANIFEST, "Multi-Release: true\n", &["META-INF/versions/8/demo/A.class", ROOT]),
    (MANIFEST, "Multi-Release: true\n", &["META-INF/versions/011/demo/A.class", ROOT]),
    (MANIFEST, "Multi-Release: true\n", &["META-INF/versions/999/demo/A.class"]),
    (MANIFEST, "Manifest-Version: 1.0\r\n\r\nName: demo/\r\nMulti-Release: true\r\n", &[VERSIONED, ROOT]),
    (MANIFEST, "multi-release: TRUE\r", &[ROOT, VERSIONED]),
    (MANIFEST, "Multi-Release: true \n", &[VERSIONED, ROOT]),
    (MANIFEST, "Multi-Release: true", &[VERSIONED, ROOT]),
    (MANIFEST, "Multi-Release: tr\n ue\n", &[VERSIONED, ROOT]),
    (MANIFEST, "Multi-Release: true\nMulti-Release: false\n", &[VERSIONED, ROOT]),
    ("META-INF/manifest.mf", "Multi-Release: true\n", &[ROOT, VERSIONED]),
    (MANIFEST, "", &[VERSIONED]),
    (MANIFEST, "", &["BOOT-INF/classes/demo/A.class", ROOT]),
    (MANIFEST, "", &["WEB-INF/classes/demo/A.class", ROOT]),
    (MANIFEST, "", &["backup/demo/A.class", ROOT]),
    (MANIFEST, "Class-Path: lib/one.jar\n", &[ROOT]),
    (MANIFEST, "Class-Path: lib/one.jar\n", &[VERSIONED]),
    (MANIFEST, "Class-Path: gone.jar  lib/tw\r\n o%20%C3%A9.jar lib/one.jar\r\n", &[]),
    (MANIFEST, "Class-Path: lib/relay.jar lib/one.jar\n", &[]),
    (MANIFEST, "Class-Path: lib/boot.jar lib/one.jar\n", &[]),
    (MANIFEST, "Class-Path: folder/\n", &[]),
    (MANIFEST, "Class-Path: folder lib/one.jar/\n", &[]),
    (MANIFEST, "class-path: gone/../lib/one.jar\n", &[]),
    (MANIFEST, "Class-Path: file:HERE/lib/one.jar\n", &[]),
    (MANIFEST, "Class-Path: file://HERE/lib/one.jar\n", &[]),
    (MANIFEST, "Class-Path: HERE/lib/one.jar\n", &[]),
    (MANIFEST, "Manifest-Version: 1.0\n\nName: demo/\nClass-Path: lib/one.jar\n", &[]),
];

fn write(path: PathBuf, bytes: Vec<u8>) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, bytes)).unwrap();
    path
}

fn jars(folder: &Path) -> Vec<PathBuf> {
    write(folder.join("lib/one.jar"), zipped(&[(ROOT, class("A", "lib_1"))]));
    write(folder.join("lib/two é.jar"), zipped(&[(ROOT, class("A", "lib_2"))]));
    write(folder.join("lib/boot.jar"), zipped(&[("BOOT-INF/classes/demo/A.class", class("A", "boots"))]));
    write(folder.join("lib/relay.jar"), zipped(&[(MANIFEST, "Class-Path: relay.jar ../folder/\n".into())]));
    write(folder.join("folder").join(ROOT), class("A", "loose"));
    let jar = |(number, (name, manifest, paths)): (usize, &(&str, &str, &[&str]))| {
        let mut entries = vec![(*name, manifest.replace("HERE", folder.to_str().unwrap()).into_bytes())];
        entries.extend(paths.iter().enumerate().map(|(copy, path)| (*path, class("A", &format!("copy{copy}")))));
        write(folder.join(format!("{number}.jar")), zipped(&entries))
    };
    LAYOUTS.iter().enumerate().map(jar).collect()
}

#[test]
fn as_an_input_and_on_the_class_path() {
    let (folder, loader) = (tempfile::tempdir().unwrap(), compile(&[("Loader.java", LOADER)]));
    let jars = jars(folder.path());
    for jdk in jdk_homes() {
        let mut java = std::process::Command::new(jdk_tool(&jdk, "java"));
        java.env("LC_ALL", "C.UTF-8").arg("-cp").arg(&loader.classes).arg("Loader").args(&jars);
        let loaded = output_of(&mut java);
        assert_eq!(loaded.lines().count(), LAYOUTS.len());
        for ((jar, layout), wanted) in jars.iter().zip(LAYOUTS).zip(loaded.lines()) {
            for (inputs, class_path) in [(vec![Input::parse(jar)], vec![]), (vec![], vec![jar.clone()])] {
                let program = Program::open(Sources { inputs, class_path, jdk: Some(jdk.clone()) }).unwrap();
                let mark = program.try_class("demo/A".into()).map_or("absent", |it| it.fields[0].id.name.as_str());
                assert_eq!(mark, wanted, "{layout:?} on {}", jdk.display());
            }
        }
    }
}

#[test]
fn only_a_broken_jar_on_the_class_path_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["a.pom", "liba.so", "a.properties", "A.class", "broken.jar"];
    let mut class_path = names.map(|name| write(folder.path().join(name), b"no archive".to_vec())).to_vec();
    class_path.push(write(folder.path().join("a.bundle"), zipped(&[(ROOT, class("A", "found"))])));
    let program = Program::open(Sources { class_path, ..Sources::default() }).unwrap();
    assert!(matches!(program.warnings(), [only] if only.contains("broken.jar")), "{:?}", program.warnings());
    assert!(program.try_class("demo/A".into()).is_some() && program.try_class("A".into()).is_none());
    assert!(program.damaged().is_empty());
}
