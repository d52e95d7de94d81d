//! What a cargo feature adds, and the error without it.

use rdbkit::{ReadOptions, Reader};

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
#[cfg(not(feature = "tls"))]
fn a_tls_url_is_an_error_without_tls() {
    let error = Reader::open("rediss://127.0.0.1:1").err().unwrap();
    assert!(error.to_string().contains("enable the `tls` feature"), "{error}");
}
