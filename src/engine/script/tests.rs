//! Expected replies and errors are those of Redis 8.10, or of Redis 5.0 for the legacy dialect.

use std::time::Duration;

use super::*;

const SMALL: Limits = Limits { memory: 16 << 20, instructions: 1_000_000, time: Duration::MAX };

fn bulk(text: impl AsRef<[u8]>) -> Reply {
    Reply::Bulk(text.as_ref().to_vec())
}

fn run_command(command: &[&[u8]]) -> Reply {
    match command {
        [b"echo", text] => bulk(text),
        [b"ping"] => Reply::Status(b"PONG".into()),
        [b"scores"] => Reply::Map(vec![(bulk("a"), Reply::Double(1.5))]),
        [b"get", _] => Reply::Null,
        _ => Reply::Error(b"WRONGTYPE not so".into()),
    }
}

fn eval_in(scripts: &mut Scripts, source: &str) -> Result<Reply, Error> {
    let sha = scripts.load(source.as_bytes())?;
    scripts.run(sha.as_bytes(), &[b"key"], &[b"7"], &mut run_command)
}

fn scripts(dialect: LuaDialect) -> Scripts {
    Scripts::new(dialect, SMALL).unwrap()
}

fn eval(source: &str) -> Result<Reply, Error> {
    eval_in(&mut scripts(LuaDialect::Current), source)
}

/// Asserts that each expression's values, joined by spaces, are as expected.
fn assert_values(dialect: LuaDialect, cases: &[(&str, &[u8])]) {
    let mut scripts = scripts(dialect);
    for (expression, expected) in cases {
        let source = format!("local t = {{{expression}}} for i = 1, #t do t[i] = tostring(t[i]) end");
        assert_eq!(
            eval_in(&mut scripts, &(source + " return table.concat(t, ' ')")),
            Ok(bulk(expected)),
            "{expression}"
        );
    }
}

#[test]
fn scripts_are_cached_by_sha1_until_flushed() {
    fn is_send(_: &impl Send) {}
    let mut scripts = scripts(LuaDialect::Current);
    is_send(&scripts);
    let sha = scripts.load(b"return 1").unwrap().to_uppercase().into_bytes();
    assert_eq!(sha, b"E0E1F9FABFC9D4800C877A703B823AC0578FF8DB");
    for number in 0..=MAX_COMPILED {
        scripts.load(format!("return -{number}").as_bytes()).unwrap();
    }
    assert!(scripts.source(&sha).is_some());
    assert_eq!(scripts.run(&sha, &[], &[], &mut run_command), Ok(Reply::Integer(1)));
    scripts.flush();
    let missing = Error::script("NOSCRIPT No matching script. Please use EVAL.");
    assert_eq!(scripts.run(&sha, &[], &[], &mut run_command), Err(missing));
}

#[test]
fn lua_values_become_replies() {
    let expected = vec![
        bulk("key"),
        Reply::Integer(-3),
        Reply::Integer(1),
        Reply::Null,
        Reply::Status(b"a b".into()),
        Reply::Error(b"ERR x".into()),
        Reply::Map(vec![(bulk("k"), Reply::Double(0.5))]),
    ];
    let source =
        "return {KEYS[1], -3.9, true, false, {ok='a\\nb'}, redis.error_reply('x'), {map={k={double=0.5}}}, nil, 1}";
    assert_eq!(eval(source), Ok(Reply::Array(expected)));
}

#[test]
fn replies_become_lua_values_in_the_chosen_protocol() {
    let mut scripts = scripts(LuaDialect::Current);
    let protocol = scripts.protocol();
    let resp3 = eval_in(&mut scripts, "redis.setresp(3) return {redis.call('scores'), redis.call('get', 1) == nil}");
    assert_eq!(resp3, Ok(Reply::Array(vec![run_command(&[b"scores"]), Reply::Boolean(true)])));
    assert!(protocol.is_resp3());
    let resp2 = eval_in(&mut scripts, "return {redis.call('scores'), redis.call('get', 1) == false}");
    assert_eq!(resp2, Ok(Reply::Array(vec![Reply::Array(vec![bulk("a"), bulk("1.5")]), Reply::Integer(1)])));
    assert_values(LuaDialect::Current, &[("redis.call('ping').ok, redis.pcall('x').err", b"PONG WRONGTYPE not so")]);
}

#[test]
fn the_dialect_decides_how_numbers_are_passed_to_commands() {
    let echoes = "redis.call('echo', 0.1), redis.call('echo', 1e17)";
    assert_values(LuaDialect::Current, &[(echoes, b"0.1 100000000000000000")]);
    assert_values(LuaDialect::Legacy, &[(echoes, b"0.10000000000000001 1e+17")]);
}

