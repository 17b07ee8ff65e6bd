//! Who may steer, and what they may touch.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use axum::http::{HeaderMap, header};
use subtle::ConstantTimeEq;

use super::limits;
use crate::view::Command;

pub struct Token(String);

impl Token {
    pub fn random() -> Result<Token> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|error| anyhow!("the system gives no random numbers: {error}"))?;
        Ok(Token(format!("{:032x}", u128::from_le_bytes(bytes))))
    }

    pub fn of_environment() -> Result<Option<Token>> {
        let Some(text) = std::env::var_os("TREEWALL_TOKEN").filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let text = text.to_string_lossy();
        let valid = (16..=256).contains(&text.len())
            && text
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        ensure!(
            valid,
            "TREEWALL_TOKEN must be 16 to 256 letters, digits, hyphens or underscores"
        );
        Ok(Some(Token(text.into())))
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    /// A browser cannot add a header to a socket, so there the token is offered as a protocol.
    pub(super) fn admits(&self, headers: &HeaderMap) -> bool {
        let text = |name| {
            headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or("")
        };
        let offered = text(header::SEC_WEBSOCKET_PROTOCOL)
            .split(',')
            .find_map(|protocol| protocol.trim().strip_prefix("token."));
        let given = text(header::AUTHORIZATION)
            .strip_prefix("Bearer ")
            .or(offered)
            .unwrap_or("");
        given.as_bytes().ct_eq(self.0.as_bytes()).into()
    }
}

/// A browser names the page that a request comes from; a script names none.
pub fn is_own_origin(headers: &HeaderMap) -> bool {
    headers.get(header::ORIGIN).is_none_or(|origin| {
        let authority = origin.to_str().ok().and_then(|origin| {
            origin
                .strip_prefix("http://")
                .or(origin.strip_prefix("https://"))
        });
        authority.is_some_and(|authority| {
            headers
                .get(header::HOST)
                .is_some_and(|host| host.as_bytes().eq_ignore_ascii_case(authority.as_bytes()))
        })
    })
}

/// The one folder, if any, whose files a remote may name.
#[derive(Clone)]
pub struct Folder(Option<PathBuf>);

impl Folder {
    pub fn new(path: Option<&Path>) -> Result<Folder> {
        let real = |path: &Path| {
            path.canonicalize()
                .ok()
                .filter(|real| real.is_dir())
                .with_context(|| format!("{}: no such folder", path.display()))
        };
        path.map(real).transpose().map(Folder)
    }

    /// Refuses a command that a remote may not give, and puts its paths in the folder.
    pub fn vet(&self, mut command: Command) -> Result<Command> {
        if let Command::Picture {
            size: Some(size), ..
        } = command
        {
            limits::check_size(size, limits::PICTURE_PIXELS)?;
        }
        for path in command.paths() {
            *path = self.inside(path)?;
        }
        Ok(command)
    }

    fn inside(&self, name: &Path) -> Result<PathBuf> {
        let folder = self
            .0
            .as_ref()
            .context("a remote cannot use the host's files, unless treewall is started with --remote-folder DIR")?;
        let plain = |part| matches!(part, Component::Normal(part) if !part.as_encoded_bytes().starts_with(b"."));
        let path = folder.join(name);
        // A link could lead out, whether it is the file itself or a folder on the way to a new one.
        let real = if path.symlink_metadata().is_ok() {
            path.canonicalize().ok().filter(|real| real.is_file())
        } else {
            path.parent().and_then(|parent| parent.canonicalize().ok())
        };
        let allowed =
            name.components().all(plain) && real.is_some_and(|real| real.starts_with(folder));
        ensure!(
            allowed,
            "{}: a remote can name only files in its folder, by relative paths, and no hidden ones",
            name.display()
        );
        Ok(path)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn no_path_leads_out_of_the_folder() {
        let root = tempfile::tempdir().unwrap();
        let inside = root.path().canonicalize().unwrap().join("in");
        std::fs::create_dir_all(inside.join("sub")).unwrap();
        std::fs::write(root.path().join("secret"), "").unwrap();
        for (target, link) in [("..", "up"), ("../secret", "file"), ("../new", "dangling")] {
            std::os::unix::fs::symlink(target, inside.join(link)).unwrap();
        }
        let vet = |folder: Option<&Path>, line: &str| {
            Folder::new(folder).unwrap().vet(line.parse().unwrap())
        };
        for command in [
            "open a.nwk",
            "save",
            "export",
            "picture",
            "metadata",
            "match --map",
        ] {
            assert!(vet(None, &format!("{command} a")).is_err(), "{command}");
            assert!(
                vet(Some(&inside), &format!("{command} sub/a")).is_ok(),
                "{command}"
            );
            let secret = root.path().join("secret");
            for path in [
                "../secret",
                secret.to_str().unwrap(),
                "up/new",
                "up/secret",
                "file",
                "dangling",
                ".hidden",
                "sub",
            ] {
                assert!(
                    vet(Some(&inside), &format!("{command} {path}")).is_err(),
                    "{command} {path}"
                );
            }
        }
        assert_eq!(
            vet(Some(&inside), "export -").unwrap(),
            Command::Export(crate::view::command::Export {
                path: inside.join("-"),
                ..Default::default()
            })
        );
        assert!(vet(Some(&inside), "picture a.png --size 20000x20000").is_err());
    }
}
