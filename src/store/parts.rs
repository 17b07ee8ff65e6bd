//! Sending a value to another process, with its large shared parts sent once and then named by their hashes.
//!
//! A field marked `#[serde(with = "part")]` is written as the hash of its own bytes, and a tree as the hash of its
//! file. Serde passes no context, so the packer or unpacker at work is found in a thread-local.
#![cfg_attr(not(feature = "wall"), allow(dead_code))]

use std::{
    any::{Any, TypeId},
    cell::RefCell,
    collections::HashMap,
    rc::Rc,
    sync::{Arc, Mutex, Weak},
};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_128;

use super::{Tree, Twt};
use crate::base::locked;

pub type Digest = u128;
/// With a tree's place in its file. Parts of two types can have the same bytes.
type Key = (Digest, u32, TypeId);
type Shared = dyn Any + Send + Sync;
type Unpacking = (Unpacker, Option<Rc<dyn Supply>>);

thread_local! {
    static PACKER: RefCell<Option<Packer>> = const { RefCell::new(None) };
    static UNPACKER: RefCell<Option<Unpacking>> = const { RefCell::new(None) };
    /// Postcard drops the text of an error.
    static FAILURE: RefCell<Option<anyhow::Error>> = const { RefCell::new(None) };
}

/// The bytes behind a digest.
#[derive(Clone)]
pub enum Blob {
    Bytes(Arc<Vec<u8>>),
    File(Arc<Tree>),
}

impl Blob {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Blob::Bytes(bytes) => bytes,
            Blob::File(tree) => tree.file().0,
        }
    }
}

struct Packed {
    /// It also keeps the address from being used again.
    value: Weak<Shared>,
    digest: Digest,
    /// None for a tree.
    bytes: Option<Arc<Vec<u8>>>,
}

/// Keeps each part's bytes for as long as someone holds the part.
#[derive(Clone, Default)]
pub struct Packer(Arc<Mutex<HashMap<usize, Packed>>>);

impl Packer {
    pub fn pack(&self, value: &impl Serialize) -> Result<Vec<u8>> {
        locked(&self.0).retain(|_, packed| packed.value.strong_count() > 0);
        PACKER.set(Some(self.clone()));
        let bytes = postcard::to_stdvec(value);
        PACKER.set(None);
        bytes.map_err(explained)
    }

    pub fn find(&self, digest: Digest) -> Option<Blob> {
        locked(&self.0)
            .values()
            .filter(|packed| packed.digest == digest)
            .find_map(|packed| match &packed.bytes {
                Some(bytes) => Some(Blob::Bytes(bytes.clone())),
                None => packed.value.upgrade()?.downcast().ok().map(Blob::File),
            })
    }
}

/// Where an unpacker gets what it lacks. What it gives has been checked against the digest.
pub trait Supply {
    fn bytes(&self, digest: Digest) -> Result<Vec<u8>>;
    fn file(&self, digest: Digest) -> Result<Twt>;
}

/// Knows the parts that it has unpacked, for as long as someone holds them.
#[derive(Clone, Default)]
pub struct Unpacker(Arc<Mutex<HashMap<Key, Weak<Shared>>>>);

impl Unpacker {
    /// With no `supply`, fails unless it has every part.
    pub fn unpack<T: DeserializeOwned>(
        &self,
        bytes: &[u8],
        supply: Option<Rc<dyn Supply>>,
    ) -> Result<T> {
        locked(&self.0).retain(|_, value| value.strong_count() > 0);
        UNPACKER.set(Some((self.clone(), supply)));
        let value = postcard::from_bytes(bytes);
        UNPACKER.set(None);
        value.map_err(explained)
    }
}

fn explained(error: postcard::Error) -> anyhow::Error {
    FAILURE.take().unwrap_or_else(|| error.into())
}

fn noted(error: anyhow::Error) -> &'static str {
    FAILURE.set(Some(error));
    "a part failed"
}

