//! The native method. No error, panic or deep recursion behind it may take the JVM down.

use std::any::Any;
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use heapspec_engine::{Cancellation, ClassBytes};
use jni::errors::{Error, ThrowRuntimeExAndDefault};
use jni::objects::{Global, JByteArray, JClass, JObjectArray};
use jni::strings::JNIString;
use jni::{Env, EnvUnowned, jni_sig, jni_str};

use crate::operations;

/// A JVM thread's stack is small, and overflowing it in native code kills the JVM without a word.
const STACK_BYTES: usize = 256 << 20;

/// How often the calling thread looks whether it has been interrupted.
const POLL: Duration = Duration::from_millis(50);
/// How long it then waits for the work to stop. A SAT solver stops only after its question, and is left to do so.
const WIND_DOWN: Duration = Duration::from_millis(500);

/// The JVM unloads a library with its class loader. Holding the class keeps the code of our threads mapped.
static PINNED_CLASS: OnceLock<Global<JClass<'static>>> = OnceLock::new();

type ByteArrays<'local> = JObjectArray<'local, JByteArray<'local>>;

#[expect(unsafe_code, reason = "the JVM finds the function by its name")]
#[unsafe(no_mangle)]
extern "system" fn Java_dev_heapspec_Native_invoke<'local>(
    mut env: EnvUnowned<'local>,
    class: JClass<'local>,
    operation: JByteArray<'local>,
    json: JByteArray<'local>,
    origins: ByteArrays<'local>,
    contents: ByteArrays<'local>,
) -> JByteArray<'local> {
    let outcome = env.with_env(|env| -> Result<_, Error> {
        let pinned = env.new_global_ref(&class)?;
        PINNED_CLASS.get_or_init(|| pinned);
        let (operation, json) = (text(&env.convert_byte_array(&operation)?), text(&env.convert_byte_array(&json)?));
        let classes = (elements(env, &origins)?.into_iter().zip(elements(env, &contents)?))
            .map(|(origin, bytes)| ClassBytes { label: text(&origin), bytes })
            .collect();
        let is_cancellable = operations::is_cancellable(&operation);
        let is_interrupted = || {
            // An exception that this leaves pending ends the call too.
            let mut ask = || env.call_static_method(&class, jni_str!("isInterrupted"), jni_sig!("()Z"), &[])?.z();
            is_cancellable && ask().unwrap_or(true)
        };
        match isolated(move |cancellation| operations::call(&operation, &json, classes, cancellation), is_interrupted) {
            Ok(answer) => env.byte_array_from_slice(answer.as_bytes()),
            Err(message) => {
                env.throw_new(jni_str!("dev/heapspec/HeapspecException"), JNIString::from(message))?;
                Ok(JByteArray::default())
            }
        }
    });
    outcome.resolve::<ThrowRuntimeExAndDefault>()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn elements(env: &mut Env<'_>, arrays: &ByteArrays<'_>) -> Result<Vec<Vec<u8>>, Error> {
    (0..arrays.len(env)?)
        .map(|index| {
            let array = arrays.get_element(env, index)?;
            let bytes = env.convert_byte_array(&array);
            env.delete_local_ref(array);
            bytes
        })
        .collect()
}

fn isolated(
    work: impl FnOnce(Cancellation) -> Result<String, String> + Send + 'static,
    mut is_interrupted: impl FnMut() -> bool,
) -> Result<String, String> {
    let (cancellation, (running, ended)) = (Cancellation::default(), mpsc::channel::<()>());
    let shared = cancellation.clone();
    let thread = std::thread::Builder::new().name("heapspec".into()).stack_size(STACK_BYTES).spawn(move || {
        let _running = running;
        work(shared)
    });
    let thread = thread.map_err(|error| format!("heapspec cannot start a thread: {error}"))?;
    while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if is_interrupted() {
            cancellation.cancel();
            ended.recv_timeout(WIND_DOWN).ok();
            return Err("heapspec was interrupted".to_owned());
        }
    }
    thread.join().unwrap_or_else(|panic| Err(format!("heapspec has a bug; it panicked: {}", panic_message(&*panic))))
}

fn panic_message(panic: &dyn Any) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
