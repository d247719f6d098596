//! The command `percolith-rpc`.

use std::ffi::OsString;
use std::io::Write;
use std::net::TcpListener;
use std::num::NonZeroU32;
use std::process::{Command, ExitCode};
use std::time::Duration;

use lexopt::prelude::*;
use percolith_ffi::error::{choose, suggestion};
use percolith_ffi::handle::run::Table;
use percolith_rpc::server::{self, Limits};
use percolith_rpc::{Client, DEFAULT_ADDRESS, Reply, Source};
use serde_json::json;

const HELP: &str = r#"Percolith's Cap'n Proto server and client.

Usage:
  percolith-rpc serve                     serve until stopped
  percolith-rpc version                   print the server's versions and formats
  percolith-rpc convert FILE FORMAT       print the file in another format
  percolith-rpc clusters FILE RULE        print a line of JSON for each frame and connectivity
  percolith-rpc analyze FILE PLAN TABLE   print a table of the plan's results as CSV
  percolith-rpc catalog TABLE             print the analyses, options, outputs or rules as CSV

Options:
  --address HOST:PORT   where the server listens [127.0.0.1:7878]
  --format NAME         the format of FILE; by default its content decides

Limits of the server:
  --max-connections N   served at once; others wait [8]
  --max-message MIB     size of a request [64]
  --max-unpacked MIB    size of a compressed file once unpacked [256]
  --max-memory MIB      memory of one connection [4096]
  --timeout SECONDS     for one call, or the pause between two [300]

Examples:
  percolith-rpc analyze glass.xyz '{"rule": "Si-O-Si", "analyses": ["coordination"]}' summary
  percolith-rpc clusters glass.xyz '{"connectivity": ["Si", "Si"], "cutoffs": [["Si", "Si", 3.3]]}'
"#;

/// The option with which the server starts the process of a connection.
const WORKER: &str = "connection-on-stdin";

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Default)]
struct Arguments {
    words: Vec<OsString>,
    address: String,
    format: String,
    limits: Limits,
    worker: bool,
}

impl Arguments {
    /// The command line; `None` if it asks for help.
    fn parse() -> Result<Option<Self>> {
        let mut given = Self { address: DEFAULT_ADDRESS.into(), ..Self::default() };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Short('h') | Long("help") => return Ok(None),
                Long(WORKER) => given.worker = true,
                Long(name) => given.set(&format!("--{name}"), &mut parser)?,
                Value(word) => given.words.push(word),
                Short(_) => return Err(argument.unexpected().into()),
            }
        }
        Ok(Some(given).filter(|given| !given.words.is_empty()))
    }

    fn set(&mut self, option: &str, parser: &mut lexopt::Parser) -> Result {
        let mut number = || -> Result<u64> {
            let text = parser.value()?.string()?;
            let wrong = |_| format!("{option} must be a positive integer, not {text:?}");
            Ok(text.parse::<NonZeroU32>().map_err(wrong)?.get().into())
        };
        match option {
            "--max-connections" => self.limits.connections = number()?.try_into()?,
            "--max-message" => self.limits.message = (number()? << 20).try_into()?,
            "--max-unpacked" => self.limits.unpacked = number()? << 20,
            "--max-memory" => self.limits.memory = number()? << 20,
            "--timeout" => self.limits.timeout = Duration::from_secs(number()?),
            "--address" => self.address = parser.value()?.string()?,
            "--format" => self.format = parser.value()?.string()?,
            _ => {
                let known = HELP.split_whitespace().filter(|word| word.starts_with("--"));
                return Err(
                    format!("there is no option {option}{}", suggestion(option, known)).into()
                );
            }
        }
        Ok(())
    }

    /// The words after the command, of which there must be as many as `names`.
    fn operands<const N: usize>(&self, names: [&str; N]) -> Result<&[OsString; N]> {
        let usage = [&[&*self.words[0].to_string_lossy()], &names[..]].concat().join(" ");
        self.words[1..].try_into().map_err(|_| format!("expected percolith-rpc {usage}").into())
    }

    fn connect(&self) -> Result<Client> {
        let refused =
            |cause: capnp::Error| format!("cannot reach {}: {}", self.address, cause.extra);
        Ok(Client::connect(&self.address).map_err(refused)?)
    }
}

