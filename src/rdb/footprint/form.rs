//! The ways in which a server holds a value, with their names.

macro_rules! forms {
    ($($(#[$doc:meta])* $variant:ident $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Form { $($(#[$doc])* $variant),* }

        impl Form {
            pub(crate) const ALL: [Form; [$($name),*].len()] = [$(Form::$variant),*];

            /// As `OBJECT ENCODING` gives it.
            pub(crate) fn name(self) -> &'static str {
                match self { $(Form::$variant => $name),* }
            }
        }
    };
}

forms! {
    Int "int";
    Embedded "embstr";
    Raw "raw";
    Intset "intset";
    Ziplist "ziplist";
    Listpack "listpack";
    ExpiringListpack "listpackex";
    Quicklist "quicklist";
    Table "hashtable";
    Skiplist "skiplist";
    Stream "stream";
    TemplateListpack "template-listpack";
    TemplateArray "template-array";
    Array "sliced-array";
    /// Sized by its stored bytes alone: a module's value, say.
    Opaque "opaque";
}
