//! The settings that layouts keep in the view, which knows nothing of their types.
//!
//! A layout declares a type that implements [`Settings`], and finds its value again by that type.
//! So its settings are undone, saved and sent to a wall with the rest of the view, and they last
//! while another layout is shown.

use std::{
    any::Any,
    fmt::{self, Debug},
    hash::{Hash, Hasher},
    marker::PhantomData,
    ops::RangeInclusive,
};

use anyhow::{Result, ensure};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, Visitor},
};

use super::TreeNumber;
use crate::{formats::toml_file::TomlFile, layouts::list};

/// The settings of one layout. They are a table of a saved view, which is left out while they are
/// the default.
pub trait Settings:
    Any + Clone + Debug + Default + PartialEq + Hash + Serialize + DeserializeOwned + Send + Sync
{
    /// The name of the table.
    const KEY: &'static str;

    /// Refuses the values that a command would not set, since a saved view may have been edited.
    fn check_ranges(&self) -> Result<()> {
        Ok(())
    }

    /// The trees that they name. These are renumbered when a saved view's files have changed.
    fn tree_numbers(&mut self) -> &mut [TreeNumber] {
        &mut []
    }
}

/// Fails with a message for the user if a value of a saved view is out of its range.
pub fn check_range(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    ensure!(
        range.contains(&value),
        "{name} is {value}, and must be from {} to {}",
        range.start(),
        range.end()
    );
    Ok(())
}

/// [`Settings`], in a form that can be held behind a pointer.
trait AnySettings: Any + Debug + Send + Sync + erased_serde::Serialize {
    fn key(&self) -> &'static str;
    fn is_default(&self) -> bool;
    fn boxed_clone(&self) -> Box<dyn AnySettings>;
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, state: &mut dyn Hasher);
    fn check_ranges(&self) -> Result<()>;
    fn tree_numbers(&mut self) -> &mut [TreeNumber];
}

erased_serde::serialize_trait_object!(AnySettings);

impl<T: Settings> AnySettings for T {
    fn key(&self) -> &'static str {
        T::KEY
    }

    fn is_default(&self) -> bool {
        *self == T::default()
    }

    fn boxed_clone(&self) -> Box<dyn AnySettings> {
        Box::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }

    fn check_ranges(&self) -> Result<()> {
        Settings::check_ranges(self)
    }

    fn tree_numbers(&mut self) -> &mut [TreeNumber] {
        Settings::tree_numbers(self)
    }
}

/// How to make the values of one type of [`Settings`].
#[derive(Clone, Copy)]
pub struct SettingsType {
    key: &'static str,
    default: fn() -> Box<dyn AnySettings>,
    read: fn(&mut dyn erased_serde::Deserializer) -> erased_serde::Result<Box<dyn AnySettings>>,
    check_file: fn(&TomlFile) -> Result<()>,
}

impl SettingsType {
    pub const fn of<T: Settings>() -> SettingsType {
        SettingsType {
            key: T::KEY,
            default: || Box::new(T::default()),
            read: |from| Ok(Box::new(erased_serde::deserialize::<T>(from)?)),
            check_file: |file| file.parse::<HasValid<T>>().map(drop),
        }
    }
}

/// The settings of all layouts, one value of each type that the list of layouts names.
#[derive(Debug)]
pub struct LayoutSettings(Vec<Box<dyn AnySettings>>);

const NOT_LISTED: &str = "a layout asks only for the settings that its LayoutKind declares";

impl LayoutSettings {
    pub fn get<T: Settings>(&self) -> &T {
        let mut values = self.0.iter().map(|value| &**value as &dyn Any);
        values
            .find_map(|value| value.downcast_ref())
            .expect(NOT_LISTED)
    }

    pub fn get_mut<T: Settings>(&mut self) -> &mut T {
        let mut values = self.0.iter_mut().map(|value| &mut **value as &mut dyn Any);
        values
            .find_map(|value| value.downcast_mut())
            .expect(NOT_LISTED)
    }

    pub fn check_ranges(&self) -> Result<()> {
        self.0.iter().try_for_each(|value| value.check_ranges())
    }

    pub fn tree_numbers(&mut self) -> impl Iterator<Item = &mut TreeNumber> {
        self.0.iter_mut().flat_map(|value| value.tree_numbers())
    }

    /// Fails as reading these settings from a saved view would, but with the line of the mistake.
    /// Reading the whole view loses that line, since serde buffers the tables that it has no field
    /// for.
    pub fn check_file(file: &TomlFile) -> Result<()> {
        list::settings_types().try_for_each(|settings| (settings.check_file)(file))
    }
}

impl Default for LayoutSettings {
    fn default() -> Self {
        LayoutSettings(
            list::settings_types()
                .map(|settings| (settings.default)())
                .collect(),
        )
    }
}

impl Clone for LayoutSettings {
    fn clone(&self) -> Self {
        LayoutSettings(self.0.iter().map(|value| value.boxed_clone()).collect())
    }
}

impl PartialEq for LayoutSettings {
    fn eq(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(ours, theirs)| ours.equals(&**theirs))
    }
}

impl Hash for LayoutSettings {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for value in &self.0 {
            value.hash_into(state);
        }
    }
}

impl Serialize for LayoutSettings {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let changed = self.0.iter().filter(|value| !value.is_default());
        out.collect_map(changed.map(|value| (value.key(), value)))
    }
}

impl<'de> Deserialize<'de> for LayoutSettings {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(LayoutSettings::default())
    }
}

/// Replaces the values whose tables are there, and passes over all other keys.
impl<'de> Visitor<'de> for LayoutSettings {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a view")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut tables: M) -> Result<Self, M::Error> {
        while let Some(key) = tables.next_key::<String>()? {
            let mut slots = list::settings_types().zip(&mut self.0);
            match slots.find(|(settings, _)| settings.key == key) {
                Some((settings, value)) => *value = tables.next_value_seed(TableOf(settings))?,
                None => drop(tables.next_value::<IgnoredAny>()?),
            }
        }
        Ok(self)
    }
}

/// Reads one table as the type that it is for.
struct TableOf(SettingsType);

impl<'de> DeserializeSeed<'de> for TableOf {
    type Value = Box<dyn AnySettings>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        (self.0.read)(&mut <dyn erased_serde::Deserializer>::erase(from)).map_err(de::Error::custom)
    }
}

/// A view whose table for `T`, if it has one, can be read.
struct HasValid<T>(PhantomData<T>);

impl<'de, T: Settings> Deserialize<'de> for HasValid<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(HasValid(PhantomData))
    }
}

impl<'de, T: Settings> Visitor<'de> for HasValid<T> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a view")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut tables: M) -> Result<Self, M::Error> {
        while let Some(key) = tables.next_key::<String>()? {
            if key == T::KEY {
                tables.next_value::<T>()?;
            } else {
                tables.next_value::<IgnoredAny>()?;
            }
        }
        Ok(self)
    }
}
