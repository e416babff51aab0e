//! Finding a JDK and reading its image.

use std::borrow::Cow;
use std::env;
use std::path::{Path, PathBuf};

use jimage_rs::JImage;

use crate::OpenError;

/// `JAVA_HOME`, else the home of the `java` on the path.
pub fn default_jdk_home() -> Option<PathBuf> {
    if let Some(home) = env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
        return Some(home.into());
    }
    let launcher = format!("java{}", env::consts::EXE_SUFFIX);
    let java =
        env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&launcher)).find(|java| java.is_file())?;
    Some(java.canonicalize().ok()?.parent()?.parent()?.to_owned())
}

pub(crate) struct Jdk {
    pub home: PathBuf,
    /// The feature release: 17, 25.
    pub release: u32,
    /// Tells this build of the JDK from others, wherever it is installed.
    pub identity: String,
    image: JImage,
}

impl Jdk {
    pub fn open(home: &Path) -> Result<Self, OpenError> {
        let unusable = |cause: String| OpenError::BadJdk { home: home.to_owned(), cause };
        let modules = home.join("lib").join("modules");
        let size = modules
            .metadata()
            .map_err(|_| unusable("it has no lib/modules; JDK 9 or later is needed".to_owned()))?
            .len();
        let image = JImage::open(&modules).map_err(|error| unusable(error.to_string()))?;
        let mut jdk = Self { home: home.to_owned(), release: 0, identity: String::new(), image };
        let object = jdk.read("java.base", "java/lang/Object").map_err(unusable)?;
        // Release 1 wrote major version 45.
        jdk.release = object.get(7).map_or(0, |&major| u32::from(major).saturating_sub(44));
        jdk.identity = format!("{size} {}", std::fs::read_to_string(home.join("release")).unwrap_or_default());
        Ok(jdk)
    }

    /// Calls `found` with the module and name of each class.
    pub fn each_class(&self, mut found: impl FnMut(&str, &str)) {
        let mut class = String::new();
        for resource in self.image.resource_names_iter().flatten() {
            if resource.extension == "class"
                && resource.base != "module-info"
                && !resource.parent.starts_with("META-INF")
            {
                class.clear();
                class.extend([&resource.parent, "/", &resource.base]);
                found(&resource.module, &class);
            }
        }
    }

    pub fn read(&self, module: &str, class: &str) -> Result<Cow<'_, [u8]>, String> {
        let found = self.image.find_resource(&format!("/{module}/{class}.class")).map_err(|error| error.to_string())?;
        found.ok_or_else(|| format!("its image has no {class}"))
    }
}
