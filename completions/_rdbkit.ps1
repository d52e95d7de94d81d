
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
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'Summarise a source: format, writer, age, keys, and the servers that load it')
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Verify a dump or AOF, and test it against your rules for backups')
            [CompletionResult]::new('repair', 'repair', [CompletionResultType]::ParameterValue, 'Make a damaged dump or AOF loadable, and list everything that is lost')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print keys and values as JSON, CSV, RESP or Parquet')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Write a dump or AOF for any server version; several sources are merged')
            [CompletionResult]::new('rewrite', 'rewrite', [CompletionResultType]::ParameterValue, 'Compact an AOF without a server, as BGREWRITEAOF would')
            [CompletionResult]::new('split', 'split', [CompletionResultType]::ParameterValue, 'Write one dump for each database, or for each shard of a cluster')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'Compare the keys and values of two sources')
            [CompletionResult]::new('log', 'log', [CompletionResultType]::ParameterValue, 'List the commands in an AOF, with their times and keys')
            [CompletionResult]::new('inspect', 'inspect', [CompletionResultType]::ParameterValue, 'Show the bytes of a dump or AOF with their meanings')
            [CompletionResult]::new('memory', 'memory', [CompletionResultType]::ParameterValue, 'Estimate a server''s memory use by key, prefix, type and expiry')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Serve a dump or AOF to Redis clients')
            [CompletionResult]::new('check-aof', 'check-aof', [CompletionResultType]::ParameterValue, 'A drop-in replacement for redis-check-aof')
            [CompletionResult]::new('check-rdb', 'check-rdb', [CompletionResultType]::ParameterValue, 'A drop-in replacement for redis-check-rdb')
            [CompletionResult]::new('generate', 'generate', [CompletionResultType]::ParameterValue, 'Print shell completions, or write the man pages')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'rdbkit;info' {
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one JSON object')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;check' {
            [CompletionResult]::new('--max-findings', '--max-findings', [CompletionResultType]::ParameterName, 'List at most this many findings for each source, and count the rest')
            [CompletionResult]::new('--junit', '--junit', [CompletionResultType]::ParameterName, 'Also write a JUnit XML report, for a CI system')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'This server must load all of it, such as redis-7.4')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting [default: from the source''s redis.conf, or 16]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its command prefix')
            [CompletionResult]::new('--max-age', '--max-age', [CompletionResultType]::ParameterName, 'It must be no older than this, such as 26h')
            [CompletionResult]::new('--min-keys', '--min-keys', [CompletionResultType]::ParameterName, 'It must hold at least this many keys')
            [CompletionResult]::new('--require-key', '--require-key', [CompletionResultType]::ParameterName, 'It must have a key that matches this pattern')
            [CompletionResult]::new('--max-key-size', '--max-key-size', [CompletionResultType]::ParameterName, 'No value may take more space than this in a dump, uncompressed')
            [CompletionResult]::new('--baseline', '--baseline', [CompletionResultType]::ParameterName, 'Compare the number of keys with this earlier backup')
            [CompletionResult]::new('--max-shrink', '--max-shrink', [CompletionResultType]::ParameterName, 'The allowed drop in keys since --baseline')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one line of JSON for each source')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing unless a source fails')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing unless a source fails')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the JUnit report if it exists')
            [CompletionResult]::new('--require-checksum', '--require-checksum', [CompletionResultType]::ParameterName, 'The dump or AOF base must have a checksum')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;repair' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write a repaired copy: a file, or a directory for a multi-part AOF')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write a repaired copy: a file, or a directory for a multi-part AOF')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Treat any string that is longer than this as damage')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--in-place', '--in-place', [CompletionResultType]::ParameterName, 'Repair the source itself, after saving what is removed or replaced in a directory before-repair-N beside it')
            [CompletionResult]::new('--salvage', '--salvage', [CompletionResultType]::ParameterName, 'Skip the damage, and keep all valid data before and after it')
            [CompletionResult]::new('--truncate', '--truncate', [CompletionResultType]::ParameterName, 'Truncate at the first damage, and lose everything after it, including later AOF files')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print the report as one JSON object')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;export' {
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--limit', '--limit', [CompletionResultType]::ParameterName, 'Print only the first N selected keys')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'For RESP, the server that will run the commands; for Parquet, the server whose memory use is estimated [default: the server that wrote the source]')
            [CompletionResult]::new('--source-name', '--source-name', [CompletionResultType]::ParameterName, 'For Parquet, the value of the `source` column [default: the source''s path]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--map-db', '--map-db', [CompletionResultType]::ParameterName, 'Move the keys of database A to database B')
            [CompletionResult]::new('--rename-prefix', '--rename-prefix', [CompletionResultType]::ParameterName, 'Replace this prefix of key names')
            [CompletionResult]::new('--shift-expiry', '--shift-expiry', [CompletionResultType]::ParameterName, 'Move every expiry by this much, such as 26h or -90m')
            [CompletionResult]::new('--drop-module', '--drop-module', [CompletionResultType]::ParameterName, 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it')
            [CompletionResult]::new('--on-conflict', '--on-conflict', [CompletionResultType]::ParameterName, 'Which to keep when two keys have the same name [default: stop with an error]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--raw-cells', '--raw-cells', [CompletionResultType]::ParameterName, 'For CSV, do not put `''` before a cell that a spreadsheet would run as a formula')
            [CompletionResult]::new('--restore', '--restore', [CompletionResultType]::ParameterName, 'For RESP, send each value as one RESTORE command')
            [CompletionResult]::new('--replace', '--replace', [CompletionResultType]::ParameterName, 'For RESP, delete each key first')
            [CompletionResult]::new('--values', '--values', [CompletionResultType]::ParameterName, 'For Parquet, write a row for each element instead of for each key')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--strip-expiry', '--strip-expiry', [CompletionResultType]::ParameterName, 'Remove the expiry of every key, field and member')
            [CompletionResult]::new('--drop-functions', '--drop-functions', [CompletionResultType]::ParameterName, 'Leave out the function libraries')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;convert' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The file or directory to write; `-` is stdout')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The file or directory to write; `-` is stdout')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'What to write')
            [CompletionResult]::new('--base', '--base', [CompletionResultType]::ParameterName, 'The format of an AOF''s base [default: rdb, if the target reads that]')
            [CompletionResult]::new('--appendfilename', '--appendfilename', [CompletionResultType]::ParameterName, 'The server''s `appendfilename`, which prefixes the file names in an aof-dir [default: from the source''s redis.conf, or appendonly.aof]')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that must load the output, such as redis-7.4')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--map-db', '--map-db', [CompletionResultType]::ParameterName, 'Move the keys of database A to database B')
            [CompletionResult]::new('--rename-prefix', '--rename-prefix', [CompletionResultType]::ParameterName, 'Replace this prefix of key names')
            [CompletionResult]::new('--shift-expiry', '--shift-expiry', [CompletionResultType]::ParameterName, 'Move every expiry by this much, such as 26h or -90m')
            [CompletionResult]::new('--drop-module', '--drop-module', [CompletionResultType]::ParameterName, 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it')
            [CompletionResult]::new('--on-conflict', '--on-conflict', [CompletionResultType]::ParameterName, 'Which to keep when two keys have the same name [default: stop with an error]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print the report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Do not compress strings, as with `rdbcompression no`')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--strip-expiry', '--strip-expiry', [CompletionResultType]::ParameterName, 'Remove the expiry of every key, field and member')
            [CompletionResult]::new('--drop-functions', '--drop-functions', [CompletionResultType]::ParameterName, 'Leave out the function libraries')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;rewrite' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The file or directory to write')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The file or directory to write')
            [CompletionResult]::new('--base', '--base', [CompletionResultType]::ParameterName, 'The format of the new base [default: rdb, if the server reads that]')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that must load the output, such as redis-7.4')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--in-place', '--in-place', [CompletionResultType]::ParameterName, 'Replace the AOF itself')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print the report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Do not compress strings, as with `rdbcompression no`')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;split' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The directory to write to')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The directory to write to')
            [CompletionResult]::new('--shards', '--shards', [CompletionResultType]::ParameterName, 'Divide the hash slots evenly among N shards')
            [CompletionResult]::new('--nodes', '--nodes', [CompletionResultType]::ParameterName, 'Write one dump for each primary in this nodes.conf')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that must load the output, such as redis-7.4')
            [CompletionResult]::new('--databases', '--databases', [CompletionResultType]::ParameterName, 'The target''s `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]')
            [CompletionResult]::new('--module', '--module', [CompletionResultType]::ParameterName, 'A module that the target has loaded; data of other modules is a loss [default: any module made for the target]')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--map-db', '--map-db', [CompletionResultType]::ParameterName, 'Move the keys of database A to database B')
            [CompletionResult]::new('--rename-prefix', '--rename-prefix', [CompletionResultType]::ParameterName, 'Replace this prefix of key names')
            [CompletionResult]::new('--shift-expiry', '--shift-expiry', [CompletionResultType]::ParameterName, 'Move every expiry by this much, such as 26h or -90m')
            [CompletionResult]::new('--drop-module', '--drop-module', [CompletionResultType]::ParameterName, 'Leave out the keys and aux data of this module type, named as `rdbkit info` shows it')
            [CompletionResult]::new('--on-conflict', '--on-conflict', [CompletionResultType]::ParameterName, 'Which to keep when two keys have the same name [default: stop with an error]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print the report as one JSON object')
            [CompletionResult]::new('--no-compression', '--no-compression', [CompletionResultType]::ParameterName, 'Do not compress strings, as with `rdbcompression no`')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--strip-expiry', '--strip-expiry', [CompletionResultType]::ParameterName, 'Remove the expiry of every key, field and member')
            [CompletionResult]::new('--drop-functions', '--drop-functions', [CompletionResultType]::ParameterName, 'Leave out the function libraries')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace dumps that exist')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;diff' {
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('--max-details', '--max-details', [CompletionResultType]::ParameterName, 'Show at most this many differences within one key')
            [CompletionResult]::new('--expiry-tolerance', '--expiry-tolerance', [CompletionResultType]::ParameterName, 'Let expiries differ by this much, such as 2s')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'For RESP, the server that will run the patch [default: the newer of those that wrote the sources]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each key')
            [CompletionResult]::new('--summary', '--summary', [CompletionResultType]::ParameterName, 'Print only counts by database, type and prefix')
            [CompletionResult]::new('--ignore-expiry', '--ignore-expiry', [CompletionResultType]::ParameterName, 'Do not compare expiries')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;log' {
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Commands on keys that match this pattern, and every FLUSHALL, FLUSHDB and SWAPDB')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Commands that affect this database')
            [CompletionResult]::new('--command', '--command', [CompletionResultType]::ParameterName, 'Commands of this name, such as DEL or ''XGROUP CREATE''')
            [CompletionResult]::new('--since', '--since', [CompletionResultType]::ParameterName, 'Commands from this time on, or from this long ago, such as 1h')
            [CompletionResult]::new('--top', '--top', [CompletionResultType]::ParameterName, 'With --stats, the length of each ranking')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--stats', '--stats', [CompletionResultType]::ParameterName, 'Print statistics instead: commands, the hottest keys and prefixes, writes over time, destructive commands')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each command, or one object with --stats')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;inspect' {
            [CompletionResult]::new('--at', '--at', [CompletionResultType]::ParameterName, 'Show only the rows around this offset, in decimal or as 0x1f4')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Show only the keys that match this pattern, or the commands that name one')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print a line of JSON for each row')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;memory' {
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server to estimate for, such as redis-7.4')
            [CompletionResult]::new('--allocator', '--allocator', [CompletionResultType]::ParameterName, 'The server''s allocator; system-jemalloc is that of Debian''s and Ubuntu''s packages')
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'The output format')
            [CompletionResult]::new('--top', '--top', [CompletionResultType]::ParameterName, 'How many keys and prefixes to list')
            [CompletionResult]::new('--separator', '--separator', [CompletionResultType]::ParameterName, 'The separator between key prefixes')
            [CompletionResult]::new('--depth', '--depth', [CompletionResultType]::ParameterName, 'The maximum number of segments in a prefix')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file instead of standard output')
            [CompletionResult]::new('--db', '--db', [CompletionResultType]::ParameterName, 'Keys in this database')
            [CompletionResult]::new('--key', '--key', [CompletionResultType]::ParameterName, 'Keys that match this pattern, as in KEYS')
            [CompletionResult]::new('--keys-from', '--keys-from', [CompletionResultType]::ParameterName, 'Keys named in this file, one a line')
            [CompletionResult]::new('--regex', '--regex', [CompletionResultType]::ParameterName, 'Keys that contain a match for this regular expression')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Leave out keys that match this pattern')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Keys of this type, such as hash or zset')
            [CompletionResult]::new('--slot', '--slot', [CompletionResultType]::ParameterName, 'Keys in this range of cluster hash slots')
            [CompletionResult]::new('--min-size', '--min-size', [CompletionResultType]::ParameterName, 'Keys whose value takes at least this much space in a dump, uncompressed')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'The same as --format json')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--raw-cells', '--raw-cells', [CompletionResultType]::ParameterName, 'For CSV, do not put `''` before a cell that a spreadsheet would run as a formula')
            [CompletionResult]::new('--expiring', '--expiring', [CompletionResultType]::ParameterName, 'Keys that have an expiry')
            [CompletionResult]::new('--persistent', '--persistent', [CompletionResultType]::ParameterName, 'Keys that have no expiry')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out keys, fields and members that have expired by --now')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;serve' {
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'Listen on this TCP port [default: 6379]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'Listen on this TCP port [default: 6379]')
            [CompletionResult]::new('--bind', '--bind', [CompletionResultType]::ParameterName, 'Listen on this address [default: 127.0.0.1]')
            [CompletionResult]::new('--unixsocket', '--unixsocket', [CompletionResultType]::ParameterName, 'Listen on this Unix socket')
            [CompletionResult]::new('--password-file', '--password-file', [CompletionResultType]::ParameterName, 'Require the password in this file')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The dump that SAVE writes')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The dump that SAVE writes')
            [CompletionResult]::new('--journal', '--journal', [CompletionResultType]::ParameterName, 'Append every write to this new AOF')
            [CompletionResult]::new('--appendfsync', '--appendfsync', [CompletionResultType]::ParameterName, 'When to fsync the journal: before each reply, once a second, or only at the end')
            [CompletionResult]::new('--target', '--target', [CompletionResultType]::ParameterName, 'The server that SAVE, DUMP and a full sync write for, such as redis-7.4 [default: the one that wrote the source]')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'Use this as the current time [default: the system clock]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse any single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]')
            [CompletionResult]::new('--max-script-time', '--max-script-time', [CompletionResultType]::ParameterName, 'Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]')
            [CompletionResult]::new('--written-by', '--written-by', [CompletionResultType]::ParameterName, 'The server that wrote the AOF, such as valkey-9.1, where the files do not say')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the AOF was configured with `rename-command OLD NEW`')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Read the AOF only up to the end of this second')
            [CompletionResult]::new('--until-offset', '--until-offset', [CompletionResultType]::ParameterName, 'Read only the commands that end at or before this offset')
            [CompletionResult]::new('--skip', '--skip', [CompletionResultType]::ParameterName, 'Skip every command of this name, such as FLUSHALL')
            [CompletionResult]::new('--skip-offset', '--skip-offset', [CompletionResultType]::ParameterName, 'Skip the command that starts at this offset')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up when the server has been silent for this long; 0 waits forever')
            [CompletionResult]::new('--cacert', '--cacert', [CompletionResultType]::ParameterName, 'For rediss://, trust the CA certificates in this PEM file instead of the system''s')
            [CompletionResult]::new('--client-cert', '--client-cert', [CompletionResultType]::ParameterName, 'For rediss://, authenticate with this PEM client certificate')
            [CompletionResult]::new('--client-key', '--client-key', [CompletionResultType]::ParameterName, 'The private key for --client-cert')
            [CompletionResult]::new('--live-clock', '--live-clock', [CompletionResultType]::ParameterName, 'Let the clock run, so that keys expire')
            [CompletionResult]::new('--writable', '--writable', [CompletionResultType]::ParameterName, 'Accept writes, on a copy in memory')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Let SAVE replace an existing output')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Continue where data would be lost, and list the losses')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that fail')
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
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a directory')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and next steps, as Markdown')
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
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a directory')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and next steps, as Markdown')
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
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'Summarise a source: format, writer, age, keys, and the servers that load it')
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Verify a dump or AOF, and test it against your rules for backups')
            [CompletionResult]::new('repair', 'repair', [CompletionResultType]::ParameterValue, 'Make a damaged dump or AOF loadable, and list everything that is lost')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print keys and values as JSON, CSV, RESP or Parquet')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Write a dump or AOF for any server version; several sources are merged')
            [CompletionResult]::new('rewrite', 'rewrite', [CompletionResultType]::ParameterValue, 'Compact an AOF without a server, as BGREWRITEAOF would')
            [CompletionResult]::new('split', 'split', [CompletionResultType]::ParameterValue, 'Write one dump for each database, or for each shard of a cluster')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'Compare the keys and values of two sources')
            [CompletionResult]::new('log', 'log', [CompletionResultType]::ParameterValue, 'List the commands in an AOF, with their times and keys')
            [CompletionResult]::new('inspect', 'inspect', [CompletionResultType]::ParameterValue, 'Show the bytes of a dump or AOF with their meanings')
            [CompletionResult]::new('memory', 'memory', [CompletionResultType]::ParameterValue, 'Estimate a server''s memory use by key, prefix, type and expiry')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Serve a dump or AOF to Redis clients')
            [CompletionResult]::new('check-aof', 'check-aof', [CompletionResultType]::ParameterValue, 'A drop-in replacement for redis-check-aof')
            [CompletionResult]::new('check-rdb', 'check-rdb', [CompletionResultType]::ParameterValue, 'A drop-in replacement for redis-check-rdb')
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
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a directory')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and next steps, as Markdown')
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
