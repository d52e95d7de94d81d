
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
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Is it sound? Reports every fault that can be reached')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print the keys and their values')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Answer Redis clients from a source')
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
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the log had `rename-command OLD NEW`')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one JSON object')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;check' {
            [CompletionResult]::new('--max-findings', '--max-findings', [CompletionResultType]::ParameterName, 'List at most this many findings for each source, and count the rest')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the log had `rename-command OLD NEW`')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one line of JSON for each source')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;export' {
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'What to print')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'What to print')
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
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the log had `rename-command OLD NEW`')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the output if it exists')
            [CompletionResult]::new('--raw-cells', '--raw-cells', [CompletionResultType]::ParameterName, 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula')
            [CompletionResult]::new('--drop-expired', '--drop-expired', [CompletionResultType]::ParameterName, 'Leave out the keys, fields and members that have expired by --now')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'rdbkit;serve' {
            [CompletionResult]::new('--unixsocket', '--unixsocket', [CompletionResultType]::ParameterName, 'Listen on this Unix socket')
            [CompletionResult]::new('--now', '--now', [CompletionResultType]::ParameterName, 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]')
            [CompletionResult]::new('--max-string-size', '--max-string-size', [CompletionResultType]::ParameterName, 'Refuse a single string that is longer than this')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]')
            [CompletionResult]::new('--rename-command', '--rename-command', [CompletionResultType]::ParameterName, 'The server that wrote the log had `rename-command OLD NEW`')
            [CompletionResult]::new('--writable', '--writable', [CompletionResultType]::ParameterName, 'Take writes, in memory only')
            [CompletionResult]::new('--replay', '--replay', [CompletionResultType]::ParameterName, 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails')
            [CompletionResult]::new('--allow-loss', '--allow-loss', [CompletionResultType]::ParameterName, 'Go on where data would be lost, such as a module''s commands in a log, and list the losses')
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
        'rdbkit;generate;help' {
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a folder')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and cures, as Markdown')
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
        'rdbkit;generate;help;help' {
            break
        }
        'rdbkit;help' {
            [CompletionResult]::new('info', 'info', [CompletionResultType]::ParameterValue, 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it')
            [CompletionResult]::new('check', 'check', [CompletionResultType]::ParameterValue, 'Is it sound? Reports every fault that can be reached')
            [CompletionResult]::new('export', 'export', [CompletionResultType]::ParameterValue, 'Print the keys and their values')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Answer Redis clients from a source')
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
        'rdbkit;help;export' {
            break
        }
        'rdbkit;help;serve' {
            break
        }
        'rdbkit;help;generate' {
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print the completions for a shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Write a man page for each command into a folder')
            [CompletionResult]::new('findings', 'findings', [CompletionResultType]::ParameterValue, 'Print the finding codes with their causes and cures, as Markdown')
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
        'rdbkit;help;help' {
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