/// `make` gives the digest, and the bytes unless they are a file's.
fn pack<T: Any + Send + Sync>(
    value: &Arc<T>,
    make: impl FnOnce() -> Result<(Digest, Option<Vec<u8>>)>,
) -> Result<Digest> {
    let (packer, address) = (
        PACKER.with_borrow(Clone::clone).context("no packer")?,
        Arc::as_ptr(value).addr(),
    );
    if let Some(packed) = locked(&packer.0).get(&address) {
        return Ok(packed.digest);
    }
    let ((digest, bytes), value) = (make()?, Arc::downgrade(value));
    locked(&packer.0).insert(
        address,
        Packed {
            value,
            digest,
            bytes: bytes.map(Arc::new),
        },
    );
    Ok(digest)
}

fn unpack<T: Any + Send + Sync>(
    (digest, place): (Digest, u32),
    make: impl FnOnce(&dyn Supply) -> Result<Arc<T>>,
) -> Result<Arc<T>> {
    let (unpacker, supply) = UNPACKER.with_borrow(Clone::clone).context("no unpacker")?;
    let key = (digest, place, TypeId::of::<T>());
    if let Some(known) = locked(&unpacker.0)
        .get(&key)
        .and_then(|value| value.upgrade()?.downcast().ok())
    {
        return Ok(known);
    }
    let value = make(&*supply.ok_or_else(|| anyhow!("a part is missing"))?)?;
    locked(&unpacker.0).insert(key, Arc::downgrade(&value) as Weak<Shared>);
    Ok(value)
}

/// For a field that is an `Arc`.
pub mod part {
    use super::*;

    pub fn serialize<T: Any + Send + Sync + Serialize, S: Serializer>(
        value: &Arc<T>,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        let make = || {
            postcard::to_stdvec(&**value)
                .map(|bytes| (xxh3_128(&bytes), Some(bytes)))
                .map_err(explained)
        };
        pack(value, make)
            .map_err(|error| serde::ser::Error::custom(noted(error)))?
            .to_le_bytes()
            .serialize(out)
    }

    pub fn deserialize<'a, T: Any + Send + Sync + DeserializeOwned, D: Deserializer<'a>>(
        from: D,
    ) -> Result<Arc<T>, D::Error> {
        let digest = Digest::from_le_bytes(Deserialize::deserialize(from)?);
        let make = |supply: &dyn Supply| {
            postcard::from_bytes(&supply.bytes(digest)?)
                .map(Arc::new)
                .map_err(explained)
        };
        unpack((digest, 0), make).map_err(|error| serde::de::Error::custom(noted(error)))
    }
}

/// A part that stands inside an `Option` or an enum.
#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Any + Send + Sync + Serialize + DeserializeOwned")]
pub struct Part<T>(#[serde(with = "part")] pub Arc<T>);

impl<T> Clone for Part<T> {
    fn clone(&self) -> Self {
        Part(self.0.clone())
    }
}

/// For a field that is an `Option` of an `Arc`.
pub mod optional_part {
    use super::*;

    pub fn serialize<T, S: Serializer>(value: &Option<Arc<T>>, out: S) -> Result<S::Ok, S::Error>
    where
        Part<T>: Serialize,
    {
        value.clone().map(Part).serialize(out)
    }

    pub fn deserialize<'a, T, D: Deserializer<'a>>(from: D) -> Result<Option<Arc<T>>, D::Error>
    where
        Part<T>: Deserialize<'a>,
    {
        Ok(Option::<Part<T>>::deserialize(from)?.map(|part| part.0))
    }
}

/// For a field that is an `Arc<Tree>`.
pub mod tree_part {
    use super::*;

    pub fn serialize<S: Serializer>(tree: &Arc<Tree>, out: S) -> Result<S::Ok, S::Error> {
        let digest = pack(tree, || Ok((Twt::digest(tree.file().0), None)));
        (
            digest.map_err(|error| serde::ser::Error::custom(noted(error)))?,
            tree.place(),
        )
            .serialize(out)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Arc<Tree>, D::Error> {
        let (digest, place) = Deserialize::deserialize(from)?;
        let make = |supply: &dyn Supply| {
            let Twt {
                trees, alignment, ..
            } = supply.file(digest)?;
            trees
                .into_iter()
                .chain(alignment)
                .find(|tree| tree.place() == place)
                .context("the file lacks a tree")
        };
        unpack((digest, place), make).map_err(|error| serde::de::Error::custom(noted(error)))
    }
}
