//! What a mistake in a declaration looks like. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[test]
fn mistakes_are_compile_errors() {
    let cases = trybuild::TestCases::new();
    // With a passing case trybuild builds in full, which a failed generic assertion needs.
    cases.pass("tests/ui/pass/*.rs");
    cases.compile_fail("tests/ui/fail/*.rs");
}
