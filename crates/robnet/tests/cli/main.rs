//! The command as a user runs it.

mod affine;
mod applying;
mod bounds;
mod bundles;
mod buying;
mod cables;
mod changes;
mod counter_files;
mod counters;
mod delays;
mod design;
mod drains;
mod failures;
mod field;
mod files;
mod first_order;
mod guides;
mod headlines;
mod history;
mod inputs;
mod library;
mod operators;
mod outputs;
mod paths;
mod planning;
mod policies;
mod promises;
mod python;
mod released;
mod report;
mod routers;
mod schedule;
mod scopes;
mod spreads;
mod values;
mod verify;
mod weights;
#[cfg(feature = "serve")]
mod workbench;

use std::fs;
use std::process::Command;

use serde_json::Value;

/// A scratch folder that the command runs in.
struct Desk(tempfile::TempDir);

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

fn fixtures() -> String {
    format!("{}/../../fixtures/", env!("CARGO_MANIFEST_DIR"))
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, text: impl ToString) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.to_string()).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Saves the small fixture `name` as `net.json`, after `change`.
    fn changed(&self, name: &str, change: impl FnOnce(&mut Value)) {
        let text = fs::read_to_string(format!("{}small/{name}.json", fixtures())).unwrap();
        let mut instance = serde_json::from_str(&text).unwrap();
        change(&mut instance);
        self.write("net.json", instance);
    }

    /// Saves the links a-b and b-c, with one demand from a to c, as `net.json`, after `change`.
    fn line_of_three(&self, change: impl FnOnce(&mut Value)) {
        self.changed("too-slow", |instance| {
            instance["demands"][0].as_object_mut().unwrap().remove("max_delay");
            change(instance);
        });
    }

    /// `@` stands for the folder of the fixtures.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_robnet"));
        command.current_dir(&self.0).args(line.split_whitespace().map(|word| word.replace('@', &fixtures())));
        command
    }

    fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code().unwrap(), stdout, stderr: stderr.replace(&fixtures(), "@") }
    }

    /// The JSON of a command that must succeed.
    #[track_caller]
    fn json(&self, line: &str) -> Value {
        let ran = self.run(&format!("{line} --json"));
        assert_eq!(ran.code, 0, "{line}: {}", ran.stderr);
        serde_json::from_str(&ran.stdout).unwrap()
    }

    #[track_caller]
    fn assert_optimum(&self, line: &str, expected: f64) -> Value {
        let plan = self.json(line);
        assert_eq!((&plan["status"], &plan["verified"]), (&"optimal".into(), &true.into()), "{line}");
        let found = plan["objective"].as_f64().unwrap();
        assert!((found - expected).abs() <= 1e-5 * expected, "{line}: {found}");
        plan
    }

    /// The last line on stderr of a command that must refuse its input.
    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!((ran.code, ran.stdout.as_str()), (2, ""), "{line}: {}", ran.stderr);
        let error = ran.stderr.lines().find(|line| line.starts_with("error: ")).unwrap();
        error.split(" (os error").next().unwrap().into()
    }
}

impl Ran {
    /// All that was printed, without the time that it took.
    fn transcript(&self) -> String {
        let timeless = self
            .stdout
            .lines()
            .map(|line| if line.starts_with("status") { line.split(", in ").next().unwrap() } else { line });
        format!("{}{}\nexit {}", self.stderr, timeless.collect::<Vec<_>>().join("\n"), self.code)
    }
}
