//! Real builds on Gradle 8.11, with the configuration cache on and every warning an error.

use std::path::Path;

use xtask::{files, gradle, maven};

use crate::cache_server;
use crate::checkout::{Checkout, Run};

const STRICT: &str = "--configuration-cache --warning-mode=fail";

fn run(checkout: &Checkout, home: &Path, arguments: &str) -> Run {
    checkout.run(&gradle::modern().unwrap(), home, &format!("{arguments} {STRICT}"))
}

/// The sample, and a project with no sources that needs `app` while `app` needs it at run time.
fn projects(cache: &str) -> Checkout {
    let checkout = Checkout::of("multi-project");
    checkout.append("settings.gradle", &format!("include 'empty'\n{cache}"));
    checkout.append("app/build.gradle", "dependencies { runtimeOnly project(':empty') }");
    let script = "plugins { id 'dev.heapspec'; id 'java' }
        dependencies { implementation project(':app') }
        heapspec { checkDuringTests = true }";
    checkout.write("empty/build.gradle", script);
    checkout
}

#[test]
fn a_multi_project_build_is_up_to_date_relocatable_and_sees_across_projects() {
    let (home, cache) = (tempfile::tempdir().unwrap(), cache_server::start(true));
    let build = |checkout| run(checkout, home.path(), "build --parallel --build-cache");
    let tasks = [":stock:heapspecInfer", ":stock:heapspecCheck", ":app:heapspecInfer", ":app:heapspecCheck"];
    let (checkout, elsewhere) = (projects(&cache), projects(&cache));

    build(&checkout).passes().had("", &tasks).says(&["shop.Order#place(int) taken"]);
    assert_eq!(checkout.specs_in("app/build/libs/app.jar"), ["shop/Order.als"]);
    assert_eq!(checkout.json("empty/build/reports/heapspec/report.json")["counts"]["classes"], 0);

    let again = build(&checkout).passes().says(&["Reusing configuration cache"]).had("UP-TO-DATE", &tasks);
    again.had("UP-TO-DATE", &[":stock:compileJava", ":app:compileJava", ":stock:jar", ":app:jar"]);

    build(&elsewhere).passes().had("FROM-CACHE", &tasks);
    for output in ["stock/build/classes/java/main/stock/Shelf.als", "app/build/reports/heapspec/index.html"] {
        assert_eq!(elsewhere.read(output), checkout.read(output));
        assert!(!checkout.read(output).contains(checkout.root.to_str().unwrap()));
    }

    // Only a method's body changes, and in another project.
    checkout.edit("stock/src/main/java/stock/Shelf.java", "count -= wanted;", "count -= 1;");
    let broken = build(&checkout).fails().had("UP-TO-DATE", &[":app:compileJava"]);
    broken.says(&[
        "Reusing configuration cache",
        "violated shop.Order#place(int) taken",
        "app/src/main/java/shop/Order.java",
    ]);
}

#[test]
#[ignore = "analyses two whole libraries; run `cargo xtask test slow`"]
fn a_build_that_unpacks_a_library_writes_a_spec_beside_every_class() {
    let home = tempfile::tempdir().unwrap();
    for (library, prefix) in [
        ("com.google.guava:guava:33.8.0-jre", "guava-"),
        ("org.apache.commons:commons-collections4:4.6.0", "commons-collections4-"),
    ] {
        let checkout = Checkout::of("linked-list");
        files::fresh_folder(&checkout.root.join("src")).unwrap();
        for jar in maven::jars(library).unwrap() {
            let name = jar.file_name().unwrap().to_str().unwrap();
            let target = if name.starts_with(prefix) { "library.jar".to_owned() } else { format!("lib/{name}") };
            files::copy(&jar, &checkout.root.join(target)).unwrap();
        }
        let script = "def unpack = tasks.register('unpack', Sync) {
                from(zipTree('library.jar')) { include '**/*.class'; exclude 'META-INF/**', 'module-info.class' }
                into layout.buildDirectory.dir('unpacked')
            }
            sourceSets.main.output.classesDirs.from(unpack)
            dependencies { implementation fileTree('lib') }";
        checkout.append("build.gradle", script);
        println!("{}", run(&checkout, home.path(), "build").passes().log);

        let classes = files::with_extension(&checkout.root.join("build/unpacked"), "class").unwrap();
        let bare = Vec::from_iter(classes.iter().filter(|class| !class.with_extension("als").exists()));
        assert!(classes.len() > 500 && bare.is_empty(), "{bare:?}");
        assert_eq!(checkout.specs_in("build/libs/linked-list.jar").len(), classes.len());
    }
}
