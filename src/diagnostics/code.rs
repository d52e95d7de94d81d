//! The one table of finding codes: name, cause and cure.

use std::fmt;

macro_rules! codes {
    ($($variant:ident $name:literal $cause:literal $cure:expr;)*) => {
        /// What kind of thing was found. Names are stable, and later releases add to them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $cause] $variant,)*
        }

        impl Code {
            pub(crate) const ALL: &[Code] = &[$(Code::$variant),*];

            /// The kebab-case name that reports print.
            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            pub(crate) fn cause(self) -> &'static str {
                match self { $(Code::$variant => $cause,)* }
            }

            /// The next step, with `SOURCE` standing for the path that the user gave.
            pub(crate) fn cure(self) -> &'static str {
                match self { $(Code::$variant => $cure,)* }
            }
        }
    };
}

const REPAIR: &str = "see what can be done with `rdbkit repair SOURCE`";
const SALVAGE: &str = "restore another copy, or see what can be kept with `rdbkit repair SOURCE --salvage`";
const CONVERT: &str = "write what it loads with `rdbkit convert SOURCE --target SERVER -o OUT`";
const LOOK: &str = "keep the older backups, and see what this one holds with `rdbkit info SOURCE`";
const HARMLESS: &str = "nothing: a server loads it as it is";

