//! The command line: a thin door to the engine.

mod arguments;
mod terminal;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use arguments::{Arguments, Command, Format};
use clap::{CommandFactory, Parser, ValueEnum};
use heapspec_engine::{ProtocolView, Request, Status, show_ir, show_protocol, show_spec, show_transformers};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Where Gradle and Maven leave classes; `init` looks there if it is given no input.
const BUILD_FOLDERS: [&str; 3] = ["build/classes/java/main", "build/classes/kotlin/main", "target/classes"];

type Ending = Result<Status, Box<dyn Error>>;

fn main() -> ExitCode {
    env_logger::Builder::from_env(env_logger::Env::new().filter_or("HEAPSPEC_LOG", "warn")).init();
    let status = execute(Arguments::parse()).unwrap_or_else(|error| {
        terminal::tell("error", &error.to_string());
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

fn execute(Arguments { command, shared }: Arguments) -> Ending {
    let format = shared.format;
    match command {
        Command::Infer { inputs, out } => {
            require_format(format, &[Format::Text, Format::Json])?;
            analyse(Request { infer: true, out, beside_classes: true, ..shared.request(inputs) }, format)
        }
        Command::Check(check) => {
            require_format(format, &[Format::Text, Format::Json, Format::Sarif])?;
            analyse(check.request(&shared), format)
        }
        Command::Show { subject, transformers: true, .. } => {
            require_format(format, &[Format::Text])?;
            let (request, method) = subject.split(&shared);
            print(&show_transformers(&request, &method)?)
        }
        Command::Show { subject, ir, .. } => {
            require_format(format, &[Format::Text, Format::Json])?;
            let (request, method) = subject.split(&shared);
            print(&match (ir, format) {
                (true, Format::Json) => {
                    serde_json::json!({ "method": method, "ir": show_ir(&request, &method)? }).to_string()
                }
                (true, _) => show_ir(&request, &method)?,
                (false, Format::Json) => serde_json::to_string_pretty(&show_spec(&request, &method)?)?,
                (false, _) => show_spec(&request, &method)?.spec,
            })
        }
        Command::Protocol { subject, clients } => {
            let offered = [Format::Text, Format::Json, Format::Dot, Format::Svg, Format::Junit];
            require_format(format, if clients { &offered[..1] } else { &offered })?;
            let view = match format {
                Format::Json => ProtocolView::Json,
                Format::Dot => ProtocolView::Dot,
                Format::Svg => ProtocolView::Svg,
                Format::Junit => ProtocolView::Driver,
                _ if clients => ProtocolView::Clients,
                _ => ProtocolView::Text,
            };
            let (request, class) = subject.split(&shared);
            print(&show_protocol(&request, &class, view)?)
        }
        Command::Init { subject } => {
            require_format(format, &[Format::Text])?;
            let (mut request, class) = subject.split(&shared);
            if request.inputs.is_empty() {
                request.inputs.extend(BUILD_FOLDERS.iter().map(PathBuf::from).filter(|folder| folder.is_dir()));
            }
            print(&heapspec_engine::draft_properties(&request, &class)?)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "heapspec", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

fn require_format(format: Format, offered: &[Format]) -> Result<(), String> {
    let name = |format: &Format| format.to_possible_value().map(|value| value.get_name().to_owned());
    let names = || offered.iter().filter_map(name).collect::<Vec<_>>().join(", ");
    if offered.contains(&format) { Ok(()) } else { Err(format!("this command's formats are {}", names())) }
}

fn analyse(request: Request, format: Format) -> Ending {
    let request = Request { colour: terminal::wants_colour(), ..request };
    let response = heapspec_engine::run_with(&request, Vec::new(), &terminal::Bar::new())?;
    for warning in &response.warnings {
        terminal::tell("warning", warning);
    }
    print(&match format {
        Format::Json => response.report.json(),
        Format::Sarif => response.report.sarif(),
        _ => response.console,
    })?;
    Ok(response.status)
}

fn print(text: &str) -> Ending {
    terminal::print(text).map_err(|error| format!("standard output: {error}"))?;
    Ok(Status::Passes)
}
