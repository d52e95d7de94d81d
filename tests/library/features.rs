//! What a cargo feature adds, and the error without it.

use rdbkit::{Code, DumpWriter, ReadOptions, Reader};

use crate::aof;

#[test]
fn a_script_is_replayed_with_lua_and_is_an_error_without() {
    let commands = aof(&["EVAL redis.call('set','a','1') 0"]);
    let mut reader = Reader::with_options(&commands[..], &ReadOptions::new().allow_loss(true));
    let first = reader.keys().next().unwrap();
    if cfg!(feature = "lua") {
        assert_eq!(first.unwrap().name, b"a");
    } else {
        assert!(first.unwrap_err().to_string().contains("enable the `lua` feature"));
    }
}

#[test]
fn a_broken_function_library_is_refused_with_lua_and_is_a_warning_without() {
    let mut writer = DumpWriter::new(std::io::sink(), "redis-7.4").unwrap();
    let written = writer.write_function("#!lua name=a\nthis is not Lua");
    if cfg!(feature = "lua") {
        assert_eq!(written.unwrap_err().finding().unwrap().code, Code::BadFunction);
    } else {
        written.unwrap();
        assert_eq!(writer.finish().unwrap()[0].code, Code::BadFunction);
    }
}

#[test]
#[cfg(not(feature = "tls"))]
fn a_tls_url_is_an_error_without_tls() {
    let error = Reader::open("rediss://127.0.0.1:1").err().unwrap();
    assert!(error.to_string().contains("enable the `tls` feature"), "{error}");
}
