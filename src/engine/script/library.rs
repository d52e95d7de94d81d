//! Loads function libraries, and calls their functions.

use std::collections::BTreeMap;

use super::registration::{Function, Functions};
use super::sandbox::CodeKind;
use super::{CommandRunner, Error, Reply, Scripts, shebang};
use crate::model::Servers;

#[derive(Debug)]
pub(crate) struct Library {
    pub(crate) name: String,
    /// The code as it was loaded, including its `#!lua` line.
    pub(crate) code: Vec<u8>,
    /// The servers that have every name that the library used while it loaded.
    pub(crate) servers: Servers,
    functions: Functions,
}

impl Library {
    /// Returns the name on the `#!lua` line, without running anything.
    pub(crate) fn name_in(code: &[u8]) -> Result<String, Error> {
        shebang::parse_library(code).map(|(name, _)| name)
    }

    pub(crate) fn functions(&self) -> impl ExactSizeIterator<Item = &Function> {
        self.functions.values()
    }

    fn function(&self, lowercase_name: &[u8]) -> Option<&Function> {
        let ((name, _), function) = self.functions.range((lowercase_name.to_vec(), String::new())..).next()?;
        (name == lowercase_name).then_some(function)
    }
}

impl Scripts {
    /// Loads a library, replacing any of the same name. An error changes nothing.
    pub(crate) fn load_library(&mut self, code: &[u8]) -> Result<&Library, Error> {
        let (name, body) = shebang::parse_library(code)?;
        let functions = self.sandbox.load_library(body)?;
        if functions.is_empty() {
            return Err(Error::script("ERR No functions registered"));
        }
        for other in self.libraries.values().filter(|other| other.name != name) {
            if let Some((_, taken)) = functions.iter().find(|((name, _), _)| other.function(name).is_some()) {
                return Err(Error::script(format!("ERR Function {} already exists", taken.name)));
            }
        }
        self.libraries.remove(&name);
        let servers = self.sandbox.last_library_servers()?;
        let library = Library { name: name.clone(), code: code.to_vec(), servers, functions };
        Ok(self.libraries.entry(name).or_insert(library))
    }

    /// Updates the loaded libraries to match `codes`, which maps names to code. One that fails to load is left out.
    pub(crate) fn sync_libraries(&mut self, codes: &BTreeMap<String, Vec<u8>>) -> Result<(), Error> {
        self.libraries.retain(|name, library| codes.get(name) == Some(&library.code));
        for (name, code) in codes {
            if !self.libraries.contains_key(name)
                && let Err(limit @ Error::Limit(_)) = self.load_library(code)
            {
                return Err(limit);
            }
        }
        Ok(())
    }

    /// Returns the libraries, ordered by name.
    pub(crate) fn libraries(&self) -> impl ExactSizeIterator<Item = &Library> {
        self.libraries.values()
    }

    pub(crate) fn function(&self, name: &[u8]) -> Option<&Function> {
        let key = name.to_ascii_lowercase();
        self.libraries.values().find_map(|library| library.function(&key))
    }

    /// Implements `FCALL`.
    pub(crate) fn call(
        &mut self,
        name: &[u8],
        keys: &[&[u8]],
        args: &[&[u8]],
        run_command: CommandRunner,
    ) -> Result<Reply, Error> {
        let function = self.function(name).ok_or_else(|| Error::script("ERR Function not found"))?;
        self.sandbox.run(&function.callback, CodeKind::Library, function.name.as_bytes(), [keys, args], run_command)
    }
}
