# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_rdbkit_global_optspecs
    string join \n h/help V/version
end

function __fish_rdbkit_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_rdbkit_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_rdbkit_using_subcommand
    set -l cmd (__fish_rdbkit_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c rdbkit -n "__fish_rdbkit_needs_command" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -s V -l version -d 'Print version'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "info" -d 'Summarise a source: format, writer, age, keys, and the servers that load it'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check" -d 'Verify a dump or AOF, and test it against your rules for backups'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "repair" -d 'Make a damaged dump or AOF loadable, and list everything that is lost'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "export" -d 'Print keys and values as JSON, CSV, RESP or Parquet'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "convert" -d 'Write a dump or AOF for any server version; several sources are merged'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "rewrite" -d 'Compact an AOF without a server, as BGREWRITEAOF would'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "split" -d 'Write one dump for each database, or for each shard of a cluster'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "diff" -d 'Compare the keys and values of two sources'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "log" -d 'List the commands in an AOF, with their times and keys'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "inspect" -d 'Show the bytes of a dump or AOF with their meanings'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "memory" -d 'Estimate a server\'s memory use by key, prefix, type and expiry'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "serve" -d 'Serve a dump or AOF to Redis clients'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check-aof" -d 'A drop-in replacement for redis-check-aof'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check-rdb" -d 'A drop-in replacement for redis-check-rdb'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l json -d 'Print one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-findings -d 'List at most this many findings for each source, and count the rest' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l junit -d 'Also write a JUnit XML report, for a CI system' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l target -d 'This server must load all of it, such as redis-7.4' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l databases -d 'The target\'s `databases` setting [default: from the source\'s redis.conf, or 16]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l module -d 'A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its command prefix' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-age -d 'It must be no older than this, such as 26h' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l min-keys -d 'It must hold at least this many keys' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l require-key -d 'It must have a key that matches this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-key-size -d 'No value may take more space than this in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l baseline -d 'Compare the number of keys with this earlier backup' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-shrink -d 'The allowed drop in keys since --baseline' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l json -d 'Print one line of JSON for each source'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -s q -l quiet -d 'Print nothing unless a source fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l force -d 'Replace the JUnit report if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l require-checksum -d 'The dump or AOF base must have a checksum'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -s o -l output -d 'Write a repaired copy: a file, or a directory for a multi-part AOF' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l max-string-size -d 'Treat any string that is longer than this as damage' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l in-place -d 'Repair the source itself, after saving what is removed or replaced in a directory before-repair-N beside it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l salvage -d 'Skip the damage, and keep all valid data before and after it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l truncate -d 'Truncate at the first damage, and lose everything after it, including later AOF files'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l json -d 'Print the report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s f -l format -d 'The output format' -r -f -a "jsonl\t'One JSON object for each key, on a line of its own; loses nothing'
json\t'The same objects in one array'
nested-json\t'One object of names and values for each database, as redis-rdb-tools and librdb print'
csv\t'A row for each element'
keys\t'Key names only'
resp\t'Commands for `redis-cli --pipe`'
parquet\t'Typed columns for DuckDB or Spark: a row for each key with its sizes, or with --values for each element'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s o -l output -d 'Write to this file instead of standard output' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l limit -d 'Print only the first N selected keys' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l target -d 'For RESP, the server that will run the commands; for Parquet, the server whose memory use is estimated [default: the server that wrote the source]' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l source-name -d 'For Parquet, the value of the `source` column [default: the source\'s path]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l map-db -d 'Move the keys of database A to database B' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l rename-prefix -d 'Replace this prefix of key names' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l shift-expiry -d 'Move every expiry by this much, such as 26h or -90m' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l drop-module -d 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l on-conflict -d 'Which to keep when two keys have the same name [default: stop with an error]' -r -f -a "first\t''
last\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l raw-cells -d 'For CSV, do not put `\'` before a cell that a spreadsheet would run as a formula'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l restore -d 'For RESP, send each value as one RESTORE command'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l replace -d 'For RESP, delete each key first'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l values -d 'For Parquet, write a row for each element instead of for each key'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l strip-expiry -d 'Remove the expiry of every key, field and member'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l drop-functions -d 'Leave out the function libraries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -s o -l output -d 'The file or directory to write; `-` is stdout' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l to -d 'What to write' -r -f -a "rdb\t'An RDB dump'
aof\t'A single-file AOF'
aof-dir\t'An AOF directory with a manifest, a base file and an incremental file (Redis 7 and later)'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l base -d 'The format of an AOF\'s base [default: rdb, if the target reads that]' -r -f -a "rdb\t'An RDB dump: smaller, and faster to load (Redis 4 and later)'
commands\t'Commands, as with `aof-use-rdb-preamble no`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l appendfilename -d 'The server\'s `appendfilename`, which prefixes the file names in an aof-dir [default: from the source\'s redis.conf, or appendonly.aof]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l target -d 'The server that must load the output, such as redis-7.4' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l databases -d 'The target\'s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l module -d 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l map-db -d 'Move the keys of database A to database B' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l rename-prefix -d 'Replace this prefix of key names' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l shift-expiry -d 'Move every expiry by this much, such as 26h or -90m' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-module -d 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l on-conflict -d 'Which to keep when two keys have the same name [default: stop with an error]' -r -f -a "first\t''
last\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l json -d 'Print the report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l no-compression -d 'Do not compress strings, as with `rdbcompression no`'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l strip-expiry -d 'Remove the expiry of every key, field and member'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-functions -d 'Leave out the function libraries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -s o -l output -d 'The file or directory to write' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l base -d 'The format of the new base [default: rdb, if the server reads that]' -r -f -a "rdb\t'An RDB dump: smaller, and faster to load (Redis 4 and later)'
commands\t'Commands, as with `aof-use-rdb-preamble no`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l target -d 'The server that must load the output, such as redis-7.4' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l databases -d 'The target\'s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l module -d 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l in-place -d 'Replace the AOF itself'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l json -d 'Print the report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l no-compression -d 'Do not compress strings, as with `rdbcompression no`'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -s o -l output -d 'The directory to write to' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l shards -d 'Divide the hash slots evenly among N shards' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l nodes -d 'Write one dump for each primary in this nodes.conf' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l target -d 'The server that must load the output, such as redis-7.4' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l databases -d 'The target\'s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l module -d 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l map-db -d 'Move the keys of database A to database B' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l rename-prefix -d 'Replace this prefix of key names' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l shift-expiry -d 'Move every expiry by this much, such as 26h or -90m' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-module -d 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l on-conflict -d 'Which to keep when two keys have the same name [default: stop with an error]' -r -f -a "first\t''
last\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l json -d 'Print the report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l no-compression -d 'Do not compress strings, as with `rdbcompression no`'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l strip-expiry -d 'Remove the expiry of every key, field and member'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-functions -d 'Leave out the function libraries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l force -d 'Replace dumps that exist'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s f -l format -d 'The output format' -r -f -a "text\t'The keys that differ and how, then a summary'
json\t'The same as --json'
resp\t'The patch that turns A into B, for `redis-cli --pipe`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-details -d 'Show at most this many differences within one key' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l expiry-tolerance -d 'Let expiries differ by this much, such as 2s' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l target -d 'For RESP, the server that will run the patch [default: the newer of those that wrote the sources]' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s o -l output -d 'Write to this file instead of standard output' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l json -d 'Print a line of JSON for each key'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l summary -d 'Print only counts by database, type and prefix'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l ignore-expiry -d 'Do not compare expiries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l key -d 'Commands on keys that match this pattern, and every FLUSHALL, FLUSHDB and SWAPDB' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l db -d 'Commands that affect this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l command -d 'Commands of this name, such as DEL or \'XGROUP CREATE\'' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l since -d 'Commands from this time on, or from this long ago, such as 1h' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l top -d 'With --stats, the length of each ranking' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l stats -d 'Print statistics instead: commands, the hottest keys and prefixes, writes over time, destructive commands'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l json -d 'Print a line of JSON for each command, or one object with --stats'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l at -d 'Show only the rows around this offset, in decimal or as 0x1f4' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l key -d 'Show only the keys that match this pattern, or the commands that name one' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l json -d 'Print a line of JSON for each row'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l target -d 'The server to estimate for, such as redis-7.4' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l allocator -d 'The server\'s allocator; system-jemalloc is that of Debian\'s and Ubuntu\'s packages' -r -f -a "jemalloc\t''
system-jemalloc\t''
libc\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s f -l format -d 'The output format' -r -f -a "text\t'A summary on one screen'
json\t'The summary as one object'
csv\t'A row for every key, in the columns of redis-rdb-tools'
html\t'One page with a treemap and sortable tables, which needs no network'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l top -d 'How many keys and prefixes to list' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l separator -d 'The separator between key prefixes' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l depth -d 'The maximum number of segments in a prefix' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s o -l output -d 'Write to this file instead of standard output' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l keys-from -d 'Keys named in this file, one a line' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l regex -d 'Keys that contain a match for this regular expression' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l exclude -d 'Leave out keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l type -d 'Keys of this type, such as hash or zset' -r -f -a "string\t''
list\t''
set\t''
zset\t''
hash\t''
stream\t''
array\t''
module\t''
bitmap\t''
gcra\t''
path-hash\t''
keydb-cron\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l slot -d 'Keys in this range of cluster hash slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l min-size -d 'Keys whose value takes at least this much space in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l json -d 'The same as --format json'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l raw-cells -d 'For CSV, do not put `\'` before a cell that a spreadsheet would run as a formula'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l persistent -d 'Keys that have no expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l drop-expired -d 'Leave out keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s p -l port -d 'Listen on this TCP port [default: 6379]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l bind -d 'Listen on this address [default: 127.0.0.1]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l unixsocket -d 'Listen on this Unix socket' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l password-file -d 'Require the password in this file' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s o -l output -d 'The dump that SAVE writes' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l journal -d 'Append every write to this new AOF' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l appendfsync -d 'When to fsync the journal: before each reply, once a second, or only at the end' -r -f -a "always\t''
everysec\t''
no\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l target -d 'The server that SAVE, DUMP and a full sync write for, such as redis-7.4 [default: the one that wrote the source]' -r -f -a "redis-2.8\t''
redis-3.0\t''
redis-3.2\t''
redis-4.0\t''
redis-5.0\t''
redis-6.0\t''
redis-6.2\t''
redis-7.0\t''
redis-7.2\t''
redis-7.4\t''
redis-8.0\t''
redis-8.2\t''
redis-8.4\t''
redis-8.6\t''
redis-8.8\t''
redis-8.10\t''
redis-8.12\t''
valkey-7.2\t''
valkey-8.0\t''
valkey-8.1\t''
valkey-9.0\t''
valkey-9.1\t''
valkey-9.2\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l now -d 'Use this as the current time [default: the system clock]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-string-size -d 'Refuse any single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-memory -d 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1, where the files do not say' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l rename-command -d 'The server that wrote the AOF was configured with `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l until -d 'Read the AOF only up to the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l until-offset -d 'Read only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l skip -d 'Skip every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l skip-offset -d 'Skip the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l timeout -d 'Give up when the server has been silent for this long; 0 waits forever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l cacert -d 'For rediss://, trust the CA certificates in this PEM file instead of the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l client-cert -d 'For rediss://, authenticate with this PEM client certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l client-key -d 'The private key for --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l live-clock -d 'Let the clock run, so that keys expire'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l writable -d 'Accept writes, on a copy in memory'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l force -d 'Let SAVE replace an existing output'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l allow-loss -d 'Continue where data would be lost, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l replay -d 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check-aof" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check-rdb" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "man" -d 'Write a man page for each command into a directory'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "findings" -d 'Print the finding codes with their causes and next steps, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from completions" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from man" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from findings" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from commands" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "man" -d 'Write a man page for each command into a directory'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "findings" -d 'Print the finding codes with their causes and next steps, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "info" -d 'Summarise a source: format, writer, age, keys, and the servers that load it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check" -d 'Verify a dump or AOF, and test it against your rules for backups'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "repair" -d 'Make a damaged dump or AOF loadable, and list everything that is lost'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "export" -d 'Print keys and values as JSON, CSV, RESP or Parquet'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "convert" -d 'Write a dump or AOF for any server version; several sources are merged'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "rewrite" -d 'Compact an AOF without a server, as BGREWRITEAOF would'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "split" -d 'Write one dump for each database, or for each shard of a cluster'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "diff" -d 'Compare the keys and values of two sources'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "log" -d 'List the commands in an AOF, with their times and keys'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "inspect" -d 'Show the bytes of a dump or AOF with their meanings'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "memory" -d 'Estimate a server\'s memory use by key, prefix, type and expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "serve" -d 'Serve a dump or AOF to Redis clients'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check-aof" -d 'A drop-in replacement for redis-check-aof'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check-rdb" -d 'A drop-in replacement for redis-check-rdb'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "man" -d 'Write a man page for each command into a directory'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "findings" -d 'Print the finding codes with their causes and next steps, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
