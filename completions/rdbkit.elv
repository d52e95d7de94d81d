
use builtin;
use str;

set edit:completion:arg-completer[rdbkit] = {|@words|
    fn spaces {|n|
        builtin:repeat $n ' ' | str:join ''
    }
    fn cand {|text desc|
        edit:complex-candidate $text &display=$text' '(spaces (- 14 (wcswidth $text)))$desc
    }
    var command = 'rdbkit'
    for word $words[1..-1] {
        if (str:has-prefix $word '-') {
            break
        }
        set command = $command';'$word
    }
    var completions = [
        &'rdbkit'= {
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
            cand -V 'Print version'
            cand --version 'Print version'
            cand info 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
            cand check 'Is it sound, and does it meet my rules? Reports every fault that can be reached'
            cand repair 'Make a damaged dump or log loadable, and account for all that is lost'
            cand export 'Print the keys and their values'
            cand convert 'Write a dump or a log that a given server loads; several sources merge'
            cand rewrite 'Compact a log with no server, as BGREWRITEAOF would'
            cand split 'Write one dump for each database, or for each shard of a cluster'
            cand diff 'What differs between two sources, by content'
            cand log 'Print a log''s commands: who was written when, and by which command'
            cand inspect 'Show a dump or log as bytes with their meanings'
            cand memory 'Where would a server''s memory go? Big keys, prefixes, expiry, hot and cold keys'
            cand serve 'Answer Redis clients from a dump or a log'
            cand check-aof 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status'
            cand check-rdb 'Stand in for redis-check-rdb, with its arguments, verdict and exit status'
            cand generate 'Print shell completions, or write the man pages'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;info'= {
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'Print one JSON object'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;check'= {
            cand --max-findings 'List at most this many findings for each source, and count the rest'
            cand --junit 'Also write a JUnit XML report, for a CI system'
            cand --target 'This server must load it, whole: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N'
            cand --databases 'The target''s `databases` setting [default: that of a redis.conf that is the source, or 16]'
            cand --module 'A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its commands'' prefix'
            cand --max-age 'It must have been written within this time before --now, such as 26h'
            cand --min-keys 'It must hold at least this many keys'
            cand --require-key 'Some key must match this pattern; if repeated, each pattern'
            cand --max-key-size 'No key''s value may take more than this in a dump, uncompressed'
            cand --baseline 'An earlier backup, for --max-shrink'
            cand --max-shrink 'It may hold this much fewer keys than the baseline'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'Print one line of JSON for each source'
            cand --force 'Replace the JUnit report if it exists'
            cand --require-checksum 'The dump, or the log''s base, must have a checksum'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;repair'= {
            cand -o 'Write a repaired copy: a file, or a folder for a multi-part log'
            cand --output 'Write a repaired copy: a file, or a folder for a multi-part log'
            cand --max-string-size 'Take a longer string than this for damage'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --in-place 'Repair the source itself, after saving what is removed or replaced to a folder before-repair-N beside it'
            cand --salvage 'Leave out what is damaged, and keep all that is sound before and after it'
            cand --truncate 'Cut at the first damage, and give up all after it, later parts included'
            cand --force 'Replace the output if it exists'
            cand --json 'Report as one JSON object'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;export'= {
            cand -f 'What to print'
            cand --format 'What to print'
            cand -o 'Write to this file, which appears only when it is whole'
            cand --output 'Write to this file, which appears only when it is whole'
            cand --target 'In RESP, the server that is to take the commands, such as redis-7.0; in Parquet, the one whose memory is estimated [default: the source''s own]'
            cand --source-name 'In Parquet, what the `source` column holds [default: the source''s path]'
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --force 'Replace the output if it exists'
            cand --raw-cells 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula'
            cand --restore 'In RESP, send each value as one RESTORE payload'
            cand --replace 'In RESP, delete each key first'
            cand --values 'In Parquet, a row for each element instead of one for each key'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;convert'= {
            cand -o 'The file or folder to write, which appears only when it is whole; `-` is standard output'
            cand --output 'The file or folder to write, which appears only when it is whole; `-` is standard output'
            cand --to 'What to write'
            cand --base 'The form of a log''s base [default: rdb, where the target reads that]'
            cand --appendfilename 'The server''s `appendfilename`, with which the files of an aof-dir start [default: that of a redis.conf that is the source, or appendonly.aof]'
            cand --target 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]'
            cand --databases 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]'
            cand --module 'A module that the target has; another''s data is a loss [default: any that is made for the target]'
            cand --map-db 'Move the keys of database A to database B'
            cand --rename-prefix 'Replace this start of keys'' names; the first that matches applies, and either side may be empty'
            cand --shift-expiry 'Move every expiry by this much, such as 26h or -90m'
            cand --drop-module 'Leave out the values and the own data of this module, named as `info` names it'
            cand --on-conflict 'Which to keep of a key that is met twice [default: stop]'
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --force 'Replace the output if it exists'
            cand --json 'Report as one JSON object'
            cand --no-compression 'Compress no string'
            cand --strip-expiry 'Let no key, field or member expire'
            cand --drop-functions 'Leave out the function libraries'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;rewrite'= {
            cand -o 'The file or folder to write'
            cand --output 'The file or folder to write'
            cand --base 'The form of the new base [default: rdb, where the server reads that]'
            cand --target 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]'
            cand --databases 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]'
            cand --module 'A module that the target has; another''s data is a loss [default: any that is made for the target]'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --in-place 'Replace the AOF itself, after saving all that this drops to a folder before-rewrite-N beside it'
            cand --force 'Replace the output if it exists'
            cand --json 'Report as one JSON object'
            cand --no-compression 'Compress no string'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;split'= {
            cand -o 'The folder to write to'
            cand --output 'The folder to write to'
            cand --shards 'Share the slots evenly among this many, as `redis-cli --cluster create` does'
            cand --nodes 'One dump for each primary in this nodes.conf or output of CLUSTER NODES; `-` is standard input'
            cand --target 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]'
            cand --databases 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]'
            cand --module 'A module that the target has; another''s data is a loss [default: any that is made for the target]'
            cand --map-db 'Move the keys of database A to database B'
            cand --rename-prefix 'Replace this start of keys'' names; the first that matches applies, and either side may be empty'
            cand --shift-expiry 'Move every expiry by this much, such as 26h or -90m'
            cand --drop-module 'Leave out the values and the own data of this module, named as `info` names it'
            cand --on-conflict 'Which to keep of a key that is met twice [default: stop]'
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'Report as one JSON object'
            cand --no-compression 'Compress no string'
            cand --strip-expiry 'Let no key, field or member expire'
            cand --drop-functions 'Leave out the function libraries'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand --force 'Replace dumps of the same names'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;diff'= {
            cand -f 'What to print'
            cand --format 'What to print'
            cand --max-details 'Show at most this many of the differences within one key'
            cand --expiry-tolerance 'Take expiries for equal if they are at most this far apart, such as 2s'
            cand --target 'For a patch, the server that is to take it [default: the newer of the sources'' own]'
            cand -o 'Write to this file, which appears only when it is whole'
            cand --output 'Write to this file, which appears only when it is whole'
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'Print a line of JSON for each key, or one object with --summary'
            cand --summary 'Print only the counts by database, type and prefix'
            cand --ignore-expiry 'Compare no expiries'
            cand --force 'Replace the output if it exists'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;log'= {
            cand --key 'Commands on keys that match this pattern, and those that hit every key: FLUSHALL, FLUSHDB, SWAPDB'
            cand --db 'Commands that concern this database'
            cand --command 'Commands of this name, such as DEL or ''XGROUP CREATE'''
            cand --since 'Commands from this time on'
            cand --top 'With --stats, the length of each ranking'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --stats 'Print figures instead: commands, the hottest keys and prefixes, writes over time, destructive commands'
            cand --json 'Print a line of JSON for each command, or one object with --stats'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;inspect'= {
            cand --at 'Show only the rows around this offset, in decimal or as 0x1f4'
            cand --key 'Show only the keys that match this pattern, or the commands that name one'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'Print a line of JSON for each row'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;memory'= {
            cand --target 'The server to estimate for, such as redis-7.4 or valkey-8.1 [default: the source''s own]'
            cand --allocator 'The server''s allocator; system-jemalloc is that of Debian''s and Ubuntu''s packages'
            cand -f 'What to print'
            cand --format 'What to print'
            cand --top 'How many keys and prefixes to list [default: 5 keys and 10 prefixes as text, otherwise 100]'
            cand --separator 'What parts a key''s name into prefixes; may be repeated'
            cand --depth 'How many parts a prefix may have'
            cand -o 'Write to this file, which appears only when it is whole'
            cand --output 'Write to this file, which appears only when it is whole'
            cand --db 'Keys in this database'
            cand --key 'Keys that match this pattern, as in KEYS'
            cand --regex 'Keys in which this regular expression matches'
            cand --exclude 'Not the keys that match this pattern'
            cand --type 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...'
            cand --slot 'Keys in these cluster slots'
            cand --min-size 'Keys whose value takes at least this much in a dump, uncompressed'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --json 'The same as --format json'
            cand --force 'Replace the output if it exists'
            cand --raw-cells 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula'
            cand --expiring 'Keys that have an expiry'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;serve'= {
            cand --port 'Listen on this TCP port; 0 takes a free one [default: 6379, or none with --unixsocket]'
            cand --bind 'Listen on this address; any but loopback needs a password [default: 127.0.0.1]'
            cand --unixsocket 'Listen on this Unix socket, which only you can open'
            cand --password-file 'Ask clients for the password on the first line of this file [default: $RDBKIT_PASSWORD, if it is set]'
            cand -o 'The dump that SAVE writes'
            cand --output 'The dump that SAVE writes'
            cand --journal 'Append every write to this log, which must not exist yet'
            cand --appendfsync 'When the journal is forced to the disk: before each reply, once a second, or only at the end'
            cand --target 'The server that SAVE, DUMP and a full sync write for, such as redis-7.4 or valkey-9.1 [default: the source''s own]'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --max-script-time 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]'
            cand --written-by 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target'
            cand --rename-command 'The server that wrote the AOF had `rename-command OLD NEW`'
            cand --until 'Take the log as it was at the end of this second'
            cand --until-offset 'Take only the commands that end at or before this offset'
            cand --skip 'Leave out every command of this name, such as FLUSHALL'
            cand --skip-offset 'Leave out the command that starts at this offset'
            cand --timeout 'Give up once the server has been silent for this long; 0 waits for ever'
            cand --cacert 'For rediss://, trust the authorities in this PEM file, and not the system''s'
            cand --client-cert 'For rediss://, show the server this PEM certificate'
            cand --client-key 'The private key of --client-cert'
            cand --live-clock 'Let the clock run: the real one, or from --now on'
            cand --writable 'Take writes, on a copy in memory; the clock runs as with --live-clock'
            cand --force 'Let SAVE replace an output that exists already'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;check-aof'= {
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;check-rdb'= {
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;generate'= {
            cand -h 'Print help'
            cand --help 'Print help'
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
            cand commands 'Print the commands that can be replayed, as Markdown'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;generate;completions'= {
            cand -h 'Print help'
            cand --help 'Print help'
        }
        &'rdbkit;generate;man'= {
            cand -h 'Print help'
            cand --help 'Print help'
        }
        &'rdbkit;generate;findings'= {
            cand -h 'Print help'
            cand --help 'Print help'
        }
        &'rdbkit;generate;commands'= {
            cand -h 'Print help'
            cand --help 'Print help'
        }
        &'rdbkit;generate;help'= {
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
            cand commands 'Print the commands that can be replayed, as Markdown'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;generate;help;completions'= {
        }
        &'rdbkit;generate;help;man'= {
        }
        &'rdbkit;generate;help;findings'= {
        }
        &'rdbkit;generate;help;commands'= {
        }
        &'rdbkit;generate;help;help'= {
        }
        &'rdbkit;help'= {
            cand info 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
            cand check 'Is it sound, and does it meet my rules? Reports every fault that can be reached'
            cand repair 'Make a damaged dump or log loadable, and account for all that is lost'
            cand export 'Print the keys and their values'
            cand convert 'Write a dump or a log that a given server loads; several sources merge'
            cand rewrite 'Compact a log with no server, as BGREWRITEAOF would'
            cand split 'Write one dump for each database, or for each shard of a cluster'
            cand diff 'What differs between two sources, by content'
            cand log 'Print a log''s commands: who was written when, and by which command'
            cand inspect 'Show a dump or log as bytes with their meanings'
            cand memory 'Where would a server''s memory go? Big keys, prefixes, expiry, hot and cold keys'
            cand serve 'Answer Redis clients from a dump or a log'
            cand check-aof 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status'
            cand check-rdb 'Stand in for redis-check-rdb, with its arguments, verdict and exit status'
            cand generate 'Print shell completions, or write the man pages'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;help;info'= {
        }
        &'rdbkit;help;check'= {
        }
        &'rdbkit;help;repair'= {
        }
        &'rdbkit;help;export'= {
        }
        &'rdbkit;help;convert'= {
        }
        &'rdbkit;help;rewrite'= {
        }
        &'rdbkit;help;split'= {
        }
        &'rdbkit;help;diff'= {
        }
        &'rdbkit;help;log'= {
        }
        &'rdbkit;help;inspect'= {
        }
        &'rdbkit;help;memory'= {
        }
        &'rdbkit;help;serve'= {
        }
        &'rdbkit;help;check-aof'= {
        }
        &'rdbkit;help;check-rdb'= {
        }
        &'rdbkit;help;generate'= {
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
            cand commands 'Print the commands that can be replayed, as Markdown'
        }
        &'rdbkit;help;generate;completions'= {
        }
        &'rdbkit;help;generate;man'= {
        }
        &'rdbkit;help;generate;findings'= {
        }
        &'rdbkit;help;generate;commands'= {
        }
        &'rdbkit;help;help'= {
        }
    ]
    $completions[$command]
}
