//! All the classes of one run: the inputs, the class path and the JDK.

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::class_path::ClassPath;
use crate::jar::ClassEntry;
use crate::jdk::Jdk;
use crate::sources::{Listed, Listing, Location, Role};
use crate::subtypes::SubtypeIndexes;
use crate::trace::{Dependency, Trace, note};
use crate::{
    Cancellation, Class, Damaged, Field, FieldRef, Input, Method, MethodRef, Name, OpenError, Origin, Sources,
    default_jdk_home,
};

/// Inputs are read when it is opened, and every other class on first use. It is shared freely among threads.
pub struct Program {
    /// Once it is cancelled, looking for a class unwinds.
    pub cancellation: Cancellation,
    pub(crate) jdk: Jdk,
    pub(crate) slots: FxHashMap<Name, Slot>,
    pub(crate) subtypes: SubtypeIndexes,
    pub(crate) shadowed_jdk_classes: Vec<Name>,
    inputs: Vec<Name>,
    nested_jars: Vec<Arc<[u8]>>,
    class_path: Vec<PathBuf>,
    warnings: Vec<String>,
    damaged: Mutex<BTreeSet<Damaged>>,
    missing: Mutex<BTreeSet<Name>>,
    derived: OnceLock<Box<dyn Any + Send + Sync>>,
}

pub(crate) struct Slot {
    pub location: Location,
    pub is_input: bool,
    versioned: bool,
    pub class: OnceLock<Option<Box<Class>>>,
}

pub struct InputClass<'a> {
    pub class: &'a Class,
    pub origin: Origin,
}

impl Slot {
    pub fn is_jdk(&self) -> bool {
        matches!(self.location, Location::Jdk { .. })
    }
}

impl Program {
    /// Where a class is found twice, an input beats the JDK, the JDK beats the class path, and an earlier place
    /// beats a later one.
    pub fn open(sources: Sources) -> Result<Self, OpenError> {
        let mut program = Self {
            cancellation: Cancellation::default(),
            jdk: Jdk::open(&sources.jdk.or_else(default_jdk_home).ok_or(OpenError::NoJdk)?)?,
            slots: FxHashMap::default(),
            subtypes: SubtypeIndexes::default(),
            shadowed_jdk_classes: Vec::new(),
            inputs: Vec::new(),
            nested_jars: Vec::new(),
            class_path: Vec::new(),
            warnings: Vec::new(),
            damaged: Mutex::default(),
            missing: Mutex::default(),
            derived: OnceLock::new(),
        };
        let mut listed = Listing::default();
        for input in sources.inputs {
            let listing = program.list_input(input)?;
            listed.classes.extend(listing.classes);
            listed.libraries.extend(listing.libraries);
            listed.class_path.extend(listing.class_path);
            program.nested_jars.extend(listing.nested_jars);
        }
        listed.class_path.extend(sources.class_path);
        let (jdk_classes, class_path) =
            rayon::join(|| program.jdk_classes(None), || ClassPath::of(&listed.class_path, program.jdk.release));
        let class_path = class_path?;
        program.slots.reserve(jdk_classes.len() + listed.classes.len());
        program.add_inputs(listed.classes);
        program.shadowed_jdk_classes =
            jdk_classes.iter().map(|listed| listed.class).filter(|&class| program.is_input(class)).collect();
        program.add_library(jdk_classes);
        program.add_library(listed.libraries);
        program.add_library(class_path.classes);
        program.warnings.extend(class_path.warnings);
        program.class_path = class_path.entries;
        Ok(program)
    }

    fn jdk_classes(&self, only_module: Option<&str>) -> Vec<Listed> {
        let mut classes = Vec::new();
        self.jdk.each_class(|module, class| {
            if only_module.is_none_or(|only| only == module) {
                let (module, class) = (Name::new(module), Name::new(class));
                classes.push(Listed { class, location: Location::Jdk { module, class }, versioned: false });
            }
        });
        classes
    }

    fn list_input(&self, input: Input) -> Result<Listing, OpenError> {
        let classes = match input {
            Input::Path(path) => return Listing::of(&path, Role::Input, self.jdk.release),
            Input::Module(module) if self.jdk.read(&module, "module-info").is_err() => {
                return Err(OpenError::NoSuchModule(module));
            }
            Input::Module(module) => self.jdk_classes(Some(&module)),
            Input::Bytes(bytes) => {
                let versioned = ClassEntry::from_path(&bytes.label).is_some_and(|entry| entry.release.is_some());
                vec![Listed { class: Name::new(""), location: Location::Memory(Box::new(bytes)), versioned }]
            }
        };
        Ok(Listing { classes, ..Listing::default() })
    }

    fn add_inputs(&mut self, listed: Vec<Listed>) {
        let mut loaded: Vec<_> =
            listed.into_par_iter().filter_map(|listed| Some((self.load(&listed.location)?, listed))).collect();
        // The JVM finds a class in a jar only at its own path.
        loaded
            .sort_by_key(|(class, listed)| matches!(listed.location, Location::Jar(..)) && class.name != listed.class);
        for (class, Listed { location, versioned, .. }) in
            loaded.into_iter().filter(|(class, _)| !class.access.is_module())
        {
            match self.slots.entry(class.name) {
                Entry::Vacant(vacant) => {
                    self.inputs.push(class.name);
                    vacant.insert(Slot { location, is_input: true, versioned, class: OnceLock::from(Some(class)) });
                }
                Entry::Occupied(first) if versioned || first.get().versioned => {}
                Entry::Occupied(first) => {
                    let (name, used) = (class.name.java_name(), first.get().location.origin());
                    self.warnings
                        .push(format!("class {name} is given twice: {used} is used, and {} is not", location.origin()));
                }
            }
        }
        self.inputs.sort_unstable();
    }

