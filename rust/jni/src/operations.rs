//! What Java can ask for. Each operation takes JSON and classes, and gives JSON or the message of an exception.

use heapspec_engine::{Cancellation, ClassBytes, Error, Request, agent};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The agent's operations are not: the program under it may interrupt any thread.
pub fn is_cancellable(operation: &str) -> bool {
    operation == "run"
}

pub fn call(
    operation: &str,
    json: &str,
    classes: Vec<ClassBytes>,
    cancellation: Cancellation,
) -> Result<String, String> {
    match operation {
        "run" => answer(json, |request| heapspec_engine::run(Request { cancellation, ..request }, classes)),
        "agent-targets" => answer(json, agent::targets),
        "agent-finish" => answer(json, |finish| agent::finish(finish, classes)),
        // Lets a test show, on the library that ships, that a panic does not take the JVM down.
        "panic" => panic!("{json}"),
        _ => Err(format!("the native library has no operation `{operation}`; is it from another version?")),
    }
}

fn answer<In: DeserializeOwned, Out: Serialize>(
    json: &str,
    operation: impl FnOnce(In) -> Result<Out, Error>,
) -> Result<String, String> {
    let request = serde_json::from_str(json).map_err(|error| format!("the request is wrong: {error}"))?;
    let response = operation(request).map_err(|error| error.to_string())?;
    serde_json::to_string(&response).map_err(|error| error.to_string())
}
