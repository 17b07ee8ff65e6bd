//! Sending a value to another process, with its large shared parts sent once and then named by
//! their hashes.
//!
//! A part is a field behind an `Arc`. One marked `#[serde(with = "part")]` is written as the digest
//! of its own bytes, and one marked `tree_part` as the digest of the tree's file. The receiver
//! fetches only the digests that it does not know yet. Serde passes no context, so the [`Packer`]
//! or [`Unpacker`] at work is found in a thread-local.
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

/// The hash that names a part's bytes, or a tree's file.
pub type Digest = u128;

type AnyPart = dyn Any + Send + Sync;

thread_local! {
    static ACTIVE_PACKER: RefCell<Option<Packer>> = const { RefCell::new(None) };
    static ACTIVE_UNPACKER: RefCell<Option<ActiveUnpacker>> = const { RefCell::new(None) };
    /// Why a part failed. Postcard drops the text of an error, so the error waits here.
    static STASHED_ERROR: RefCell<Option<anyhow::Error>> = const { RefCell::new(None) };
}

/// The bytes behind a digest.
#[derive(Clone)]
pub enum Blob {
    /// A serialised part.
    Bytes(Arc<Vec<u8>>),
    /// The whole file that holds this tree.
    File(Arc<Tree>),
}

impl Blob {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Blob::Bytes(bytes) => bytes,
            Blob::File(tree) => &tree.mapping.bytes,
        }
    }
}

/// A part as it is offered to receivers.
struct Encoded {
    digest: Digest,
    /// None for a tree, whose bytes are those of its file.
    bytes: Option<Arc<Vec<u8>>>,
}

struct PackedPart {
    /// Holding this also keeps the part's address from being used again.
    value: Weak<AnyPart>,
    encoded: Encoded,
}

impl PackedPart {
    fn blob(&self) -> Option<Blob> {
        match &self.encoded.bytes {
            Some(bytes) => Some(Blob::Bytes(bytes.clone())),
            None => self.value.upgrade()?.downcast().ok().map(Blob::File),
        }
    }
}

/// The sending side. It serialises each part once, and keeps the bytes for as long as someone holds
/// the part. Its clones share them.
#[derive(Clone, Default)]
pub struct Packer {
    parts_by_address: Arc<Mutex<HashMap<usize, PackedPart>>>,
}

impl Packer {
    /// Serialises a value, with digests in place of its parts.
    pub fn pack(&self, value: &impl Serialize) -> Result<Vec<u8>> {
        locked(&self.parts_by_address).retain(|_, packed| packed.value.strong_count() > 0);
        ACTIVE_PACKER.set(Some(self.clone()));
        let bytes = postcard::to_stdvec(value);
        ACTIVE_PACKER.set(None);
        bytes.map_err(recover_error)
    }

    /// The bytes that a receiver asks for, if their part is still held.
    pub fn find(&self, digest: Digest) -> Option<Blob> {
        locked(&self.parts_by_address)
            .values()
            .filter(|packed| packed.encoded.digest == digest)
            .find_map(PackedPart::blob)
    }
}

/// Where an unpacker gets the parts that it lacks. What it gives has been checked against the
/// digest.
pub trait PartSource {
    fn bytes(&self, digest: Digest) -> Result<Vec<u8>>;
    fn file(&self, digest: Digest) -> Result<Twt>;
}

/// What tells one unpacked part from another.
#[derive(PartialEq, Eq, Hash)]
struct PartKey {
    digest: Digest,
    /// The trees of one file have the same digest. It is 0 for any other part.
    number_in_file: u32,
    /// Parts of two types can have the same bytes.
    type_id: TypeId,
}

/// The receiving side. It knows the parts that it has unpacked, for as long as someone holds them.
/// Its clones share them.
#[derive(Clone, Default)]
pub struct Unpacker {
    parts: Arc<Mutex<HashMap<PartKey, Weak<AnyPart>>>>,
}

#[derive(Clone)]
struct ActiveUnpacker {
    unpacker: Unpacker,
    source: Option<Rc<dyn PartSource>>,
}

impl Unpacker {
    /// The reverse of [`Packer::pack`]. With no `source`, it fails unless it knows every part.
    pub fn unpack<T: DeserializeOwned>(
        &self,
        bytes: &[u8],
        source: Option<Rc<dyn PartSource>>,
    ) -> Result<T> {
        locked(&self.parts).retain(|_, part| part.strong_count() > 0);
        ACTIVE_UNPACKER.set(Some(ActiveUnpacker {
            unpacker: self.clone(),
            source,
        }));
        let value = postcard::from_bytes(bytes);
        ACTIVE_UNPACKER.set(None);
        value.map_err(recover_error)
    }

    fn known_part<T: Any + Send + Sync>(&self, key: &PartKey) -> Option<Arc<T>> {
        let part = locked(&self.parts).get(key)?.upgrade()?;
        part.downcast().ok()
    }
}

/// Keeps an error for [`recover_error`], and returns a message to give to serde in its place.
fn stash_error(error: anyhow::Error) -> &'static str {
    STASHED_ERROR.set(Some(error));
    "a part failed"
}

/// The error that made postcard fail, if one was stashed, and otherwise postcard's own.
fn recover_error(error: postcard::Error) -> anyhow::Error {
    STASHED_ERROR.take().unwrap_or_else(|| error.into())
}

