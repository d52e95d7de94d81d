//! The table of finding codes. Each has a name, a cause and advice on what to do next.

use std::fmt;

macro_rules! codes {
    ($($variant:ident $name:literal $cause:literal $advice:expr;)*) => {
        /// The kind of problem that a finding reports. Names are stable, and later releases may add codes.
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

            /// The suggested next step. `SOURCE` is a placeholder for the path that the user gave.
            pub(crate) fn advice(self) -> &'static str {
                match self { $(Code::$variant => $advice,)* }
            }
        }
    };
}

const REPAIR: &str = "run `rdbkit repair SOURCE` to see what can be repaired";
const SALVAGE: &str = "restore another copy, or run `rdbkit repair SOURCE --salvage` to see what can be recovered";
const CONVERT: &str = "convert it for that server with `rdbkit convert SOURCE --target SERVER -o OUT`";
const SHOW_INFO: &str = "keep the older backups, and run `rdbkit info SOURCE` to see what this one contains";
const HARMLESS: &str = "nothing: a server loads the file as it is";
const UNDO_TEXT_CHANGES: &str =
    "copy the original again in binary mode, or run `rdbkit repair SOURCE` to see what can be undone";

codes! {
    // Whole files.
    EmptyFile "empty-file" "The file is empty."
        "restore another copy: nothing can be recovered from this one";
    UnknownFormat "unknown-format" "The file is not an RDB dump, an AOF or an AOF manifest."
        "check the path; an archive or an encrypted backup must be unpacked first";
    BadSignature "bad-signature" "The file looks like a dump, but its nine-byte header is wrong." SALVAGE;
    UnsupportedVersion "unsupported-version" "The RDB version is newer than this release of rdbkit supports."
        "upgrade rdbkit; the file may be valid";
    UnsupportedFeature "unsupported-feature" "The dump has a record in another server's unpublished format."
        "save the data again in Redis's RDB format, on the server that wrote the dump";
    LimitExceeded "limit-exceeded" "Reading the file would exceed one of rdbkit's limits."
        "if you trust the file, raise the limit with the option that the message names";
    Truncated "truncated" "The file ends in the middle of a record or command." REPAIR;
    ZeroFilledTail "zero-filled-tail" "The file ends in zero bytes, as happens after a power loss." REPAIR;
    ZeroedRange "zeroed-range" "A block inside the file was replaced by zero bytes." SALVAGE;
    TextEncoding "text-encoding" "A text editor added a byte-order mark or changed the file's encoding."
        UNDO_TEXT_CHANGES;
    LineEndsChanged "line-ends-changed" "A text editor or a text-mode transfer changed the line endings."
        UNDO_TEXT_CHANGES;
    BadCompression "bad-compression" "The file's gzip, zstd or LZ4 compression is truncated or damaged." SALVAGE;
    ReplicationFraming "replication-framing" "The dump is wrapped in the framing of a replication stream."
        "strip the framing with `rdbkit repair SOURCE -o OUT` before loading the dump into a server";
    TrailingBytes "trailing-bytes" "There are extra bytes after the end of the dump."
        "find out what added them: a server ignores them, and so does rdbkit";

    BadRecord "bad-record" "A record of a JSON export is malformed." "correct the line that the message names";
    Conflict "conflict" "The output would contain the same key, function library or module aux data twice."
        "choose which to keep with `--on-conflict first` or `--on-conflict last`";

    // Dumps.
    ChecksumMismatch "checksum-mismatch" "The stored CRC64 checksum does not match the file's content." REPAIR;
    EarlyEnd "early-end" "An EOF marker appears before the end of the file, without a valid checksum." SALVAGE;
    UnknownType "unknown-type" "A record starts with a type or opcode that this RDB version does not have." SALVAGE;
    BadLength "bad-length" "A length is malformed or impossible." SALVAGE;
    BadLzf "bad-lzf" "An LZF-compressed string cannot be decompressed." SALVAGE;
    BadListpack "bad-listpack" "A listpack's size, count, entry or back-length is wrong." SALVAGE;
    BadZiplist "bad-ziplist" "A ziplist's size, count, tail, entry or back-length is wrong." SALVAGE;
    BadZipmap "bad-zipmap" "A zipmap's count or an entry is wrong." SALVAGE;
    BadIntset "bad-intset" "An intset's width, count or order is wrong." SALVAGE;
    BadValue "bad-value" "A value is not valid for its type." SALVAGE;
    BadScore "bad-score" "A sorted set's score is NaN or cannot be parsed." SALVAGE;
    BadOrder "bad-order" "Elements that must be in ascending order are out of order." SALVAGE;
    BadExpiry "bad-expiry" "The expiry of a field or member is out of range." SALVAGE;
    BadTemplate "bad-template" "A hash template is missing, defined twice or malformed." SALVAGE;
    BadModuleData "bad-module-data" "A module's value or aux data is malformed." SALVAGE;
    BadFunction "bad-function" "A function library fails to load or has a duplicate name, which makes a server exit."
        "drop that library with `rdbkit repair SOURCE --salvage`, \
         or all libraries with `rdbkit convert SOURCE --drop-functions -o OUT`";
    BadStreamNode "bad-stream-node" "A listpack node of a stream is malformed." SALVAGE;
    BadStreamCounter "bad-stream-counter" "A stream's counter does not match its entries." REPAIR;
    BadStreamGroup "bad-stream-group" "A stream's groups, consumers or pending lists contradict each other." SALVAGE;
    DuplicateKey "duplicate-key" "A key appears twice in one database, which makes a server abort." REPAIR;
    DuplicateMember "duplicate-member" "A field or member appears twice in one value." REPAIR;
    EmptyValue "empty-value" "A collection has no elements. Servers since Redis 6.2 skip the key."
        "nothing, unless an older server must load it: then use `rdbkit convert SOURCE -o OUT`";
    ForeignRecord "foreign-record" "The dump has records that only KeyDB or Redis Enterprise uses."
        "list them with `rdbkit export SOURCE`; Redis and Valkey ignore or refuse them";

    // AOFs.
    BadCommand "bad-command" "A command is not well-formed RESP." SALVAGE;
    WrongArity "wrong-arity" "A command has the wrong number of arguments for every server version." SALVAGE;
    UnknownSubcommand "unknown-subcommand" "A command has a subcommand that no server knows." SALVAGE;
    UnknownCommand "unknown-command" "A command is unknown to Redis and Valkey. It may be a module command, or renamed."
        "load the AOF in a server that has the module, or declare a renamed command with `--rename-command OLD=NEW`";
    CommandFailed "command-failed" "A command fails when the AOF is replayed. A server skips it."
        "check the command's keys: they may differ from what the server that wrote the AOF held";
    BadAnnotation "bad-annotation" "A `#TS` annotation has no valid timestamp." HARMLESS;
    OpenTransaction "open-transaction" "A `MULTI` has no `EXEC`." REPAIR;
    BadTransaction "bad-transaction" "A `MULTI` is nested, an `EXEC` has no `MULTI`, or an `EXEC` is damaged." SALVAGE;
    BadManifest "bad-manifest" "A line of the manifest is malformed, or the lines contradict each other." REPAIR;
    MissingFile "missing-file" "The manifest, or a file that it lists, is missing." REPAIR;
    UnlistedFile "unlisted-file" "The AOF directory has a newer AOF file that the manifest does not list."
        "nothing, if an older backup was restored here; otherwise add it with `rdbkit repair SOURCE --salvage`";

    // Rules.
    TargetVersion "target-version" "The target cannot load this RDB version." CONVERT;
    TargetRecord "target-record" "The target cannot load a value type or opcode that the source uses." CONVERT;
    TargetBackLength "target-back-length" "The target misreads how a listpack entry's back-length is encoded." CONVERT;
    TargetLayout "target-layout" "The target cannot load a manifest, an RDB preamble, AOF timestamps or JSON." CONVERT;
    TargetCommand "target-command" "The target does not know a command in the AOF, or one of its options." CONVERT;
    TargetPayload "target-payload" "The target would skip a `RESTORE` because it cannot read the payload." CONVERT;
    TargetDatabases "target-databases" "A database number is too high for the target's `databases` setting."
        "raise the setting and `--databases`, or move the keys with `rdbkit convert SOURCE --map-db A=B -o OUT`";
    TargetModule "target-module" "A value, module aux data or a command needs a module that the target lacks."
        "load the module in the server, and name it with `--module NAME`";
    TooOld "too-old" "The source is older than `--max-age` allows."
        "check that the server still saves, and that the job that copies its files still runs";
    UnknownAge "unknown-age" "The source does not record when it was last written."
        "for an AOF, set `aof-timestamp-enabled yes`; or check a file whose modification time was kept (`cp -p`)";
    NoChecksum "no-checksum" "The source has no checksum, but `--require-checksum` requires one."
        "set `rdbchecksum yes` on the server, and for an AOF also `aof-use-rdb-preamble yes`";
    TooFewKeys "too-few-keys" "There are fewer keys than `--min-keys` requires." SHOW_INFO;
    MissingKey "missing-key" "No key matches a `--require-key` pattern." SHOW_INFO;
    Shrunk "shrunk" "The key count fell from the baseline by more than `--max-shrink` allows." SHOW_INFO;
    KeyTooLarge "key-too-large" "A key's value is larger than `--max-key-size` allows."
        "trim or split the key in the server, or raise the limit";

    // New codes go last, so that the others keep their numbers.
    LinkedPart "linked-part" "An AOF file is a symbolic link to a file outside the AOF directory."
        "nothing, if you made the link; note that a copy of the directory alone will lack that file";
    RefusedCommand "refused-command"
        "A command is well-formed, but its name is damaged or no server accepts it in an AOF." SALVAGE;
    ServerCommand "server-command" "The AOF has a connection or server command, which no server writes to an AOF."
        "run `rdbkit check SOURCE --target SERVER` to see whether your server loads it";
    RenamedCommand "renamed-command" "The AOF uses a command name that `rename-command` has renamed or disabled."
        "start the server once without that `rename-command` line, and run BGREWRITEAOF";
    WrongLineEnd "wrong-line-end" "A CRLF in a command has a wrong byte, which a server does not check." REPAIR;
    BigEndianExpiry "big-endian-expiry" "Expiries are big-endian, as Redis before 5 wrote them on big-endian machines."
        "rewrite them as little-endian with `rdbkit convert SOURCE -o OUT`";
    AmbiguousFolder "ambiguous-folder"
        "The directory has two datasets, and which one a server loads depends on its version or settings."
        "name the one that you mean, or the server's redis.conf, or give its version with `--written-by SERVER`";
    HiddenDump "hidden-dump" "A new or missing AOF makes a server start empty, although its dump has keys."
        "stop the server, and create the AOF from the dump with `rdbkit convert DUMP --to aof-dir -o DIR`";
    BadClusterConfig "bad-cluster-config"
        "A cluster node's `nodes.conf` is truncated or malformed, which makes the server exit."
        "restore that file; or move it away, and add the node to its cluster again";
    Loss "loss" "Data was left out, as `allow_loss` permits. Only the library returns this, as a warning."
        "keep the source if you need that data";
    Notice "notice" "Something worth knowing, such as how many commands were skipped. Only the library returns this."
        "nothing, if the message says what you expected";
}

