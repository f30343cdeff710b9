//! What a user sees of `check` in a test. It needs the binary.

use crdtcheck::Type;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::rc::Rc;
use std::{env, fs, thread};

type Set = BTreeSet<String>;

const SMALL: [&str; 4] = ["--replicas=2", "--ops=2", "--timeout=1m", "--saved="];

fn grow_only(start: Type<Set>) -> Type<Set> {
    let set = start.spec("grow-only").update(|set, u| Ok(set.insert(u.element.clone())));
    set.merge(|set, from| set.extend(from.clone())).read(Set::clone)
}

fn set() -> Type<Set> {
    grow_only(Type::new(|_, _| Set::new()))
}

fn failure<S: 'static>(of: Type<S>, flags: &[&str]) -> String {
    let failed = catch_unwind(AssertUnwindSafe(|| of.check(&[&SMALL, flags].concat())));
    *failed.expect_err("it passed").downcast().unwrap()
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

fn scratch(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs one of the ignored tests below in a process of its own.
fn subject(name: &str) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--ignored", "--exact", name]).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn every_way_to_copy_covers_the_same_histories() {
    for start in
        [Type::new(|_, _| Set::new()), Type::hashed(|_, _| Set::new()), Type::opaque(|_, _| Set::new())]
    {
        assert_holds(&grow_only(start).check(&SMALL), &["PASS", "all 25 histories"]);
    }
}

