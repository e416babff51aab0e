//! `invokedynamic` sites. The JVM links a lambda, a record's methods and a pattern switch by making a class at run
//! time. So do we, which lets the analyses see only objects and plain calls.

use crate::reader::Reader;
use crate::{
    Access, Class, ClassError, Constant, Field, FieldRef, Handle, Method, MethodRef, Name, Signature, Type, name,
};

const SITE_MARK: &str = "$$Site$";
const SERIALIZABLE: i32 = 1;
const MARKERS: i32 = 2;
const BRIDGES: i32 = 4;

pub(crate) struct Bootstrap {
    handle: u16,
    arguments: Vec<u16>,
}

impl Bootstrap {
    pub fn read(reader: &mut Reader<'_>) -> Result<Self, ClassError> {
        Ok(Self { handle: reader.u16()?, arguments: reader.list(Reader::u16)? })
    }
}

#[derive(Clone, Debug)]
pub struct DynamicSite {
    pub name: Name,
    pub signature: Signature,
    pub bootstrap: MethodRef,
    pub arguments: Vec<Constant>,
}

/// What the methods of a class made for a site do.
#[derive(Clone, Debug)]
pub enum Linkage {
    /// The fields are the captured values; every method calls the target with them and its own arguments.
    Lambda(Lambda),
    /// One static method does what the site does.
    Helper(DynamicSite),
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub target: Handle,
    /// The interface method's signature with its type variables filled in. Arguments are cast to it.
    pub instantiated: Signature,
}

impl Class {
    /// The method and constant arguments of bootstrap number `index`.
    pub fn bootstrap(&self, index: u16) -> Result<(MethodRef, Vec<Constant>), ClassError> {
        let malformed = ClassError::BadAttribute("BootstrapMethods");
        let bootstrap = self.bootstraps.get(usize::from(index)).ok_or(malformed.clone())?;
        let (Handle::Static(method) | Handle::Constructor(method)) = self.pool.handle(bootstrap.handle)? else {
            return Err(malformed);
        };
        Ok((method, bootstrap.arguments.iter().map(|&index| self.pool.constant(index)).collect::<Result<_, _>>()?))
    }

    /// The site with this constant-pool index.
    pub fn dynamic_site(&self, index: u16) -> Result<DynamicSite, ClassError> {
        let (bootstrap, name, signature) = self.pool.invoke_dynamic(index)?;
        let (bootstrap, arguments) = self.bootstrap(bootstrap)?;
        Ok(DynamicSite { name, signature, bootstrap, arguments })
    }

    /// The class made for the site with this constant-pool index, if it needs one.
    pub fn site_class(&self, index: u16) -> Option<&Class> {
        self.site_slots()[self.pool.invoke_dynamics().binary_search(&index).ok()?].as_ref()
    }

    /// The classes made for this class's sites.
    pub fn site_classes(&self) -> impl Iterator<Item = &Class> {
        self.site_slots().iter().flatten()
    }

    pub fn is_lambda(&self) -> bool {
        matches!(self.linkage, Some(Linkage::Lambda(_)))
    }

    /// The host and number of the class made for a site.
    pub(crate) fn split_site_name(name: Name) -> Option<(Name, usize)> {
        let (host, number) = name.rsplit_once(SITE_MARK)?;
        Some((Name::new(host), number.parse().ok()?))
    }

    pub(crate) fn site_slots(&self) -> &[Option<Class>] {
        self.note_code_read();
        self.site_classes.get_or_init(|| {
            let sites = self.pool.invoke_dynamics().iter().enumerate();
            sites.map(|(number, &index)| self.link(number, self.dynamic_site(index).ok()?)).collect()
        })
    }

    fn link(&self, number: usize, site: DynamicSite) -> Option<Class> {
        let blank = || Class {
            source_file: self.source_file,
            enclosing: Some(self.name),
            is_jdk: self.is_jdk,
            content_hash: self.content_hash,
            ..Class::empty(
                Name::new(&format!("{}{SITE_MARK}{number}", self.name)),
                Access(Access::FINAL | Access::SYNTHETIC),
            )
        };
        match site.bootstrap.owner.as_str() {
            "java/lang/invoke/LambdaMetafactory" => lambda_class(blank(), &site),
            "java/lang/runtime/ObjectMethods" | "java/lang/runtime/SwitchBootstraps" => {
                Some(helper_class(blank(), site))
            }
            _ => None,
        }
    }
}

fn helper_class(mut class: Class, site: DynamicSite) -> Class {
    let id = MethodRef { owner: class.name, name: site.name, descriptor: site.signature.descriptor() };
    let access = Access(Access::PUBLIC | Access::STATIC | Access::SYNTHETIC);
    class.methods.push(Method::without_code(id, access, site.signature.clone()));
    class.linkage = Some(Linkage::Helper(site));
    class
}

fn lambda_class(mut class: Class, site: &DynamicSite) -> Option<Class> {
    let [Constant::MethodType(erased), Constant::Handle(target), Constant::MethodType(instantiated), extra @ ..] =
        site.arguments.as_slice()
    else {
        return None;
    };
    class.interfaces.push(site.signature.result?.class()?);
    let mut descriptors = vec![*erased];
    if let [Constant::Int(flags), lists @ ..] = extra {
        let mut lists = lists;
        if flags & SERIALIZABLE != 0 {
            class.interfaces.push(name!("java/io/Serializable"));
        }
        for _ in [MARKERS, BRIDGES].iter().filter(|&flag| flags & flag != 0) {
            let Constant::Int(count) = lists.split_off_first()? else { return None };
            for item in lists.split_off(..usize::try_from(*count).ok()?)? {
                match *item {
                    Constant::Class(marker) => class.interfaces.push(marker),
                    Constant::MethodType(bridge) => descriptors.push(bridge),
                    _ => return None,
                }
            }
        }
    }
    let captured = |(position, &ty): (usize, &Type)| Field {
        id: FieldRef { owner: class.name, name: Name::new(&format!("captured{position}")), ty },
        access: Access(Access::PRIVATE | Access::FINAL | Access::SYNTHETIC),
        generic_signature: None,
        constant: None,
    };
    class.fields = site.signature.params.iter().enumerate().map(captured).collect();
    for descriptor in descriptors {
        let id = MethodRef { owner: class.name, name: site.name, descriptor };
        class.methods.push(Method::without_code(id, Access(Access::PUBLIC | Access::SYNTHETIC), id.signature()));
    }
    class.linkage = Some(Linkage::Lambda(Lambda { target: *target, instantiated: Signature::parse(instantiated)? }));
    Some(class)
}
