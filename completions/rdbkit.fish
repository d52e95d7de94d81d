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
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "info" -d 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check" -d 'Is it sound, and does it meet my rules? Reports every fault that can be reached'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "repair" -d 'Make a damaged dump or log loadable, and account for all that is lost'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "export" -d 'Print the keys and their values'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "convert" -d 'Write a dump or a log that a given server loads; several sources merge'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "rewrite" -d 'Compact a log with no server, as BGREWRITEAOF would'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "split" -d 'Write one dump for each database, or for each shard of a cluster'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "diff" -d 'What differs between two sources, by content'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "log" -d 'Print a log\'s commands: who was written when, and by which command'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "inspect" -d 'Show a dump or log as bytes with their meanings'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "memory" -d 'Where would a server\'s memory go? Big keys, prefixes, expiry, hot and cold keys'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "serve" -d 'Answer Redis clients from a dump or a log'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check-aof" -d 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check-rdb" -d 'Stand in for redis-check-rdb, with its arguments, verdict and exit status'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l json -d 'Print one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-findings -d 'List at most this many findings for each source, and count the rest' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l junit -d 'Also write a JUnit XML report, for a CI system' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l target -d 'This server must load it, whole: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l databases -d 'The target\'s `databases` setting [default: that of a redis.conf that is the source, or 16]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l module -d 'A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its commands\' prefix' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-age -d 'It must have been written within this time before --now, such as 26h' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l min-keys -d 'It must hold at least this many keys' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l require-key -d 'Some key must match this pattern; if repeated, each pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-key-size -d 'No key\'s value may take more than this in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l baseline -d 'An earlier backup, for --max-shrink' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-shrink -d 'It may hold this much fewer keys than the baseline' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l json -d 'Print one line of JSON for each source'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l force -d 'Replace the JUnit report if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l require-checksum -d 'The dump, or the log\'s base, must have a checksum'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -s o -l output -d 'Write a repaired copy: a file, or a folder for a multi-part log' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l max-string-size -d 'Take a longer string than this for damage' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l in-place -d 'Repair the source itself, after saving what is removed or replaced to a folder before-repair-N beside it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l salvage -d 'Leave out what is damaged, and keep all that is sound before and after it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l truncate -d 'Cut at the first damage, and give up all after it, later parts included'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -l json -d 'Report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand repair" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s f -l format -d 'What to print' -r -f -a "jsonl\t'One JSON object for each key, on a line of its own; loses nothing'
json\t'The same objects in one array'
nested-json\t'One object of names and values for each database, as redis-rdb-tools and librdb print'
csv\t'A row for each element'
keys\t'The names alone'
resp\t'Commands for `redis-cli --pipe`'
parquet\t'Typed columns for DuckDB or Spark: a row for each key with its sizes, or with --values for each element'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s o -l output -d 'Write to this file, which appears only when it is whole' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l target -d 'In RESP, the server that is to take the commands, such as redis-7.0; in Parquet, the one whose memory is estimated [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l source-name -d 'In Parquet, what the `source` column holds [default: the source\'s path]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l raw-cells -d 'In CSV, put no `\'` before a cell that a spreadsheet would run as a formula'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l restore -d 'In RESP, send each value as one RESTORE payload'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l replace -d 'In RESP, delete each key first'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l values -d 'In Parquet, a row for each element instead of one for each key'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -s o -l output -d 'The file or folder to write, which appears only when it is whole; `-` is standard output' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l to -d 'What to write' -r -f -a "rdb\t'A dump'
aof\t'A log in one file'
aof-dir\t'A folder with a manifest, a base and an increment (Redis 7 and later)'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l base -d 'The form of a log\'s base [default: rdb, where the target reads that]' -r -f -a "rdb\t'A dump: smaller, and faster to load (Redis 4 and later)'
commands\t'Commands, as with `aof-use-rdb-preamble no`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l appendfilename -d 'The server\'s `appendfilename`, with which the files of an aof-dir start [default: that of a redis.conf that is the source, or appendonly.aof]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l target -d 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l databases -d 'The target\'s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l module -d 'A module that the target has; another\'s data is a loss [default: any that is made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l map-db -d 'Move the keys of database A to database B' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l rename-prefix -d 'Replace this start of keys\' names; the first that matches applies, and either side may be empty' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l shift-expiry -d 'Move every expiry by this much, such as 26h or -90m' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-module -d 'Leave out the values and the own data of this module, named as `info` names it' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l on-conflict -d 'Which to keep of a key that is met twice [default: stop]' -r -f -a "first\t''
last\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l json -d 'Report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l no-compression -d 'Compress no string'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l strip-expiry -d 'Let no key, field or member expire'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-functions -d 'Leave out the function libraries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand convert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -s o -l output -d 'The file or folder to write' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l base -d 'The form of the new base [default: rdb, where the server reads that]' -r -f -a "rdb\t'A dump: smaller, and faster to load (Redis 4 and later)'
commands\t'Commands, as with `aof-use-rdb-preamble no`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l target -d 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l databases -d 'The target\'s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l module -d 'A module that the target has; another\'s data is a loss [default: any that is made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l in-place -d 'Replace the AOF itself, after saving all that this drops to a folder before-rewrite-N beside it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l json -d 'Report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l no-compression -d 'Compress no string'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand rewrite" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -s o -l output -d 'The folder to write to' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l shards -d 'Share the slots evenly among this many, as `redis-cli --cluster create` does' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l nodes -d 'One dump for each primary in this nodes.conf or output of CLUSTER NODES; `-` is standard input' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l target -d 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l databases -d 'The target\'s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l module -d 'A module that the target has; another\'s data is a loss [default: any that is made for the target]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l map-db -d 'Move the keys of database A to database B' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l rename-prefix -d 'Replace this start of keys\' names; the first that matches applies, and either side may be empty' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l shift-expiry -d 'Move every expiry by this much, such as 26h or -90m' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-module -d 'Leave out the values and the own data of this module, named as `info` names it' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l on-conflict -d 'Which to keep of a key that is met twice [default: stop]' -r -f -a "first\t''
last\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l json -d 'Report as one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l no-compression -d 'Compress no string'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l strip-expiry -d 'Let no key, field or member expire'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-functions -d 'Leave out the function libraries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -l force -d 'Replace dumps of the same names'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand split" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s f -l format -d 'What to print' -r -f -a "text\t'The keys that differ and how, then a summary'
json\t'The same as --json'
resp\t'The patch that turns A into B, for `redis-cli --pipe`'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-details -d 'Show at most this many of the differences within one key' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l expiry-tolerance -d 'Take expiries for equal if they are at most this far apart, such as 2s' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l target -d 'For a patch, the server that is to take it [default: the newer of the sources\' own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s o -l output -d 'Write to this file, which appears only when it is whole' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l json -d 'Print a line of JSON for each key, or one object with --summary'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l summary -d 'Print only the counts by database, type and prefix'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l ignore-expiry -d 'Compare no expiries'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand diff" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l key -d 'Commands on keys that match this pattern, and those that hit every key: FLUSHALL, FLUSHDB, SWAPDB' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l db -d 'Commands that concern this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l command -d 'Commands of this name, such as DEL or \'XGROUP CREATE\'' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l since -d 'Commands from this time on' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l top -d 'With --stats, the length of each ranking' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l stats -d 'Print figures instead: commands, the hottest keys and prefixes, writes over time, destructive commands'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l json -d 'Print a line of JSON for each command, or one object with --stats'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand log" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l at -d 'Show only the rows around this offset, in decimal or as 0x1f4' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l key -d 'Show only the keys that match this pattern, or the commands that name one' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l json -d 'Print a line of JSON for each row'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand inspect" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l target -d 'The server to estimate for, such as redis-7.4 or valkey-8.1 [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s f -l format -d 'What to print' -r -f -a "text\t'A summary on one screen'
json\t'The summary as one object'
csv\t'A row for every key, in the columns of redis-rdb-tools'
html\t'One page with a treemap and sortable tables, which needs no network'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l top -d 'How many keys and prefixes to list [default: 5 keys and 10 prefixes as text, otherwise 100]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l separator -d 'What parts a key\'s name into prefixes; may be repeated' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l depth -d 'How many parts a prefix may have' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s o -l output -d 'Write to this file, which appears only when it is whole' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r -f -a "string\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l json -d 'The same as --format json'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l raw-cells -d 'In CSV, put no `\'` before a cell that a spreadsheet would run as a formula'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l expiring -d 'Keys that have an expiry'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand memory" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l port -d 'Listen on this TCP port; 0 takes a free one [default: 6379, or none with --unixsocket]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l bind -d 'Listen on this address; any but loopback needs a password [default: 127.0.0.1]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l unixsocket -d 'Listen on this Unix socket, which only you can open' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l password-file -d 'Ask clients for the password on the first line of this file [default: $RDBKIT_PASSWORD, if it is set]' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s o -l output -d 'The dump that SAVE writes' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l journal -d 'Append every write to this log, which must not exist yet' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l appendfsync -d 'When the journal is forced to the disk: before each reply, once a second, or only at the end' -r -f -a "always\t''
everysec\t''
no\t''"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l target -d 'The server that SAVE, DUMP and a full sync write for, such as redis-7.4 or valkey-9.1 [default: the source\'s own]' -r -f -a "redis-2.8\t''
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
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-memory -d 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-script-time -d 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l written-by -d 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l rename-command -d 'The server that wrote the AOF had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l until -d 'Take the log as it was at the end of this second' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l until-offset -d 'Take only the commands that end at or before this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l skip -d 'Leave out every command of this name, such as FLUSHALL' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l skip-offset -d 'Leave out the command that starts at this offset' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l timeout -d 'Give up once the server has been silent for this long; 0 waits for ever' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l cacert -d 'For rediss://, trust the authorities in this PEM file, and not the system\'s' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l client-cert -d 'For rediss://, show the server this PEM certificate' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l client-key -d 'The private key of --client-cert' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l live-clock -d 'Let the clock run: the real one, or from --now on'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l writable -d 'Take writes, on a copy in memory; the clock runs as with --live-clock'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l force -d 'Let SAVE replace an output that exists already'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check-aof" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check-rdb" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings commands help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from completions" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from man" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from findings" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from commands" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "info" -d 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check" -d 'Is it sound, and does it meet my rules? Reports every fault that can be reached'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "repair" -d 'Make a damaged dump or log loadable, and account for all that is lost'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "export" -d 'Print the keys and their values'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "convert" -d 'Write a dump or a log that a given server loads; several sources merge'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "rewrite" -d 'Compact a log with no server, as BGREWRITEAOF would'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "split" -d 'Write one dump for each database, or for each shard of a cluster'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "diff" -d 'What differs between two sources, by content'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "log" -d 'Print a log\'s commands: who was written when, and by which command'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "inspect" -d 'Show a dump or log as bytes with their meanings'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "memory" -d 'Where would a server\'s memory go? Big keys, prefixes, expiry, hot and cold keys'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "serve" -d 'Answer Redis clients from a dump or a log'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check-aof" -d 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "check-rdb" -d 'Stand in for redis-check-rdb, with its arguments, verdict and exit status'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check repair export convert rewrite split diff log inspect memory serve check-aof check-rdb generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "commands" -d 'Print the commands that can be replayed, as Markdown'