/// A part's digest. `encode` runs only if the active packer has not seen this `Arc` before.
fn pack_part<T: Any + Send + Sync>(
    value: &Arc<T>,
    encode: impl FnOnce(&T) -> Result<Encoded>,
) -> Result<Digest> {
    let packer = ACTIVE_PACKER
        .with_borrow(Clone::clone)
        .context("no packer")?;
    let address = Arc::as_ptr(value).addr();
    if let Some(packed) = locked(&packer.parts_by_address).get(&address) {
        return Ok(packed.encoded.digest);
    }
    // The lock is not held meanwhile, since a part may have parts of its own.
    let encoded = encode(value)?;
    let digest = encoded.digest;
    let packed = PackedPart {
        value: Arc::downgrade(value) as Weak<AnyPart>,
        encoded,
    };
    locked(&packer.parts_by_address).insert(address, packed);
    Ok(digest)
}

/// The part that a digest names. `fetch` runs only if the active unpacker does not know it.
fn unpack_part<T: Any + Send + Sync>(
    digest: Digest,
    number_in_file: u32,
    fetch: impl FnOnce(&dyn PartSource) -> Result<Arc<T>>,
) -> Result<Arc<T>> {
    let ActiveUnpacker { unpacker, source } = ACTIVE_UNPACKER
        .with_borrow(Clone::clone)
        .context("no unpacker")?;
    let key = PartKey {
        digest,
        number_in_file,
        type_id: TypeId::of::<T>(),
    };
    if let Some(known) = unpacker.known_part(&key) {
        return Ok(known);
    }
    let source = source.ok_or_else(|| anyhow!("a part is missing"))?;
    let value = fetch(&*source)?;
    locked(&unpacker.parts).insert(key, Arc::downgrade(&value) as Weak<AnyPart>);
    Ok(value)
}

/// For `#[serde(with)]` on a field that is an `Arc`.
pub mod part {
    use super::*;

    pub fn serialize<T: Any + Send + Sync + Serialize, S: Serializer>(
        value: &Arc<T>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let digest = pack_part(value, encode)
            .map_err(|error| serde::ser::Error::custom(stash_error(error)))?;
        digest.to_le_bytes().serialize(serializer)
    }

    pub fn deserialize<'a, T: Any + Send + Sync + DeserializeOwned, D: Deserializer<'a>>(
        deserializer: D,
    ) -> Result<Arc<T>, D::Error> {
        let digest = Digest::from_le_bytes(Deserialize::deserialize(deserializer)?);
        unpack_part(digest, 0, |source| fetch(source, digest))
            .map_err(|error| serde::de::Error::custom(stash_error(error)))
    }

    fn encode<T: Serialize>(value: &T) -> Result<Encoded> {
        let bytes = postcard::to_stdvec(value).map_err(recover_error)?;
        Ok(Encoded {
            digest: xxh3_128(&bytes),
            bytes: Some(Arc::new(bytes)),
        })
    }

    fn fetch<T: DeserializeOwned>(source: &dyn PartSource, digest: Digest) -> Result<Arc<T>> {
        let bytes = source.bytes(digest)?;
        let value = postcard::from_bytes(&bytes).map_err(recover_error)?;
        Ok(Arc::new(value))
    }
}

/// An `Arc` that is sent as a part where no field can be marked, such as inside a list.
#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Any + Send + Sync + Serialize + DeserializeOwned")]
pub struct SharedPart<T>(#[serde(with = "part")] pub Arc<T>);

// Deriving this would demand that `T` can be cloned.
impl<T> Clone for SharedPart<T> {
    fn clone(&self) -> Self {
        SharedPart(self.0.clone())
    }
}

/// For `#[serde(with)]` on a field that is an `Option` of an `Arc`.
pub mod optional_part {
    use super::*;

    pub fn serialize<T, S: Serializer>(
        value: &Option<Arc<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error>
    where
        SharedPart<T>: Serialize,
    {
        value.clone().map(SharedPart).serialize(serializer)
    }

    pub fn deserialize<'a, T, D: Deserializer<'a>>(
        deserializer: D,
    ) -> Result<Option<Arc<T>>, D::Error>
    where
        SharedPart<T>: Deserialize<'a>,
    {
        let part = Option::<SharedPart<T>>::deserialize(deserializer)?;
        Ok(part.map(|SharedPart(value)| value))
    }
}

/// For `#[serde(with)]` on a field that is an `Arc<Tree>`.
pub mod tree_part {
    use super::*;

    /// What is sent in place of a tree.
    #[derive(Serialize, Deserialize)]
    struct TreeReference {
        file: Digest,
        number_in_file: u32,
    }

    pub fn serialize<S: Serializer>(tree: &Arc<Tree>, serializer: S) -> Result<S::Ok, S::Error> {
        let file = pack_part(tree, encode)
            .map_err(|error| serde::ser::Error::custom(stash_error(error)))?;
        let reference = TreeReference {
            file,
            number_in_file: tree.number_in_file(),
        };
        reference.serialize(serializer)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Arc<Tree>, D::Error> {
        let reference = TreeReference::deserialize(deserializer)?;
        unpack_part(reference.file, reference.number_in_file, |source| {
            fetch(source, &reference)
        })
        .map_err(|error| serde::de::Error::custom(stash_error(error)))
    }

    fn encode(tree: &Tree) -> Result<Encoded> {
        Ok(Encoded {
            digest: Twt::digest(&tree.mapping.bytes),
            bytes: None,
        })
    }

    fn fetch(source: &dyn PartSource, reference: &TreeReference) -> Result<Arc<Tree>> {
        let file = source.file(reference.file)?;
        file.trees
            .into_iter()
            .chain(file.alignment)
            .find(|tree| tree.number_in_file() == reference.number_in_file)
            .context("the file lacks a tree")
    }
}
