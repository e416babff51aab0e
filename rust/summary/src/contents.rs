//! The model fields in which specs say what a collection holds.

use std::sync::LazyLock;

use heapspec_logic::{Location, ModelField};

/// The two sizes come first.
static CONTENTS: LazyLock<[Location; 5]> = LazyLock::new(|| {
    [
        ModelField::collection_size(),
        ModelField::map_size(),
        ModelField::items(),
        ModelField::members(),
        ModelField::mapping(),
    ]
    .map(Location::Model)
});

pub fn locations() -> [Location; 5] {
    *CONTENTS
}

pub fn is_contents(location: Location) -> bool {
    matches!(location, Location::Model(_)) && CONTENTS.contains(&location)
}

/// Whether a collection has a relation there, its *row*, rather than one value.
pub(crate) fn has_rows(location: Location) -> bool {
    matches!(location, Location::Model(_)) && CONTENTS[2..].contains(&location)
}

pub fn is_size(location: Location) -> bool {
    is_contents(location) && !has_rows(location)
}