fn serve(arguments: &Arguments) -> Result {
    let Arguments { address, limits, worker, .. } = arguments;
    arguments.operands([])?;
    if *worker {
        return Ok(server::serve_standard_input(limits)?);
    }
    let listener = TcpListener::bind(address)
        .map_err(|cause| format!("cannot listen on {address}: {cause}"))?;
    let (address, program) = (listener.local_addr()?, std::env::current_exe()?);
    if !address.ip().is_loopback() {
        eprintln!("percolith-rpc: anyone who can reach {address} can use it, without encryption");
    }
    println!("listening on {address}");
    server::serve(&listener, limits, || {
        let mut command = Command::new(&program);
        command.arg(format!("--{WORKER}")).args(std::env::args_os().skip(1));
        command
    });
    Ok(())
}

fn version(arguments: &Arguments) -> Result {
    arguments.operands([])?;
    let found = arguments.connect()?.version()?;
    let line =
        json!({"library": found.library, "con_spec": found.con_spec, "formats": found.formats});
    Ok(writeln!(std::io::stdout(), "{line}")?)
}

fn read(path: &OsString) -> Result<Vec<u8>> {
    Ok(std::fs::read(path).map_err(|cause| format!("{}: {cause}", path.display()))?)
}

fn warned<T>(reply: Reply<T>) -> T {
    reply.warnings.iter().for_each(|warning| eprintln!("percolith-rpc: warning: {warning}"));
    reply.value
}

fn convert(arguments: &Arguments) -> Result {
    let [path, format] = arguments.operands(["FILE", "FORMAT"])?;
    let source = Source { data: &read(path)?, format: &arguments.format, ..Source::default() };
    let client = arguments.connect()?;
    let frames = warned(client.parse(&source)?);
    let bytes = warned(client.write(&frames, &format.to_string_lossy(), None)?);
    Ok(std::io::stdout().write_all(&bytes)?)
}

fn clusters(arguments: &Arguments) -> Result {
    let [path, rule] = arguments.operands(["FILE", "RULE"])?;
    let source = Source { data: &read(path)?, format: &arguments.format, ..Source::default() };
    for found in warned(arguments.connect()?.find_clusters(&source, &rule.to_string_lossy())?) {
        let mut line = json!({"frame": found.frame, "label": found.label, "sizes": found.sizes, "dimensions": found.dimensions});
        found.observables.into_iter().for_each(|(name, value)| line[name] = value.into());
        writeln!(std::io::stdout(), "{line}")?;
    }
    Ok(())
}

fn analyze(arguments: &Arguments) -> Result {
    let [path, plan, name] = arguments.operands(["FILE", "PLAN", "TABLE"])?;
    let source = Source { data: &read(path)?, format: &arguments.format, ..Source::default() };
    let (plan, name) = (plan.to_string_lossy(), name.to_string_lossy());
    print_table(&name, &warned(arguments.connect()?.analyze(&source, &plan, &[&name])?))
}

fn catalog(arguments: &Arguments) -> Result {
    let [name] = arguments.operands(["TABLE"])?;
    print_table(&name.to_string_lossy(), &arguments.connect()?.catalog()?)
}

fn print_table(name: &str, tables: &[(String, Table)]) -> Result {
    let tables: Vec<_> = tables.iter().map(|(name, table)| (name.as_str(), table)).collect();
    Ok(write!(std::io::stdout(), "{}", choose("the table", name, &tables)?.to_csv())?)
}

fn run() -> Result {
    let Some(arguments) = Arguments::parse()? else {
        return Ok(write!(std::io::stdout(), "{HELP}")?);
    };
    type Command = fn(&Arguments) -> Result;
    let commands: [(_, Command); 6] = [
        ("serve", serve),
        ("version", version),
        ("convert", convert),
        ("clusters", clusters),
        ("analyze", analyze),
        ("catalog", catalog),
    ];
    choose("the command", &arguments.words[0].to_string_lossy(), &commands)?(&arguments)
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    let message = error.to_string().replace("Failed: ", "").replace("remote exception: ", "");
    eprintln!("percolith-rpc: {message}");
    ExitCode::from(2)
}
