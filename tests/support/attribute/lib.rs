//! `#[test]` for the test executables that `tests/support/harness.rs` runs.

use proc_macro::TokenStream;

/// Keep the function as it is, and add it to the harness's list.
#[proc_macro_attribute]
pub fn test(_arguments: TokenStream, mut function: TokenStream) -> TokenStream {
    let mut words = function.clone().into_iter().map(|token| token.to_string());
    let name = words.find(|word| word == "fn").and_then(|_| words.next());
    let name = name.expect("#[test] belongs on a function");
    let entry = format!(
        r#"inventory::submit!(crate::support::harness::Test {{
            path: concat!(module_path!(), "::{name}"),
            run: {name},
        }});"#
    );
    function.extend(entry.parse::<TokenStream>().unwrap());
    function
}
