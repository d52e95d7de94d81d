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
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "check" -d 'Is it sound? Reports every fault that can be reached'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "export" -d 'Print the keys and their values'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "serve" -d 'Answer Redis clients from a source'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l max-memory -d 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l rename-command -d 'The server that wrote the log had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l json -d 'Print one JSON object'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand info" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-findings -d 'List at most this many findings for each source, and count the rest' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l max-memory -d 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l rename-command -d 'The server that wrote the log had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l json -d 'Print one line of JSON for each source'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand check" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s f -l format -d 'What to print' -r -f -a "jsonl\t'One JSON object for each key, on a line of its own; loses nothing'
json\t'The same objects in one array'
nested-json\t'One object of names and values for each database, as redis-rdb-tools and librdb print'
csv\t'A row for each element'
keys\t'The names alone'"
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s o -l output -d 'Write to this file, which appears only when it is whole' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l db -d 'Keys in this database' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l key -d 'Keys that match this pattern, as in KEYS' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l regex -d 'Keys in which this regular expression matches' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l exclude -d 'Not the keys that match this pattern' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l type -d 'Keys of this type: string, list, set, zset, hash, stream, array, module, ...' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l slot -d 'Keys in these cluster slots' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l min-size -d 'Keys whose value takes at least this much in a dump, uncompressed' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l max-memory -d 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l rename-command -d 'The server that wrote the log had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l force -d 'Replace the output if it exists'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l raw-cells -d 'In CSV, put no `\'` before a cell that a spreadsheet would run as a formula'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l drop-expired -d 'Leave out the keys, fields and members that have expired by --now'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand export" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l unixsocket -d 'Listen on this Unix socket' -r -F
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l now -d 'The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-string-size -d 'Refuse a single string that is longer than this' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l max-memory -d 'Stop a replay before the process takes more than this [default: 90% of what the machine or its cgroup has free]' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l rename-command -d 'The server that wrote the log had `rename-command OLD NEW`' -r
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l writable -d 'Take writes, in memory only'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l replay -d 'Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -l allow-loss -d 'Go on where data would be lost, such as a module\'s commands in a log, and list the losses'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand serve" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings help" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings help" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings help" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and not __fish_seen_subcommand_from completions man findings help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from completions" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from man" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from findings" -s h -l help -d 'Print help'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "info" -d 'What is this? Format, writer, age, keys, modules, functions, and the servers that can load it'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "check" -d 'Is it sound? Reports every fault that can be reached'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "export" -d 'Print the keys and their values'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "serve" -d 'Answer Redis clients from a source'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "generate" -d 'Print shell completions, or write the man pages'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and not __fish_seen_subcommand_from info check export serve generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "completions" -d 'Print the completions for a shell'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "man" -d 'Write a man page for each command into a folder'
complete -c rdbkit -n "__fish_rdbkit_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "findings" -d 'Print the finding codes with their causes and cures, as Markdown'
