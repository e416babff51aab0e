//! What Java can ask for. Each operation takes JSON and classes, and gives JSON or the message of an exception.

use heapspec_classes::ClassBytes;

pub fn call(operation: &str, json: &str, _classes: Vec<ClassBytes>) -> Result<String, String> {
    match operation {
        // Lets a test show, on the library that ships, that a panic does not take the JVM down.
        "panic" => panic!("{json}"),
        _ => Err(format!("the native library has no operation `{operation}`; is it from another version?")),
    }
}
