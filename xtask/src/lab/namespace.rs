//! A shell in namespaces of its own: for the network, for mounts and for processes.
//!
//! The shell ends when its input closes. The kernel then ends all that it started and removes its interfaces, so no
//! router outlives the lab, even if that is killed.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

/// The line that follows a script's output starts so, and ends in its status.
const END: &str = "end of script: ";

pub struct Namespace {
    shell: Child,
    output: BufReader<ChildStdout>,
}

impl Namespace {
    pub fn new() -> Result<Self> {
        let mut command = Command::new("unshare");
        command.args(["--net", "--mount", "--pid", "--fork", "--kill-child", "sh"]);
        command.env("PATH", "/usr/lib/frr:/usr/libexec/frr:/usr/sbin:/usr/bin:/sbin:/bin");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut shell = command.spawn().context("cannot run unshare")?;
        let output = BufReader::new(shell.stdout.take().expect("it is piped"));
        let mut namespace = Self { shell, output };
        // Once the shell answers, `path` no longer names the host's network.
        namespace.run("true").context("cannot make a namespace")?;
        Ok(namespace)
    }

    /// What `ip` takes as the name of its network.
    pub fn path(&self) -> String {
        format!("/proc/{}/ns/net", self.shell.id())
    }

    /// What `script` prints. It stops at the first command that fails.
    pub fn run(&mut self, script: &str) -> Result<String> {
        let input = self.shell.stdin.as_mut().expect("it is piped");
        input.write_all(format!("(set -e\n{script}\n) </dev/null 2>&1; printf '\\n{END}%s\\n' $?\n").as_bytes())?;
        let mut printed = String::new();
        for line in self.output.by_ref().lines() {
            let line = line?;
            if let Some(status) = line.strip_prefix(END) {
                ensure!(status == "0", "`{}` failed with {status}: {}", script.trim(), printed.trim());
                return Ok(printed);
            }
            printed += &line;
            printed.push('\n');
        }
        bail!("the shell of a namespace has ended")
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        // Waiting closes the shell's input first.
        _ = self.shell.wait();
    }
}

/// `path` as one word of the shell.
pub fn quoted(path: &std::path::Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', r"'\''"))
}