#[test]
fn random_and_sweep_run_their_commands() {
    assert_holds(&set().random(&["--runs=20", "--saved="]), &["PASS", "20 random"]);
    assert_holds(&set().random(&["--runs=20", "--saved=", "--json"]), &[r#""verdict": "pass""#]);
    let overwrites = catch_unwind(|| set().merge(Set::clone_from).sweep(&["--for=2s", "--saved="]));
    assert_holds(
        overwrites.unwrap_err().downcast_ref::<String>().unwrap(),
        &["sweep did not pass", "FAIL", "hazard"],
    );
}

#[test]
fn clones_that_share_are_given_up() {
    let shared = Type::new(|_, _| Rc::new(RefCell::new(Set::new())))
        .spec("grow-only")
        .update(|set, u| Ok(set.borrow_mut().insert(u.element.clone())))
        .merge(|set, from| set.borrow_mut().extend(from.borrow().clone()))
        .read(|set| set.borrow().clone());
    assert_holds(&shared.check(&SMALL), &["PASS", "all 25 histories", "replay"]);
}

#[test]
fn a_fault_in_a_skipped_field_is_still_found() {
    #[derive(Clone, Default, serde::Serialize)]
    struct Tiring {
        set: Set,
        #[serde(skip)]
        has_merged: bool,
    }
    let merges_once = Type::new(|_, _| Tiring::default())
        .spec("grow-only")
        .update(|tiring, u| Ok(tiring.set.insert(u.element.clone())))
        .merge(|tiring, from| {
            if !std::mem::replace(&mut tiring.has_merged, true) {
                tiring.set.extend(from.set.clone());
            }
        })
        .read(|tiring| tiring.set.clone());
    assert_holds(&failure(merges_once, &[]), &["FAIL", "breaks spec"]);
}

#[test]
fn what_is_no_pass_fails_the_test() {
    assert_holds(&failure(set(), &["--no-such-flag"]), &["no-such-flag"]);
    assert_holds(&failure(set(), &["--replicas=4", "--ops=9", "--timeout=50ms"]), &["INCOMPLETE"]);
    assert_holds(&failure(set(), &["--estimate"]), &["not a verdict"]);
    assert_holds(&failure(set(), &["--estimate", "--json"]), &["histories"]);
    assert_holds(&failure(set().value(|_| f64::NAN), &[]), &["NaN, which JSON cannot carry"]);
}

#[test]
fn a_faulty_description_is_named() {
    let bare = || Type::new(|_, _| 0);
    let reads = || bare().update(|_, _| Ok(0u8)).value(|count| *count);
    for (faulty, want) in [
        (bare(), "needs update"),
        (bare().update(|_, _| Ok(())), "needs read"),
        (reads(), "needs merge, import or deliver"),
        (reads().export(|count| *count), "export and import need each other"),
        (reads().deliver(|_, _: u16| ()), "update gives u8, but deliver takes u16"),
        (reads().deliver(|_, _: u8| ()).flush(|_| Some(())), "flush gives (), but deliver takes u8"),
    ] {
        assert_holds(&failure(faulty, &[]), &[want]);
    }
}

#[test]
fn an_endless_loop_fails_the_test() {
    let stuck = set().merge(|_, _| loop {
        thread::park();
    });
    assert_holds(&failure(stuck, &["--call-timeout=300ms"]), &["within 300ms", "endless loop"]);
}

fn explode() {
    panic!("boom");
}

#[test]
#[ignore = "run by other tests"]
fn panics() {
    set().merge(|_, _| explode()).check(&["--ops=2"]);
}

#[test]
fn a_panic_is_shown_once_then_saved_and_replayed() {
    let folder = scratch("panics");
    let first = output_of(subject("panics").current_dir(&folder).env("RUST_BACKTRACE", "0"));
    let wanted =
        ["panicked at tests/runner.rs:", "boom", "at runner::explode", "cargo test -- --exact panics"];
    assert_holds(&first, &wanted);
    assert_eq!(first.matches("thread '").count(), 1, "only the test itself is heard to panic:\n{first}");
    assert!(!first.contains("at crdtcheck::") && !first.contains("at std::"), "{first}");
    let mut saved = fs::read_dir(folder.join("testdata/crdtcheck/runner-panics")).unwrap();
    let saved = saved.next().unwrap().unwrap().file_name();
    assert_holds(
        &output_of(subject("panics").current_dir(&folder)),
        &["saved counterexample", saved.to_str().unwrap()],
    );
}

#[test]
fn a_missing_binary_says_how_to_get_it() {
    let output = output_of(subject("panics").env_remove("CRDTCHECK_BINARY").env("PATH", scratch("empty")));
    assert_holds(&output, &["cannot run the binary crdtcheck", "go build", "CRDTCHECK_BINARY"]);
}

/// Starts the test `name` with a script for its binary, and returns the first line of its standard error.
#[cfg(unix)]
fn with_script(name: &str, script: &str) -> (std::process::Child, String) {
    use std::os::unix::process::CommandExt;
    let folder = scratch(name);
    // The shell runs the file that the command is named after. Writing an executable would race with other tests' forks.
    fs::write(folder.join("check"), script).unwrap();
    let mut command = subject(name);
    command
        .current_dir(folder)
        .env("CRDTCHECK_BINARY", "/bin/sh")
        .env("REAL", env::var("CRDTCHECK_BINARY").unwrap());
    let mut test = command.process_group(0).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(test.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    (test, line.trim().into())
}

#[test]
#[ignore = "run by other tests"]
fn waits() {
    set().check(&SMALL);
}

#[cfg(unix)]
#[test]
fn only_the_token_is_served() {
    let (mut test, line) =
        with_script("waits", r#"echo "${1#port:} $CRDTCHECK_TOKEN $$" >&2; exec sleep 60"#);
    let [port, token, checker] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
    let answer = |token| {
        let mut stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
        stream.write_all(format!("{{\"do\":\"hello\",\"token\":\"{token}\"}}\n").as_bytes()).unwrap();
        BufReader::new(stream).lines().next().transpose().unwrap()
    };
    let (wrong, right) = (answer("wrong"), answer(token));
    kill(checker);
    assert!(!test.wait().unwrap().success());
    assert_eq!(wrong, None);
    assert_holds(&right.unwrap(), &[r#""protocol":1"#]);
}

#[test]
#[ignore = "run by other tests"]
fn runs_long() {
    let started = std::sync::Once::new();
    let announce = move |_: &Set| {
        started.call_once(|| std::io::stderr().write_all(b"started\n").unwrap());
        Ok(())
    };
    set().invariant(announce).check(&["--replicas=4", "--ops=9", "--timeout=1m", "--workers=1", "--saved="]);
}

#[cfg(unix)]
#[test]
fn no_process_outlives_the_test() {
    for signal in ["-INT -", "-KILL "] {
        let (mut test, _) = with_script("runs_long", r#"exec "$REAL" check "$@""#);
        let began = std::time::Instant::now();
        let group = test.id();
        assert!(is_running(group));
        kill(&format!("{signal}{group}"));
        assert!(!test.wait().unwrap().success());
        while is_running(group) {
            assert!(began.elapsed().as_secs() < 20, "the checker is still there after kill {signal}");
            thread::sleep(std::time::Duration::from_millis(20));
        }
    }
}

/// Whether a process group has a member that is no zombie.
#[cfg(unix)]
fn is_running(group: u32) -> bool {
    let processes = output_of(Command::new("ps").args(["-A", "-o", "pgid=,stat="]));
    processes.lines().any(|line| line.trim().starts_with(&format!("{group} ")) && !line.contains('Z'))
}

#[cfg(unix)]
fn kill(words: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill {words}")]).status().unwrap().success());
}
