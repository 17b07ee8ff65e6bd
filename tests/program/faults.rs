//! Small files as other programs write them, each with its right result.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::sandbox::Sandbox;

/// A case of `faults.json`: some files, a command line, and what its outputs must hold.
#[derive(Deserialize)]
struct Case {
    id: String,
    /// The texts of the files, by their names.
    files: BTreeMap<String, String>,
    args: Vec<String>,
    /// The right result, in words.
    expect: String,
    /// A file that the command writes.
    file: Option<String>,
    /// Under keys such as `stdout_has` and `file_lacks`, lists of texts.
    #[serde(flatten)]
    demands: BTreeMap<String, serde_json::Value>,
}

impl Case {
    fn texts(&self, key: &str) -> Vec<String> {
        let list = self.demands.get(key).cloned();
        list.map_or_else(Vec::new, |list| serde_json::from_value(list).unwrap())
    }

    /// Runs the command, and says what is wrong with its result.
    fn check(&self) -> Result<(), String> {
        let sandbox = Sandbox::new();
        for (name, text) in &self.files {
            sandbox.write(name, text);
        }
        let output = sandbox.command("").args(&self.args).output().unwrap();
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let written = self.file.as_ref().map(|name| sandbox.read(name));
        for (place, bytes) in [
            ("stdout", output.stdout),
            ("stderr", output.stderr),
            ("file", written.unwrap_or_default()),
        ] {
            let text = String::from_utf8(bytes).unwrap();
            for wanted in self.texts(&format!("{place}_has")) {
                if !text.contains(&wanted) {
                    return Err(format!("{place} lacks {wanted:?}"));
                }
            }
            for unwanted in self.texts(&format!("{place}_lacks")) {
                if text.contains(&unwanted) {
                    return Err(format!("{place} has {unwanted:?}"));
                }
            }
        }
        Ok(())
    }
}

#[test]
fn files_from_other_programs_give_their_right_results() {
    let cases: Vec<Case> = serde_json::from_str(include_str!("../samples/faults.json")).unwrap();
    let mut failures = Vec::new();
    for case in &cases {
        if let Err(fault) = case.check() {
            failures.push(format!("{}: {fault}. Expected: {}", case.id, case.expect));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
