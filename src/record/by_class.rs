//! A map with one value for each class of object.

use std::ops::{Index, IndexMut};

use super::Class;

/// One value for each [`Class`], indexed by the class.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ByClass<T>([T; Class::ALL.len()]);

impl<T> ByClass<T> {
    /// Creates the map by calling `value` for each class.
    pub fn from_fn(value: impl FnMut(Class) -> T) -> ByClass<T> {
        ByClass(Class::ALL.map(value))
    }

    /// Returns each class with its value, in the order of [`Class::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = (Class, &T)> {
        Class::ALL.into_iter().zip(&self.0)
    }

    /// Returns each class with its value, which may be changed.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Class, &mut T)> {
        Class::ALL.into_iter().zip(&mut self.0)
    }

    /// Returns the values, in the order of [`Class::ALL`].
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T> IntoIterator for ByClass<T> {
    type Item = (Class, T);
    type IntoIter = std::vec::IntoIter<(Class, T)>;

    fn into_iter(self) -> Self::IntoIter {
        Class::ALL.into_iter().zip(self.0).collect::<Vec<_>>().into_iter()
    }
}

impl<T> Index<Class> for ByClass<T> {
    type Output = T;

    fn index(&self, class: Class) -> &T {
        &self.0[class as usize]
    }
}

impl<T> IndexMut<Class> for ByClass<T> {
    fn index_mut(&mut self, class: Class) -> &mut T {
        &mut self.0[class as usize]
    }
}
