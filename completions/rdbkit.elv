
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
            cand check 'Is it sound? Reports every fault that can be reached'
            cand export 'Print the keys and their values'
            cand serve 'Answer Redis clients from a source'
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
            cand --max-memory 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --rename-command 'The server that wrote the log had `rename-command OLD NEW`'
            cand --json 'Print one JSON object'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;check'= {
            cand --max-findings 'List at most this many findings for each source, and count the rest'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --rename-command 'The server that wrote the log had `rename-command OLD NEW`'
            cand --json 'Print one line of JSON for each source'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;export'= {
            cand -f 'What to print'
            cand --format 'What to print'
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
            cand --max-memory 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --rename-command 'The server that wrote the log had `rename-command OLD NEW`'
            cand --force 'Replace the output if it exists'
            cand --raw-cells 'In CSV, put no `''` before a cell that a spreadsheet would run as a formula'
            cand --drop-expired 'Leave out the keys, fields and members that have expired by --now'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;serve'= {
            cand --unixsocket 'Listen on this Unix socket'
            cand --now 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]'
            cand --max-string-size 'Refuse a single string that is longer than this'
            cand --max-memory 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]'
            cand --rename-command 'The server that wrote the log had `rename-command OLD NEW`'
            cand --writable 'Take writes, in memory only'
            cand --replay 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
            cand --allow-loss 'Go on where data would be lost, such as a module''s commands in a log, and list the losses'
            cand -h 'Print help (see more with ''--help'')'
            cand --help 'Print help (see more with ''--help'')'
        }
        &'rdbkit;generate'= {
            cand -h 'Print help'
            cand --help 'Print help'
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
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
        &'rdbkit;generate;help'= {
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;generate;help;completions'= {
        }
        &'rdbkit;generate;help;man'= {
        }
        &'rdbkit;generate;help;findings'= {
        }
        &'rdbkit;generate;help;help'= {
        }
        &'rdbkit;help'= {
            cand info 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
            cand check 'Is it sound? Reports every fault that can be reached'
            cand export 'Print the keys and their values'
            cand serve 'Answer Redis clients from a source'
            cand generate 'Print shell completions, or write the man pages'
            cand help 'Print this message or the help of the given subcommand(s)'
        }
        &'rdbkit;help;info'= {
        }
        &'rdbkit;help;check'= {
        }
        &'rdbkit;help;export'= {
        }
        &'rdbkit;help;serve'= {
        }
        &'rdbkit;help;generate'= {
            cand completions 'Print the completions for a shell'
            cand man 'Write a man page for each command into a folder'
            cand findings 'Print the finding codes with their causes and cures, as Markdown'
        }
        &'rdbkit;help;generate;completions'= {
        }
        &'rdbkit;help;generate;man'= {
        }
        &'rdbkit;help;generate;findings'= {
        }
        &'rdbkit;help;help'= {
        }
    ]
    $completions[$command]
}