impl Code {
    /// Whether the bytes of the dump or AOF at the finding's offset can show more about the problem.
    pub(crate) fn is_worth_inspecting(self) -> bool {
        !self.means_unreadable()
            && !self.is_rule_failure()
            && !matches!(
                self,
                Code::EmptyFile | Code::BadManifest | Code::MissingFile | Code::LinkedPart | Code::ChecksumMismatch
            )
    }

    pub(crate) fn is_zeros(self) -> bool {
        matches!(self, Code::ZeroedRange | Code::ZeroFilledTail)
    }

    /// Whether the code means that an undamaged source fails a rule, such as `--target` or `--max-age`.
    pub(crate) fn is_rule_failure(self) -> bool {
        use Code::*;
        matches!(self, TargetVersion | TargetRecord | TargetBackLength | TargetLayout | TargetCommand | TargetPayload)
            || matches!(self, TargetDatabases | TargetModule | TooOld | UnknownAge | NoChecksum)
            || matches!(self, TooFewKeys | MissingKey | Shrunk | KeyTooLarge)
    }

    /// Whether the code means that rdbkit cannot check the file, rather than that the file is damaged.
    pub(crate) fn means_unreadable(self) -> bool {
        matches!(self, Code::UnknownFormat | Code::UnsupportedVersion | Code::UnsupportedFeature | Code::LimitExceeded)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
