//! The encodings in which a server holds a value in memory.

macro_rules! object_encodings {
    ($($(#[$doc:meta])* $variant:ident $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum ObjectEncoding { $($(#[$doc])* $variant),* }

        impl ObjectEncoding {
            pub(crate) const ALL: [ObjectEncoding; [$($name),*].len()] = [$(ObjectEncoding::$variant),*];

            /// Returns the name that `OBJECT ENCODING` shows.
            pub(crate) fn name(self) -> &'static str {
                match self { $(ObjectEncoding::$variant => $name),* }
            }
        }
    };
}

object_encodings! {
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
    /// A value, such as a module's, whose size is estimated from its stored bytes alone.
    Opaque "opaque";
}
