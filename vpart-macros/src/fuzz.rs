//! Seeded token mutations of valid declarations. The macro must not panic, nor stay silent.

use crate::declare_all;
use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

const DECLARATIONS: [&str; 4] = [
    "#[derive(Clone)] pub struct A<'a, const P: usize> where [u8; P]: Sized {
        parts: P, attributes: [a, r#b], params: { w: &'a [i64] }, sizes: [0 | 3..=12, even, ..4],
        separability: general, symmetric: true, agents: 9, values: -1..=9,
        minimize: |[u, v], size| -> i128 { let mut s = 0; s += i64::abs(u.a) << 2; -s * size[0] } }",
    "struct B { parts: self.p, types: 3, separability: separable, combine: min, curvature: concave,
        sizes: |k, n| if k == 0 { return 1..; } else { match n { 0 => 2 | 3, _ => todo!() } },
        require: |x| matches!(x[0] + 1, 1..) && format!(\"{self:?}\", 1).is_empty(),
        budget: { spend: |x, size| -> f64 { x[2] as f64 }, limit: -5 },
        maximize: |x| x.iter().zip(0..3).map(|(&v, j)| v.min(j)).sum::<i64>() }",
    "struct C { parts: 2, attributes: [a, b], sizes: [N - 1; 2], separability: complete,
        minimize: { a: |x, total, p| (p * x - total).pow(2), b: move |x, k| match k { 0 => x, _ => 1 } } }",
    "struct D { parts: 1, attributes: 1, separability: complete, minimize: |x| x } struct E {}",
];

const STRAYS: &str = "self Self _ | || , ; : :: .. ..= = => -> < > - * & ! # ? 'a \"é\" 'c' 0 1.5 1e999 \
    99999999999999999999999999999999999999999999 0xffu8 r#fn é async let return struct () [] {}";

fn flatten(tokens: TokenStream, pool: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            flatten(group.stream(), pool);
        }
        pool.push(token);
    }
}

fn mutate(tokens: TokenStream, pool: &[TokenTree], rng: &mut Rng) -> TokenStream {
    let mut mutated = Vec::new();
    for token in tokens {
        let token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), mutate(group.stream(), pool, rng)).into()
            }
            other => other,
        };
        let stray = pool[rng.usize(..pool.len())].clone();
        match rng.u16(0..400) {
            0 => {}
            1 => mutated.push(stray),
            2 => mutated.extend([token, stray]),
            3 => mutated.push(Group::new(Delimiter::None, token.into()).into()),
            4 => mutated.insert(rng.usize(..=mutated.len()), token),
            _ => mutated.push(token),
        }
    }
    mutated.into_iter().collect()
}

#[test]
fn mutated_declarations_never_panic() {
    let mut pool = Vec::new();
    for text in DECLARATIONS.into_iter().chain([STRAYS]) {
        flatten(text.parse().unwrap(), &mut pool);
    }
    let mut accepted = 0;
    for seed in 0..3000 {
        let original = DECLARATIONS[seed % DECLARATIONS.len()].parse().unwrap();
        let input = mutate(original, &pool, &mut Rng::with_seed(seed as u64));
        let output = declare_all(quote::quote!(vpart #input));
        let is_accepted = !crate::tokens::mentions(&output, &|word| word == "compile_error");
        assert!(input.is_empty() || !output.is_empty(), "{input}");
        accepted += usize::from(is_accepted);
    }
    assert!((300..2700).contains(&accepted), "{accepted}");
}