    fn add_library(&mut self, listed: Vec<Listed>) {
        for Listed { class, location, versioned } in listed {
            self.slots.entry(class).or_insert(Slot { location, is_input: false, versioned, class: OnceLock::new() });
        }
    }

    fn load(&self, location: &Location) -> Option<Box<Class>> {
        match location.read(&self.jdk).and_then(|bytes| Class::parse(&bytes).map_err(|error| error.to_string())) {
            Ok(class) => Some(Box::new(Class { is_jdk: matches!(location, Location::Jdk { .. }), ..class })),
            Err(cause) => {
                let damaged = Damaged { file: location.origin().to_string(), cause };
                self.damaged.lock().unwrap_or_else(PoisonError::into_inner).insert(damaged);
                None
            }
        }
    }

    /// What `heapspec-jdk` works out from this program's JDK, once. Which analysis asks first shows in no trace.
    pub fn derived_from_jdk<T: Any + Send + Sync>(&self, derive: impl FnOnce() -> T) -> &T {
        let derived = self.derived.get_or_init(|| Box::new(Trace::record(derive).0));
        derived.downcast_ref().expect("only one type is derived")
    }

    /// The class, which is then needed: if it is absent, it is listed in [`Self::missing`]. Arrays have no `Class`.
    pub fn class(&self, name: Name) -> Option<&Class> {
        let class = self.try_class(name);
        if class.is_none() && !name.is_array() {
            note(Dependency::Missing(name));
            self.missing.lock().unwrap_or_else(PoisonError::into_inner).insert(name);
        }
        class
    }

    /// Like [`Self::class`], for a name that is only a guess.
    pub fn try_class(&self, name: Name) -> Option<&Class> {
        self.cancellation.unwind_if_cancelled();
        let class = match self.slots.get(&name) {
            Some(slot) => {
                slot.class.get_or_init(|| self.load(&slot.location).filter(|class| class.name == name)).as_deref()
            }
            None => self.site_class(name),
        };
        if !class.is_some_and(|class| class.is_jdk) {
            note(Dependency::Declarations(name));
        }
        class
    }

    fn site_class(&self, name: Name) -> Option<&Class> {
        let (host, number) = Class::split_site_name(name).filter(|(host, _)| self.slots.contains_key(host))?;
        self.try_class(host)?.site_slots().get(number)?.as_ref()
    }

    /// The method that `id.owner` itself declares. See [`Self::resolve_method`] for inherited ones.
    pub fn method(&self, id: MethodRef) -> Option<&Method> {
        self.class(id.owner)?.method(id.name, id.descriptor)
    }

    /// The field that `id.owner` itself declares.
    pub fn field(&self, id: FieldRef) -> Option<&Field> {
        self.class(id.owner)?.fields.iter().find(|field| field.id == id)
    }

    /// The classes to analyse, ordered by name.
    pub fn input_classes(&self) -> impl Iterator<Item = &Class> {
        self.input_names().iter().filter_map(|&name| self.try_class(name))
    }

    pub(crate) fn input_names(&self) -> &[Name] {
        note(Dependency::Inputs);
        &self.inputs
    }

    /// [`Self::input_classes`], each with where it was found.
    pub fn inputs(&self) -> impl Iterator<Item = InputClass<'_>> {
        self.input_classes().map(|class| InputClass { class, origin: self.slots[&class.name].location.origin() })
    }

    /// The methods with code of the classes to analyse.
    pub fn input_methods(&self) -> impl Iterator<Item = &Method> {
        self.input_classes().flat_map(|class| &class.methods).filter(|method| method.has_code())
    }

    pub fn is_input(&self, class: Name) -> bool {
        let slot = self.slots.get(&class);
        if !slot.is_some_and(Slot::is_jdk) {
            note(Dependency::Declarations(class));
        }
        slot.is_some_and(|slot| slot.is_input)
    }

    /// The name of every class that has a class file, in no particular order.
    pub fn class_names(&self) -> impl Iterator<Item = Name> {
        self.slots.keys().copied()
    }

    /// The class file itself, read again.
    pub fn class_bytes(&self, class: Name) -> Option<Cow<'_, [u8]>> {
        note(Dependency::Code(class));
        self.slots.get(&class)?.location.read(&self.jdk).ok()
    }

    /// The files of the libraries that the inputs carry. They come before the class path.
    pub fn nested_jars(&self) -> impl Iterator<Item = &[u8]> {
        self.nested_jars.iter().map(|jar| &jar[..])
    }

    /// The folders and jars in which other classes are looked for, with those that manifests name.
    pub fn class_path(&self) -> &[PathBuf] {
        &self.class_path
    }

    pub fn jdk_home(&self) -> &Path {
        &self.jdk.home
    }

    /// The JDK's feature release: 17, 25.
    pub fn jdk_release(&self) -> u32 {
        self.jdk.release
    }

    /// Differs between builds of the JDK, and not between copies of one.
    pub fn jdk_identity(&self) -> &str {
        &self.jdk.identity
    }

    /// The class files found unreadable so far.
    pub fn damaged(&self) -> Vec<Damaged> {
        self.damaged.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The classes needed and not found so far.
    pub fn missing(&self) -> Vec<Name> {
        self.missing.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().collect()
    }

    /// Oddities of the inputs and the class path, such as a class given twice.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
