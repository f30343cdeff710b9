//! A search as a test. The user's closures live in this process, so it serves them, and the checker connects.

use crate::session::converse;
use crate::Type;
use std::env::{self, consts};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::Arc;
use std::thread;

/// As much as a program's main thread has, where `serve` runs.
const STACK_BYTES: usize = 8 << 20;
const LONGEST_HELLO: u64 = 4096;

impl<S: 'static> Type<S> {
    /// Tries every schedule within the bounds, and returns the verdict. `flags` are those of `crdtcheck check`,
    /// such as `&["--ops=4", "--network=unordered"]`.
    ///
    /// # Panics
    ///
    /// Unless the type passes; an incomplete search is no pass. A counterexample is saved under
    /// `testdata/crdtcheck` in the package's folder, and is replayed first next time.
    #[track_caller]
    pub fn check(self, flags: &[&str]) -> String {
        self.test("check", flags)
    }

    /// As [`check`](Self::check), on long random schedules.
    #[track_caller]
    pub fn random(self, flags: &[&str]) -> String {
        self.test("random", flags)
    }

    /// As [`check`](Self::check), with the most telling searches that fit a time, such as `&["--for=30s"]`.
    #[track_caller]
    pub fn sweep(self, flags: &[&str]) -> String {
        self.test("sweep", flags)
    }

    #[track_caller]
    fn test(self, command: &str, flags: &[&str]) -> String {
        match run(self, command, &flags_of_test(Location::caller()), flags) {
            Ok(verdict) => {
                print!("{verdict}");
                verdict
            }
            Err(why) => panic!("crdtcheck {command} did not pass\n\n{why}"),
        }
    }
}

/// Where this test saves its counterexamples, and the command that runs it alone.
fn flags_of_test(caller: &Location) -> [String; 2] {
    let thread = thread::current();
    let test = thread.name().unwrap_or("unnamed"); // cargo test names each thread after its test
    let file = Path::new(caller.file()).file_stem().unwrap_or_default().to_string_lossy();
    let folder = format!("{file}-{}", test.replace("::", "-"));
    let folder = folder.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "_");
    [format!("--saved=testdata/crdtcheck/{folder}"), format!("--rerun=cargo test -- --exact {test}")]
}

fn binary() -> PathBuf {
    let os = consts::OS.replace("macos", "darwin");
    let arch = consts::ARCH.replace("x86_64", "amd64").replace("aarch64", "arm64");
    let packaged = format!("{}/bin/crdtcheck-{os}-{arch}{}", env!("CARGO_MANIFEST_DIR"), consts::EXE_SUFFIX);
    match env::var_os("CRDTCHECK_BINARY") {
        Some(chosen) if !chosen.is_empty() => chosen.into(),
        _ if Path::new(&packaged).exists() => packaged.into(),
        _ => "crdtcheck".into(),
    }
}

fn run<S: 'static>(
    of: Type<S>,
    command: &str,
    own_flags: &[String],
    flags: &[&str],
) -> Result<String, String> {
    of.hello()?;
    let cannot_listen = |cause| format!("cannot listen on 127.0.0.1: {cause}");
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(cannot_listen)?;
    let keys = RandomState::new(); // drawn from the operating system
    let token = format!("{:016x}{:016x}", keys.hash_one(0), keys.hash_one(1));
    let binary = binary();
    let checker = Command::new(&binary)
        .args([command, &format!("port:{}", address.port())])
        .args(own_flags)
        .args(flags)
        .env("CRDTCHECK_TOKEN", &token)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|cause| {
            format!(
                "cannot run the binary {} ({cause}). Build it with \"go build ./cmd/crdtcheck\" in a clone of \
                 crdtcheck, and put it on the PATH or set CRDTCHECK_BINARY to its path",
                binary.display()
            )
        })?;

    let (ending, endings) = mpsc::channel();
    let server = Arc::new(Server { of, token, ending, closed: AtomicBool::new(false) });
    let accepting = Arc::clone(&server);
    thread::spawn(move || accepting.accept(&listener));
    let result = await_verdict(checker, &server.ending, &endings);
    server.closed.store(true, Ordering::SeqCst);
    let _ = TcpStream::connect(address); // wakes the thread that accepts
    result
}

/// Why a run is over: the checker has said all that it will, or the kit has found a fault in the description.
type Ending = Result<String, String>;

fn await_verdict(mut checker: Child, ending: &Sender<Ending>, endings: &Receiver<Ending>) -> Ending {
    let (stdout, stderr) = checker.stdout.take().zip(checker.stderr.take()).expect("both are piped");
    let ending = ending.clone();
    thread::spawn(move || ending.send(Ok(relay(stdout, io::sink()))));
    // Written directly, since cargo test would hold back what eprint! writes until the test is over.
    let progress = thread::spawn(move || relay(stderr, io::stderr()));
    let verdict = endings.recv().expect("the server holds a sender");
    if verdict.is_err() {
        let _ = checker.kill();
    }
    let status = checker.wait().map_err(|cause| format!("cannot wait for the binary: {cause}"))?;
    match verdict? {
        verdict if status.success() && says_pass(&verdict) => Ok(verdict),
        verdict if verdict.is_empty() => Err(format!("{}({status})", progress.join().unwrap_or_default())),
        verdict => Err(verdict),
    }
}

/// With `--estimate` or `--help`, the checker exits 0 and has checked nothing.
fn says_pass(verdict: &str) -> bool {
    verdict.lines().any(|line| line.starts_with("PASS ") || line.starts_with(r#"  "verdict": "pass""#))
}

/// Passes text on as it comes, and returns all of it.
fn relay(mut from: impl Read, mut to: impl Write) -> String {
    let (mut all, mut piece) = (vec![], [0; 4096]);
    while let Ok(length @ 1..) = from.read(&mut piece) {
        let _ = to.write_all(&piece[..length]);
        all.extend_from_slice(&piece[..length]);
    }
    String::from_utf8_lossy(&all).into()
}

struct Server<S> {
    of: Type<S>,
    token: String,
    ending: Sender<Ending>,
    closed: AtomicBool,
}

impl<S: 'static> Server<S> {
    /// No thread is ever joined: one may be in an endless loop of the user's, on which the checker gives up.
    fn accept(self: Arc<Self>, listener: &TcpListener) {
        for connection in listener.incoming().take_while(|_| !self.closed.load(Ordering::SeqCst)) {
            let server = Arc::clone(&self);
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            if let Err(cause) = connection.and_then(|stream| thread.spawn(move || server.serve(&stream))) {
                let _ = self.ending.send(Err(format!("cannot serve a connection: {cause}")));
                return;
            }
        }
    }

    fn serve(&self, stream: &TcpStream) {
        let (mut input, mut hello) = (BufReader::new(stream), String::new());
        let greeted = input.by_ref().take(LONGEST_HELLO).read_line(&mut hello).is_ok();
        if greeted && hello.contains(&self.token) && stream.set_nodelay(true).is_ok() {
            if let Err(fault) = converse(&self.of, hello.as_bytes().chain(input), stream) {
                let _ = self.ending.send(Err(fault));
            }
        }
    }
}
