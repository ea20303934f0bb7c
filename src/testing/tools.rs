//! Runs outside tools in a scratch folder.

use std::process::Command;

/// How long a command may take.
const TIMEOUT_SECONDS: &str = "900";

/// A scratch folder, which is removed when this is dropped.
pub(crate) struct Workbench(tempfile::TempDir);

impl Workbench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Runs a shell command, which must succeed, and returns all that it printed.
    ///
    /// It finds the root of the repository in `$PROJECT`.
    pub fn run(&self, command: &str) -> String {
        let output = Command::new("timeout")
            .args([TIMEOUT_SECONDS, "sh", "-c", command])
            .env("PROJECT", env!("CARGO_MANIFEST_DIR"))
            .current_dir(&self.0)
            .output()
            .unwrap();
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "`{command}` failed:\n{printed}");
        printed
    }
}
