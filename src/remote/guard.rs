//! Who may steer, and what they may touch: the token, a request's origin, and the host's files.

use std::{
    ops::RangeInclusive,
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, ensure};
use axum::http::{HeaderMap, HeaderName, header};
use subtle::ConstantTimeEq;

use super::limits;
use crate::view::Command;

/// The lengths that a token from the environment may have, in bytes.
const TOKEN_LENGTHS: RangeInclusive<usize> = 16..=256;

/// The secret that every request must carry. Its characters are safe in a link and in a header.
pub struct Token(String);

impl Token {
    /// 128 random bits, in hexadecimal.
    pub fn random() -> Result<Token> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|error| anyhow!("the system gives no random numbers: {error}"))?;
        Ok(Token(format!("{:032x}", u128::from_le_bytes(bytes))))
    }

    /// The token in `TREEWALL_TOKEN`, unless that is unset or empty.
    pub fn from_environment() -> Result<Option<Token>> {
        let value = std::env::var_os("TREEWALL_TOKEN").unwrap_or_default();
        if value.is_empty() {
            return Ok(None);
        }
        let text = value.to_string_lossy();
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        ensure!(
            TOKEN_LENGTHS.contains(&text.len()) && text.bytes().all(is_allowed),
            "TREEWALL_TOKEN must be 16 to 256 letters, digits, hyphens or underscores"
        );
        Ok(Some(Token(text.into())))
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    /// Whether the request carries this token. The comparison takes constant time.
    pub(super) fn admits(&self, headers: &HeaderMap) -> bool {
        let offered = offered_token(headers).unwrap_or("");
        offered.as_bytes().ct_eq(self.0.as_bytes()).into()
    }
}

/// A browser cannot add a header to a socket, so there the token is offered as a protocol.
fn offered_token(headers: &HeaderMap) -> Option<&str> {
    let authorization = header_text(headers, header::AUTHORIZATION);
    if let Some(token) = authorization.and_then(|text| text.strip_prefix("Bearer ")) {
        return Some(token);
    }
    header_text(headers, header::SEC_WEBSOCKET_PROTOCOL)?
        .split(',')
        .find_map(|protocol| protocol.trim().strip_prefix("token."))
}

fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Whether the request comes from treewall's own page or from a script. A browser names the page
/// that a request comes from, and a script names none.
pub fn is_same_origin(headers: &HeaderMap) -> bool {
    if !headers.contains_key(header::ORIGIN) {
        return true;
    }
    let Some(authority) = header_text(headers, header::ORIGIN).and_then(strip_http_scheme) else {
        return false;
    };
    let host = headers.get(header::HOST);
    host.is_some_and(|host| host.as_bytes().eq_ignore_ascii_case(authority.as_bytes()))
}

fn strip_http_scheme(origin: &str) -> Option<&str> {
    origin
        .strip_prefix("http://")
        .or_else(|| origin.strip_prefix("https://"))
}

/// The one folder, if any, whose files a remote may name.
#[derive(Clone)]
pub struct AllowedFolder {
    /// It is canonical, so that other canonical paths can be compared with it.
    root: Option<PathBuf>,
}

impl AllowedFolder {
    pub fn new(path: Option<&Path>) -> Result<AllowedFolder> {
        let Some(path) = path else {
            return Ok(AllowedFolder { root: None });
        };
        let root = path.canonicalize().ok().filter(|root| root.is_dir());
        ensure!(root.is_some(), "{}: no such folder", path.display());
        Ok(AllowedFolder { root })
    }

    /// Refuses a command that a remote may not give, and puts its paths in the folder.
    pub fn confine(&self, mut command: Command) -> Result<Command> {
        if let Command::Picture {
            size: Some(size), ..
        } = command
        {
            limits::check_size(size, limits::PICTURE_PIXELS)?;
        }
        for path in command.paths() {
            *path = self.resolve(path)?;
        }
        Ok(command)
    }

    /// The host's path for a name that a remote has given.
    fn resolve(&self, name: &Path) -> Result<PathBuf> {
        let root = self.root.as_ref().context(
            "a remote cannot use the host's files, unless treewall is started with \
             --remote-folder DIR",
        )?;
        let path = root.join(name);
        let is_inside = real_location(&path).is_some_and(|location| location.starts_with(root));
        ensure!(
            is_inside && name.components().all(is_visible_name),
            "{}: a remote can name only files in its folder, by relative paths, and no hidden ones",
            name.display()
        );
        Ok(path)
    }
}

/// Follows every link, since one could lead out of the folder. Gives the file if the path exists,
/// and else the folder in which it would be made. None for a dangling link and for what is no file.
fn real_location(path: &Path) -> Option<PathBuf> {
    let exists = path.symlink_metadata().is_ok();
    if exists {
        path.canonicalize().ok().filter(|target| target.is_file())
    } else {
        path.parent()?.canonicalize().ok()
    }
}

/// False for a root, for `..` and for a hidden name.
fn is_visible_name(component: Component) -> bool {
    matches!(component, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."))
}

#[cfg(unix)]
#[cfg(test)]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;
    use crate::view::command::Export;

    fn confine(folder: Option<&Path>, line: &str) -> Result<Command> {
        let command = line.parse().unwrap();
        AllowedFolder::new(folder).unwrap().confine(command)
    }

    #[test]
    fn no_path_leads_out_of_the_folder() {
        let outside = tempfile::tempdir().unwrap();
        let secret = outside.path().join("secret");
        let folder = outside.path().canonicalize().unwrap().join("in");
        fs::create_dir_all(folder.join("sub")).unwrap();
        fs::write(&secret, "").unwrap();
        symlink("..", folder.join("up")).unwrap();
        symlink("../secret", folder.join("file")).unwrap();
        symlink("../new", folder.join("dangling")).unwrap();

        let commands = [
            "open a.nwk",
            "save",
            "export",
            "picture",
            "metadata",
            "match --map",
        ];
        let forbidden_paths = [
            "../secret",
            secret.to_str().unwrap(),
            "up/new",
            "up/secret",
            "file",
            "dangling",
            ".hidden",
            "sub",
        ];
        for command in commands {
            let without_folder = confine(None, &format!("{command} a"));
            assert!(without_folder.is_err(), "{command}");
            let in_subfolder = confine(Some(&folder), &format!("{command} sub/a"));
            assert!(in_subfolder.is_ok(), "{command}");
            for path in forbidden_paths {
                let line = format!("{command} {path}");
                assert!(confine(Some(&folder), &line).is_err(), "{line}");
            }
        }

        // To a remote, `-` is a file's name and not the host's standard output.
        let export_to_file = Command::Export(Export {
            path: folder.join("-"),
            ..Export::default()
        });
        assert_eq!(confine(Some(&folder), "export -").unwrap(), export_to_file);
        assert!(confine(Some(&folder), "picture a.png --size 20000x20000").is_err());
    }
}
