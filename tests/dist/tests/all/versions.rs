//! A library that has one version at compile time and another at run time.

use xtask::{files, java};

use crate::checkout::Checkout;
use crate::daemon::Daemon;

fn publish(checkout: &Checkout, name: &str, version: u32, source: &str, needs: &str) {
    let folder = checkout.root.join(format!("libraries/demo/{name}/{version}"));
    files::write(&folder.join("Library.java"), format!("package {name}; public class Library {{ {source} }}")).unwrap();
    java::javac(&[folder.join("Library.java")], &[], &folder.join("classes")).unwrap();
    let mut jar = java::tool("jar").unwrap();
    xtask::process::run(jar.args(["cf", &format!("{name}-{version}.jar"), "-C", "classes", "."]).current_dir(&folder))
        .unwrap();
    let pom = format!("<project>{}<dependencies>{needs}</dependencies></project>", coordinates(name, version));
    files::write(&folder.join(format!("{name}-{version}.pom")), pom).unwrap();
}

fn coordinates(name: &str, version: u32) -> String {
    format!("<groupId>demo</groupId><artifactId>{name}</artifactId><version>{version}</version>")
}

pub fn the_version_that_runs_is_checked(daemon: &Daemon) {
    let checkout = Checkout::of("linked-list");
    publish(&checkout, "fees", 1, "public static int fee() { return 100; }", "");
    publish(&checkout, "fees", 2, "public static int fee() { return 250; }", "");
    publish(&checkout, "billing", 1, "", &format!("<dependency>{}</dependency>", coordinates("fees", 2)));
    files::fresh_folder(&checkout.root.join("src")).unwrap();
    checkout.write("src/main/java/Till.java", "class Till { static int fee() { return fees.Library.fee(); } }");
    checkout.write("src/main/heapspec/till.heapspec", "class Till { method fee() { ensures low { result = 100 } } }");
    checkout.append(
        "build.gradle",
        "repositories { maven { url = file('libraries') } }
        dependencies {
            implementation 'demo:fees:1'
            runtimeOnly 'demo:billing:1', files('libraries/demo/fees/1/fees-1.pom')
        }",
    );
    let run = daemon.run(&checkout, "build").fails().says(&["violated Till#fee() low"]);
    assert!(!run.log.contains(".pom"), "{}", run.log);
    assert!(checkout.read("build/heapspec/main/Till.als").contains("result = 250"));
}
