
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'rdbkit' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $command = @(
        'rdbkit'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'rdbkit' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it')
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Is it sound, and does it meet my rules? Reports every fault that can be reached')
            [CompletionResult]::new('repair', 'repair', [CompletionResultType]::ParameterValue, 'Make a damaged dump or log loadable, and account for all that is lost')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print the keys and their values')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Write a dump or a log that a given server loads; several sources merge')
            [CompletionResult]::new('rewrite', 'rewrite', [CompletionResultType]::ParameterValue, 'Compact a log with no server, as BGREWRITEAOF would')
            [CompletionResult]::new('split', 'split', [CompletionResultType]::ParameterValue, 'Write one dump for each database, or for each shard of a cluster')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'What differs between two sources, by content')
            [CompletionResult]::new('log', 'log', [CompletionResultType]::ParameterValue, 'Print a log''s commands: who was written when, and by which command')
            [CompletionResult]::new('inspect', 'inspect', [CompletionResultType]::ParameterValue, 'Show a dump or log as bytes with their meanings')
            [CompletionResult]::new('memory', 'memory', [CompletionResultType]::ParameterValue, 'Where would a server''s memory go? Big keys, prefixes, expiry, hot and cold keys')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Answer Redis clients from a dump or a log')
            [CompletionResult]::new('check-aof', 'check-aof', [CompletionResultType]::ParameterValue, 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status')
            [CompletionResult]::new('check-rdb', 'check-rdb', [CompletionResultType]::ParameterValue, 'Stand in for redis-check-rdb, with its arguments, verdict and exit status')
            [CompletionResult]::new('generate', 'generate', [CompletionResultType]::ParameterValue, 'Print shell completions, or write the man pages')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'rdbkit;info' {
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one JSON object')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;check' {
            [CompletionResult]::new('--max-findings', '--max-findings', [CompletionResultType]::ParameterName, 'List at most this many findings for each source, and count the rest')
            [CompletionResult]::new('--junit', '--junit', [CompletionResultType]::ParameterName, 'Also write a JUnit XML report, for a CI system')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'This server must load it, whole: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting [default: that of a redis.conf that is the source, or 16]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its commands'' prefix')
            [CompletionResult]::new('--max-age', '--max-age', [CompletionResultType]::ParameterName, 'It must have been written within this time before --now, such as 26h')
            [CompletionResult]::new('--min-keys', '--min-keys', [CompletionResultType]::ParameterName, 'It must hold at least this many keys')
            [CompletionResult]::new('--require-key', '--require-key', [CompletionResultType]::ParameterName, 'Some key must match this pattern; if repeated, each pattern')
            [CompletionResult]::new('--max-key-size', '--max-key-size', [CompletionResultType]::ParameterName, 'No key''s value may take more than this in a dump, uncompressed')
            [CompletionResult]::new('--baseline', '--baseline', [CompletionResultType]::ParameterName, 'An earlier backup, for --max-shrink')
            [CompletionResult]::new('--max-shrink', '--max-shrink', [CompletionResultType]::ParameterName, 'It may hold this much fewer keys than the baseline')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one line of JSON for each source')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the JUnit report if it exists')
            [CompletionResult]::new('--require-checksum', '--require-checksum', [CompletionResultType]::ParameterName, 'The dump, or the log''s base, must have a checksum')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;repair' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write a repaired copy: a file, or a folder for a multi-part log')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write a repaired copy: a file, or a folder for a multi-part log')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Take a longer string than this for damage')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--in-place', '--in-place', [CompletionResultType]::ParameterName, 'Repair the source itself, after saving what is removed or replaced to a folder before-repair-N beside it')
            [CompletionResult]::new('--salvage', '--salvage', [CompletionResultType]::ParameterName, 'Leave out what is damaged, and keep all that is sound before and after it')
            [CompletionResult]::new('--truncate', '--truncate', [CompletionResultType]::ParameterName, 'Cut at the first damage, and give up all after it, later parts included')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Report as one JSON object')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;export' {
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'In RESP, the server that is to take the commands, such as redis-7.0; in Parquet, the one whose memory is estimated [default: the source''s own]')
            [CompletionResult]::new('--source-name', '--source-name', [CompletionResultType]::ParameterName, 'In Parquet, what the `source` column holds [default: the source''s path]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--raw-cells', '--raw-cells', [CompletionResultType]::ParameterName, 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula')
            [CompletionResult]::new('--restore', '--restore', [CompletionResultType]::ParameterName, 'In RESP, send each value as one RESTORE payload')
            [CompletionResult]::new('--replace', '--replace', [CompletionResultType]::ParameterName, 'In RESP, delete each key first')
            [CompletionResult]::new('--values', '--values', [CompletionResultType]::ParameterName, 'In Parquet, a row for each element instead of one for each key')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;convert' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The file or folder to write, which appears only when it is whole; `-` is standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The file or folder to write, which appears only when it is whole; `-` is standard output')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'What to write')
            [CompletionResult]::new('--base', '--base', [CompletionResultType]::ParameterName, 'The form of a log''s base [default: rdb, where the target reads that]')
            [CompletionResult]::new('--appendfilename', '--appendfilename', [CompletionResultType]::ParameterName, 'The server''s `appendfilename`, with which the files of an aof-dir start [default: that of a redis.conf that is the source, or appendonly.aof]')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has; another''s data is a loss [default: any that is made for the target]')
            [CompletionResult]::new('--map-db', '--map-db', [CompletionResultType]::ParameterName, 'Move the keys of database A to database B')
            [CompletionResult]::new('--rename-prefix', '--rename-prefix', [CompletionResultType]::ParameterName, 'Replace this start of keys'' names; the first that matches applies, and either side may be empty')
            [CompletionResult]::new('--shift-expiry', '--shift-expiry', [CompletionResultType]::ParameterName, 'Move every expiry by this much, such as 26h or -90m')
            [CompletionResult]::new('--drop-module', '--drop-module', [CompletionResultType]::ParameterName, 'Leave out the values and the own data of this module, named as `info` names it')
            [CompletionResult]::new('--on-conflict', '--on-conflict', [CompletionResultType]::ParameterName, 'Which to keep of a key that is met twice [default: stop]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Compress no string')
            [CompletionResult]::new('--strip-expiry', '--strip-expiry', [CompletionResultType]::ParameterName, 'Let no key, field or member expire')
            [CompletionResult]::new('--drop-functions', '--drop-functions', [CompletionResultType]::ParameterName, 'Leave out the function libraries')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;rewrite' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The file or folder to write')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The file or folder to write')
            [CompletionResult]::new('--base', '--base', [CompletionResultType]::ParameterName, 'The form of the new base [default: rdb, where the server reads that]')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has; another''s data is a loss [default: any that is made for the target]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--in-place', '--in-place', [CompletionResultType]::ParameterName, 'Replace the AOF itself, after saving all that this drops to a folder before-rewrite-N beside it')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Compress no string')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;split' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The folder to write to')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The folder to write to')
            [CompletionResult]::new('--shards', '--shards', [CompletionResultType]::ParameterName, 'Share the slots evenly among this many, as `redis-cli --cluster create` does')
            [CompletionResult]::new('--nodes', '--nodes', [CompletionResultType]::ParameterName, 'One dump for each primary in this nodes.conf or output of CLUSTER NODES; `-` is standard input')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source''s own]')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has; another''s data is a loss [default: any that is made for the target]')
            [CompletionResult]::new('--map-db', '--map-db', [CompletionResultType]::ParameterName, 'Move the keys of database A to database B')
            [CompletionResult]::new('--rename-prefix', '--rename-prefix', [CompletionResultType]::ParameterName, 'Replace this start of keys'' names; the first that matches applies, and either side may be empty')
            [CompletionResult]::new('--shift-expiry', '--shift-expiry', [CompletionResultType]::ParameterName, 'Move every expiry by this much, such as 26h or -90m')
            [CompletionResult]::new('--drop-module', '--drop-module', [CompletionResultType]::ParameterName, 'Leave out the values and the own data of this module, named as `info` names it')
            [CompletionResult]::new('--on-conflict', '--on-conflict', [CompletionResultType]::ParameterName, 'Which to keep of a key that is met twice [default: stop]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Compress no string')
            [CompletionResult]::new('--strip-expiry', '--strip-expiry', [CompletionResultType]::ParameterName, 'Let no key, field or member expire')
            [CompletionResult]::new('--drop-functions', '--drop-functions', [CompletionResultType]::ParameterName, 'Leave out the function libraries')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace dumps of the same names')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;diff' {
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--max-details', '--max-details', [CompletionResultType]::ParameterName, 'Show at most this many of the differences within one key')
            [CompletionResult]::new('--expiry-tolerance', '--expiry-tolerance', [CompletionResultType]::ParameterName, 'Take expiries for equal if they are at most this far apart, such as 2s')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'For a patch, the server that is to take it [default: the newer of the sources'' own]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each key, or one object with --summary')
            [CompletionResult]::new('--summary', '--summary', [CompletionResultType]::ParameterName, 'Print only the counts by database, type and prefix')
            [CompletionResult]::new('--ignore-expiry', '--ignore-expiry', [CompletionResultType]::ParameterName, 'Compare no expiries')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;log' {
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Commands on keys that match this pattern, and those that hit every key: FLUSHALL, FLUSHDB, SWAPDB')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Commands that concern this database')
            [CompletionResult]::new('--command', '--command', [CompletionResultType]::ParameterName, 'Commands of this name, such as DEL or ''XGROUP CREATE''')
            [CompletionResult]::new('--since', '--since', [CompletionResultType]::ParameterName, 'Commands from this time on')
            [CompletionResult]::new('--top', '--top', [CompletionResultType]::ParameterName, 'With --stats, the length of each ranking')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--stats', '--stats', [CompletionResultType]::ParameterName, 'Print figures instead: commands, the hottest keys and prefixes, writes over time, destructive commands')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each command, or one object with --stats')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;inspect' {
            [CompletionResult]::new('--at', '--at', [CompletionResultType]::ParameterName, 'Show only the rows around this offset, in decimal or as 0x1f4')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Show only the keys that match this pattern, or the commands that name one')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each row')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;memory' {
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server to estimate for, such as redis-7.4 or valkey-8.1 [default: the source''s own]')
            [CompletionResult]::new('--allocator', '--allocator', [CompletionResultType]::ParameterName, 'The server''s allocator; system-jemalloc is that of Debian''s and Ubuntu''s packages')
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--top', '--top', [CompletionResultType]::ParameterName, 'How many keys and prefixes to list [default: 5 keys and 10 prefixes as text, otherwise 100]')
            [CompletionResult]::new('--separator', '--separator', [CompletionResultType]::ParameterName, 'What parts a key''s name into prefixes; may be repeated')
            [CompletionResult]::new('--depth', '--depth', [CompletionResultType]::ParameterName, 'How many parts a prefix may have')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file, which appears only when it is whole')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys in which this regular expression matches')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Not the keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in these cluster slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'The same as --format json')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--raw-cells', '--raw-cells', [CompletionResultType]::ParameterName, 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;serve' {
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'Listen on this TCP port; 0 takes a free one [default: 6379, or none with --unixsocket]')
            [CompletionResult]::new('--bind', '--bind', [CompletionResultType]::ParameterName, 'Listen on this address; any but loopback needs a password [default: 127.0.0.1]')
            [CompletionResult]::new('--unixsocket', '--unixsocket', [CompletionResultType]::ParameterName, 'Listen on this Unix socket, which only you can open')
            [CompletionResult]::new('--password-file', '--password-file', [CompletionResultType]::ParameterName, 'Ask clients for the password on the first line of this file [default: $RDBKIT_PASSWORD, if it is set]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The dump that SAVE writes')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The dump that SAVE writes')
            [CompletionResult]::new('--journal', '--journal', [CompletionResultType]::ParameterName, 'Append every write to this log, which must not exist yet')
            [CompletionResult]::new('--appendfsync', '--appendfsync', [CompletionResultType]::ParameterName, 'When the journal is forced to the disk: before each reply, once a second, or only at the end')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that SAVE, DUMP and a full sync write for, such as redis-7.4 or valkey-9.1 [default: the source''s own]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF had `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Take the log as it was at the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Take only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Leave out every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Leave out the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up once the server has been silent for this long; 0 waits for ever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the authorities in this PEM file, and not the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, show the server this PEM certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key of --client-cert')
            [CompletionResult]::new('--live-clock', '--live-clock', [CompletionResultType]::ParameterName, 'Let the clock run: the real one, or from --now on')
            [CompletionResult]::new('--writable', '--writable', [CompletionResultType]::ParameterName, 'Take writes, on a copy in memory; the clock runs as with --live-clock')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Let SAVE replace an output that exists already')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;check-aof' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;check-rdb' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;generate' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a folder')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and cures, as Markdown')
            [CompletionResult]::new('commands', 'commands', [CompletionResultType]::ParameterValue, 'Print the commands that can be replayed, as Markdown')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'rdbkit;generate;completions' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'rdbkit;generate;man' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'rdbkit;generate;findings' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'rdbkit;generate;commands' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'rdbkit;generate;help' {
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a folder')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and cures, as Markdown')
            [CompletionResult]::new('commands', 'commands', [CompletionResultType]::ParameterValue, 'Print the commands that can be replayed, as Markdown')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'rdbkit;generate;help;completions' {
            break
        }
        'rdbkit;generate;help;man' {
            break
        }
        'rdbkit;generate;help;findings' {
            break
        }
        'rdbkit;generate;help;commands' {
            break
        }
        'rdbkit;generate;help;help' {
            break
        }
        'rdbkit;help' {
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it')
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Is it sound, and does it meet my rules? Reports every fault that can be reached')
            [CompletionResult]::new('repair', 'repair', [CompletionResultType]::ParameterValue, 'Make a damaged dump or log loadable, and account for all that is lost')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print the keys and their values')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Write a dump or a log that a given server loads; several sources merge')
            [CompletionResult]::new('rewrite', 'rewrite', [CompletionResultType]::ParameterValue, 'Compact a log with no server, as BGREWRITEAOF would')
            [CompletionResult]::new('split', 'split', [CompletionResultType]::ParameterValue, 'Write one dump for each database, or for each shard of a cluster')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'What differs between two sources, by content')
            [CompletionResult]::new('log', 'log', [CompletionResultType]::ParameterValue, 'Print a log''s commands: who was written when, and by which command')
            [CompletionResult]::new('inspect', 'inspect', [CompletionResultType]::ParameterValue, 'Show a dump or log as bytes with their meanings')
            [CompletionResult]::new('memory', 'memory', [CompletionResultType]::ParameterValue, 'Where would a server''s memory go? Big keys, prefixes, expiry, hot and cold keys')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Answer Redis clients from a dump or a log')
            [CompletionResult]::new('check-aof', 'check-aof', [CompletionResultType]::ParameterValue, 'Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status')
            [CompletionResult]::new('check-rdb', 'check-rdb', [CompletionResultType]::ParameterValue, 'Stand in for redis-check-rdb, with its arguments, verdict and exit status')
            [CompletionResult]::new('generate', 'generate', [CompletionResultType]::ParameterValue, 'Print shell completions, or write the man pages')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'rdbkit;help;info' {
            break
        }
        'rdbkit;help;check' {
            break
        }
        'rdbkit;help;repair' {
            break
        }
        'rdbkit;help;export' {
            break
        }
        'rdbkit;help;convert' {
            break
        }
        'rdbkit;help;rewrite' {
            break
        }
        'rdbkit;help;split' {
            break
        }
        'rdbkit;help;diff' {
            break
        }
        'rdbkit;help;log' {
            break
        }
        'rdbkit;help;inspect' {
            break
        }
        'rdbkit;help;memory' {
            break
        }
        'rdbkit;help;serve' {
            break
        }
        'rdbkit;help;check-aof' {
            break
        }
        'rdbkit;help;check-rdb' {
            break
        }
        'rdbkit;help;generate' {
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a folder')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and cures, as Markdown')
            [CompletionResult]::new('commands', 'commands', [CompletionResultType]::ParameterValue, 'Print the commands that can be replayed, as Markdown')
            break
        }
        'rdbkit;help;generate;completions' {
            break
        }
        'rdbkit;help;generate;man' {
            break
        }
        'rdbkit;help;generate;findings' {
            break
        }
        'rdbkit;help;generate;commands' {
            break
        }
        'rdbkit;help;help' {
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