#[test]
fn only_legacy_scripts_may_extend_the_libraries() {
    let source = "function string.twice(s) return s .. s end return ('a'):twice()";
    assert_eq!(eval_in(&mut scripts(LuaDialect::Legacy), source), Ok(bulk("aa")));
    assert!(eval(source).unwrap_err().to_string().contains("Attempt to modify a readonly table"));
    let error = eval_in(&mut scripts(LuaDialect::Legacy), "x = 1").unwrap_err();
    assert!(error.to_string().contains("Script attempted to create global variable 'x'"));
}

#[test]
fn every_script_gets_the_same_random_numbers() {
    let draw: (_, &[u8]) = ("math.random(1000), math.random()", b"171 0.74990198051087");
    assert_values(LuaDialect::Legacy, &[draw, draw]);
}

#[test]
fn the_codecs_write_what_redis_writes() {
    assert_values(
        LuaDialect::Current,
        &[
            ("cjson.encode({2^53, 0.1, 'a/\\1', {}, cjson.null})", br#"[9.007199254741e+15,0.1,"a\/\u0001",{},null]"#),
            (r#"unpack(cjson.decode('{"a":[0x10,"\\ud83d\\ude00",true]}').a)"#, "16 \u{1f600} true".as_bytes()),
            (
                "cmsgpack.pack({1, 'x', 2.5}, -129, {a = 256})",
                b"\x93\x01\xa1x\xca\x40\x20\0\0\xd1\xff\x7f\x81\xa1a\xcd\x01\0",
            ),
            ("cmsgpack.unpack_one(cmsgpack.pack(-129, 1))", b"3 -129"),
            ("struct.pack('>I2<!4bis', 258, -1, 5, 'x')", b"\x01\x02\xff\0\x05\0\0\0x\0"),
            ("struct.unpack('>hBc0', '\\255\\254\\2abc')", b"-2 ab 6"),
            ("bit.bxor(ARGV[1], 255), bit.lshift(1, 31), bit.tohex(-2, -4)", b"248 -2147483648 FFFE"),
            ("redis.sha1hex('')", b"da39a3ee5e6b4b0d3255bfef95601890afd80709"),
        ],
    );
}

#[test]
fn replaced_standard_functions_match_the_originals() {
    assert_values(
        LuaDialect::Current,
        &[
            ("('k = (a(b))'):find('(%w+)%s*=%s*()(%b())')", b"1 10 k 5 (a(b))"),
            ("('<a><b>'):match('<(.-)>'), ('aab'):match('^(a*)%1b$')", b"a a"),
            ("('abc'):gsub('%w', {a = 1, b = false})", b"1bc 3"),
            ("('ab'):gsub('', '-%0')", b"-a-b- 3"),
            ("('one two'):gsub('%f[%w]%l', string.upper)", b"One Two 2"),
            ("('a=1,b=2'):gmatch('([^,=]+)=(%d)')()", b"a 1"),
            ("coroutine.wrap(function(a, b) coroutine.yield(a + b, b) end)(1, 2)", b"3 2"),
            ("xpcall(function() redis.call('x') end, type)", b"false table"),
            ("pcall(redis.call, 'x')", b"false WRONGTYPE not so"),
            ("loadstring('return ARGV[1]')()", b"7"),
        ],
    );
}

#[test]
fn errors_include_their_position() {
    for (source, message) in [
        ("error('x')", "ERR user_script:1: x"),
        ("error({err = 'A b'})", "A b"),
        ("return redis.call('x')", "WRONGTYPE not so"),
        ("x = 1", "ERR user_script:1: Attempt to modify a readonly table"),
        ("return io", "ERR user_script:1: Script attempted to access nonexistent global variable 'io'"),
        ("bit.band('x')", "ERR user_script:1: bad argument #1 to 'band' (number expected, got string)"),
        ("cjson.decode('{')", "ERR user_script:1: Expected object key string but found T_END at character 2"),
        ("local t = {} t.t = t cjson.encode(t)", "ERR user_script:1: Cannot serialise, excessive nesting (1001)"),
        ("unpack({}, 0, 2^31 - 1)", "ERR user_script:1: too many results to unpack"),
    ] {
        let sha = redis_api::sha1_hex(source.as_bytes());
        assert_eq!(eval(source), Err(Error::script(format!("{message} script: {sha}, on @user_script:1."))));
    }
    let syntax = "ERR Error compiling script (new function): user_script:1: unexpected symbol near '<eof>'";
    assert_eq!(eval("return ("), Err(Error::script(syntax)));
}

#[test]
fn the_shebang_declares_flags() {
    let mut scripts = scripts(LuaDialect::Current);
    let sha = scripts.load(b"#!lua flags=allow-stale,no-writes\nreturn 1").unwrap();
    let flags = scripts.flags(sha.as_bytes()).unwrap();
    assert!(flags.no_writes() && flags.names().eq(["no-writes", "allow-stale"]));
    assert_eq!(eval("#!lua flags=x\n"), Err(Error::script("ERR Unexpected flag in script shebang: x")));
}

#[test]
fn scripts_cannot_use_files_or_bytecode() {
    for dialect in [LuaDialect::Legacy, LuaDialect::Current] {
        for name in ["io", "os", "debug", "package", "require", "dofile", "loadfile", "print", "newproxy"] {
            assert_values(dialect, &[(&format!("rawget(_G, '{name}') == nil"), b"true")]);
        }
        assert_values(dialect, &[("string.dump == nil, loadstring('\\27LuaQ') == nil", b"true true")]);
        assert!(scripts(dialect).load(b"\x1bLuaQ").unwrap_err().to_string().contains("binary chunk"));
    }
}

#[test]
fn a_limit_cannot_be_caught_and_does_not_affect_later_scripts() {
    let mut scripts = scripts(LuaDialect::Current);
    for (work, limit) in [
        ("while true do end", Limit::Instructions),
        ("local function f(n) if n > 0 then coroutine.wrap(f)(n - 1) f(n - 1) end end f(60)", Limit::Instructions),
        ("local _ = ('a'):rep(40):find(('a*'):rep(40) .. 'b')", Limit::Instructions),
        ("table.insert({}, -2^31, 1)", Limit::Instructions),
        ("loadstring('return ' .. ('a or '):rep(1e4) .. 'a')", Limit::Instructions),
        ("local s = 'x' while true do s = s .. s end", Limit::Memory),
        ("local _ = ('x'):rep(2^30)", Limit::Memory),
        ("cmsgpack.unpack(('\\145'):rep(1e4))", Limit::Stack),
    ] {
        for catcher in ["pcall(work)", "xpcall(work, work)", "coroutine.resume(coroutine.create(work))"] {
            let source = format!("local function work() {work} end {catcher} return 1");
            assert_eq!(eval_in(&mut scripts, &source), Err(limit.into()), "{source}");
            assert_eq!(eval_in(&mut scripts, "return #('x'):rep(4e6)"), Ok(Reply::Integer(4_000_000)));
        }
    }
}

#[test]
fn a_reply_is_bounded_in_depth_and_size() {
    assert_eq!(eval("local t = {} t[1] = t return t"), Err(Limit::Stack.into()));
    assert_eq!(eval("local t = {('x'):rep(1e6)} for i = 1, 60 do t = {t, t} end return t"), Err(Limit::Memory.into()));
}

#[test]
fn the_time_limit_applies_without_an_instruction_limit() {
    let limits = Limits { instructions: u64::MAX, time: Duration::from_millis(100), ..SMALL };
    let mut scripts = Scripts::new(LuaDialect::Current, limits).unwrap();
    assert_eq!(eval_in(&mut scripts, "while true do end"), Err(Limit::Time.into()));
}

const LIBRARY: &[u8] = b"#!lua name=tools
    redis.register_function('Echo', function(keys, args) return redis.call('echo', keys[1]:upper() .. args[1]) end)
    redis.register_function{function_name = 'fail', callback = function() error('x') end,
        flags = {'no-writes'}, description = 'fails'}";

#[test]
fn a_library_registers_functions_until_it_is_removed() {
    let mut scripts = scripts(LuaDialect::Current);
    assert_eq!(Library::name_in(LIBRARY).unwrap(), "tools");
    let library = scripts.load_library(LIBRARY).unwrap();
    assert_eq!(library.code, LIBRARY);
    let listed = library.functions().map(|it| (it.name.as_str(), it.description.as_deref(), it.flags.no_writes()));
    assert!(listed.eq([("Echo", None, false), ("fail", Some(&b"fails"[..]), true)]));
    assert_eq!(scripts.call(b"ECHO", &[b"k"], &[b"1"], &mut run_command), Ok(bulk("K1")));
    let raised = Error::script("ERR user_function:3: x script: fail, on @user_function:3.");
    assert_eq!(scripts.call(b"fail", &[], &[], &mut run_command), Err(raised));
    scripts.load_library(LIBRARY).unwrap();
    assert_eq!(scripts.sync_libraries(&BTreeMap::new()), Ok(()));
    assert_eq!(scripts.call(b"echo", &[], &[], &mut run_command), Err(Error::script("ERR Function not found")));
}

#[test]
fn a_library_that_fails_to_load_changes_nothing() {
    let mut scripts = scripts(LuaDialect::Current);
    scripts.load_library(LIBRARY).unwrap();
    for (code, message) in [
        ("return 1", "ERR Missing library metadata"),
        ("#!lua name=tools\n", "ERR No functions registered"),
        ("#!lua name=b\nredis.register_function('FAIL', function() end)", "ERR Function FAIL already exists"),
        ("#!lua name=b\nredis.call('ping')", "nonexistent global variable 'call'"),
        ("#!lua name=b\nwhile true do end", "on instructions (--max-script-time)"),
    ] {
        assert!(scripts.load_library(code.as_bytes()).unwrap_err().to_string().ends_with(message), "{code}");
        assert!(scripts.libraries().map(|library| library.functions().len()).eq([2]));
    }
    scripts.sync_libraries(&BTreeMap::new()).unwrap();
    assert!(scripts.function(b"echo").is_none());
}