codes! {
    // Whole files.
    EmptyFile "empty-file" "The file has no bytes."
        "restore another copy: nothing can be recovered from this one";
    UnknownFormat "unknown-format" "The content is not a dump, a log or a manifest."
        "check the path; an archive or an encrypted backup must be unpacked first";
    BadSignature "bad-signature" "The file looks like a dump, but its first nine bytes are wrong." SALVAGE;
    UnsupportedVersion "unsupported-version" "The format version is newer than this rdbkit knows."
        "upgrade rdbkit; the file may well be sound";
    UnsupportedFeature "unsupported-feature" "A record of another server's dialect, with no published layout."
        "have the server that wrote it save in Redis's format";
    LimitExceeded "limit-exceeded" "The file asks for more than a stated limit allows."
        "raise the limit with the option that the message names, if you trust the file";
    Truncated "truncated" "The file ends in the middle of a record or command." REPAIR;
    ZeroFilledTail "zero-filled-tail" "The file ends in zero bytes, as after a power loss." REPAIR;
    ZeroedRange "zeroed-range" "A block inside the file was replaced by zero bytes." SALVAGE;
    TextEncoding "text-encoding" "A text editor added a byte-order mark, or encoded the bytes again."
        "copy the original again as binary, or see what can be undone with `rdbkit repair SOURCE`";
    LineEndsChanged "line-ends-changed" "A text editor or a text-mode transfer changed the line ends."
        "copy the original again as binary, or see what can be undone with `rdbkit repair SOURCE`";
    BadCompression "bad-compression" "The gzip, zstd or LZ4 stream around the file is cut or damaged." SALVAGE;
    ReplicationFraming "replication-framing" "The dump is wrapped in the framing of a replication stream."
        "before a server loads it, strip the framing with `rdbkit repair SOURCE -o OUT`";
    TrailingBytes "trailing-bytes" "Bytes follow the end of the dump."
        "find out what added them: a server ignores them, and so does rdbkit";

    BadRecord "bad-record" "A record of a JSON export is malformed." "correct the line that the message names";
    Conflict "conflict" "A key, a function library or a module's data would be in an output twice."
        "choose which to keep with `--on-conflict first` or `--on-conflict last`";

    // Dumps.
    ChecksumMismatch "checksum-mismatch" "The stored CRC64 is not that of the file's bytes." REPAIR;
    EarlyEnd "early-end" "An end mark stands before the end of the file, with no valid checksum after it." SALVAGE;
    UnknownType "unknown-type" "A byte where a record starts is no type or opcode of this version." SALVAGE;
    BadLength "bad-length" "A length is malformed or impossible." SALVAGE;
    BadLzf "bad-lzf" "A compressed string cannot be decoded." SALVAGE;
    BadListpack "bad-listpack" "A listpack's size, count, entry or back-length is wrong." SALVAGE;
    BadZiplist "bad-ziplist" "A ziplist's size, count, tail, entry or back-length is wrong." SALVAGE;
    BadZipmap "bad-zipmap" "A zipmap's count or an entry is wrong." SALVAGE;
    BadIntset "bad-intset" "An integer set's width, count or order is wrong." SALVAGE;
    BadValue "bad-value" "A value breaks a rule of its type." SALVAGE;
    BadScore "bad-score" "A sorted set's score is NaN, or not a number." SALVAGE;
    BadOrder "bad-order" "Elements that must ascend do not." SALVAGE;
    BadExpiry "bad-expiry" "The expiry of a field or member is out of range." SALVAGE;
    BadTemplate "bad-template" "A hash template is missing, repeated or malformed." SALVAGE;
    BadModuleData "bad-module-data" "A module's value or own data is malformed." SALVAGE;
    BadFunction "bad-function" "A function library fails as it loads, or repeats a name. A server exits on it."
        "leave it out with `rdbkit repair SOURCE --salvage`, or all of them with `rdbkit convert SOURCE --drop-functions -o OUT`";
    BadStreamNode "bad-stream-node" "A node of a stream's entries is malformed." SALVAGE;
    BadStreamCounter "bad-stream-counter" "A stream's counter disagrees with its entries." REPAIR;
    BadStreamGroup "bad-stream-group" "A stream's groups, consumers or pending lists contradict each other." SALVAGE;
    DuplicateKey "duplicate-key" "A key is twice in one database. A server aborts on it." REPAIR;
    DuplicateMember "duplicate-member" "A field or member is twice in one value." REPAIR;
    EmptyValue "empty-value" "A collection has no elements. Servers since Redis 6.2 skip the key."
        "nothing, unless an older server must load it: then use `rdbkit convert SOURCE -o OUT`";
    ForeignRecord "foreign-record" "The dump holds records that only KeyDB or Redis Enterprise acts on."
        "see them with `rdbkit export SOURCE`; Redis and Valkey ignore or refuse them";

    // Logs.
    BadCommand "bad-command" "Bytes where a command starts or goes on are not well-formed RESP." SALVAGE;
    WrongArity "wrong-arity" "A command has a number of arguments that no server takes." SALVAGE;
    UnknownSubcommand "unknown-subcommand" "A command has a subcommand that no server knows." SALVAGE;
    UnknownCommand "unknown-command" "A command is not one of Redis or Valkey. It may be a module's, or renamed."
        "load the log in a server that has the module, or name a renamed command with `--rename-command OLD=NEW`";
    CommandFailed "command-failed" "A command fails when the log is replayed. A server passes over it."
        "look at the keys that it names: they may differ from what the server that wrote the log held";
    BadAnnotation "bad-annotation" "A `#TS` line holds no time." HARMLESS;
    OpenTransaction "open-transaction" "A `MULTI` has no `EXEC`." REPAIR;
    BadTransaction "bad-transaction" "A `MULTI` inside a transaction, an `EXEC` outside one, or a damaged `EXEC`." SALVAGE;
    BadManifest "bad-manifest" "A line of the manifest is malformed, or the lines contradict each other." REPAIR;
    MissingFile "missing-file" "The manifest, or a file that it names, is not there." REPAIR;
    UnlistedFile "unlisted-file" "The folder holds a later part of the log that the manifest does not name."
        "nothing, if an older backup was restored here; else add it with `rdbkit repair SOURCE --salvage`";

    // Rules.
    TargetVersion "target-version" "The target does not read this version or dialect of the format." CONVERT;
    TargetRecord "target-record" "The target does not read a type or an opcode that is in use." CONVERT;
    TargetBackLength "target-back-length" "The target misreads the form of a listpack entry's back-length." CONVERT;
    TargetLayout "target-layout" "The target does not read a manifest, a preamble, timestamps or JSON." CONVERT;
    TargetCommand "target-command" "The target does not know a command of the log, or one of its options." CONVERT;
    TargetPayload "target-payload" "The target would pass over a `RESTORE`, whose payload it does not read." CONVERT;
    TargetDatabases "target-databases" "A database's number is beyond the target's `databases`."
        "raise the setting and `--databases`, or move the keys with `rdbkit convert SOURCE --map-db A=B -o OUT`";
    TargetModule "target-module" "A value, a module's own data or a command needs a module that the target lacks."
        "load the module in the server, and name it with `--module NAME`";
    TooOld "too-old" "The source is older than `--max-age` allows."
        "see whether the server still saves, and whether the job that copies its files still runs";
    UnknownAge "unknown-age" "The source does not record when it was last written."
        "for a log, set `aof-timestamp-enabled yes`; or check a file whose time was kept, as by `cp -p`";
    NoChecksum "no-checksum" "There is no checksum, and `--require-checksum` asks for one."
        "have the server save with `rdbchecksum yes`, and start a log with `aof-use-rdb-preamble yes`";
    TooFewKeys "too-few-keys" "There are fewer keys than `--min-keys` asks for." LOOK;
    MissingKey "missing-key" "No key matches a pattern of `--require-key`." LOOK;
    Shrunk "shrunk" "There are fewer keys than in the baseline, by more than `--max-shrink` allows." LOOK;
    KeyTooLarge "key-too-large" "A key's value is larger than `--max-key-size` allows."
        "trim or split the key in the server, or raise the limit";

    // New codes go last, so that the others keep their numbers.
    LinkedPart "linked-part" "A part of the log is a symbolic link to a file outside its folder."
        "nothing, if you made the link; a copy of the folder alone lacks that part";
    RefusedCommand "refused-command" "A command is well-formed, but its name is damaged, or no server loads it from an AOF."
        SALVAGE;
    ServerCommand "server-command" "A command is for a connection or a server, and no server writes it to an AOF."
        "see whether your server loads it with `rdbkit check SOURCE --target SERVER`";
    RenamedCommand "renamed-command" "The AOF has a command under a name that `rename-command` takes away."
        "start the server once without that `rename-command` line, and have it run BGREWRITEAOF";
    WrongLineEnd "wrong-line-end" "A line end in a command has a wrong byte. A server does not look at it." REPAIR;
    BigEndianExpiry "big-endian-expiry" "Expiries are big-endian, as Redis wrote them on such machines before version 5."
        "write them in the usual order with `rdbkit convert SOURCE -o OUT`";
    AmbiguousFolder "ambiguous-folder" "The folder holds two datasets, and only the server's version or settings say which it loads."
        "name the one that you mean, or the server's redis.conf, or its version with `--written-by SERVER`";
    HiddenDump "hidden-dump" "A new or missing AOF makes a server start empty, although its dump has keys."
        "stop the server, and make the AOF from the dump with `rdbkit convert DUMP --to aof-dir -o DIR`";
    BadClusterConfig "bad-cluster-config" "The `nodes.conf` of a cluster node is cut or malformed. The server exits on it."
        "restore that file; or move it away, and add the node to its cluster again";
}

impl Code {
    /// Whether looking at a dump's or log's bytes at the finding's offset can tell more.
    pub(crate) fn is_about_bytes(self) -> bool {
        !self.is_beyond_us()
            && !self.is_of_a_rule()
            && !matches!(
                self,
                Code::EmptyFile | Code::BadManifest | Code::MissingFile | Code::LinkedPart | Code::ChecksumMismatch
            )
    }

    pub(crate) fn is_zeros(self) -> bool {
        matches!(self, Code::ZeroedRange | Code::ZeroFilledTail)
    }

    /// Whether this says that a sound source fails a rule.
    pub(crate) fn is_of_a_rule(self) -> bool {
        use Code::*;
        matches!(self, TargetVersion | TargetRecord | TargetBackLength | TargetLayout | TargetCommand | TargetPayload)
            || matches!(self, TargetDatabases | TargetModule | TooOld | UnknownAge | NoChecksum)
            || matches!(self, TooFewKeys | MissingKey | Shrunk | KeyTooLarge)
    }

    /// Whether this says that we cannot judge the file, rather than that it is damaged.
    pub(crate) fn is_beyond_us(self) -> bool {
        matches!(self, Code::UnknownFormat | Code::UnsupportedVersion | Code::UnsupportedFeature | Code::LimitExceeded)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
