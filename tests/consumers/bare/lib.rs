//! There is no global allocator here, so the build fails if anything links `alloc`.

#![no_std]

vpart::partition_problem! {
    struct Banks {
        parts: 2,
        attributes: [charge],
        agents: 8,
        values: 0..=100,
        sizes: even,
        separability: complete,
        minimize: |x, total, p| (p * x - total).abs(),
    }

    struct Runs {
        parts: 2,
        attributes: [charge],
        agents: 8,
        consecutive: true,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

/// The least imbalance by enumeration, or -1.
#[unsafe(no_mangle)]
pub extern "C" fn by_enumeration(cells: &[i64; 8]) -> i64 {
    Banks.solve(cells).map_or(-1, |best| best.cost())
}

/// The same by the dense table.
#[unsafe(no_mangle)]
pub extern "C" fn by_table(cells: &[i64; 8]) -> i64 {
    let mut workspace = [0; Banks::WORKSPACE_WORDS];
    Banks.instance(cells).solve_in(&mut workspace).map_or(-1, |best| best.cost())
}

/// The least imbalance with the last two cells in one bank, at most two moves from alternate banks.
#[unsafe(no_mangle)]
pub extern "C" fn with_rules(cells: &[i64; 8]) -> i64 {
    let instance = Banks.instance(cells).near(&[0, 1, 0, 1, 0, 1, 0, 1]).max_moves(2);
    instance.all_together([6, 7]).only_in(7, [1]).solve().map_or(-1, |best| best.cost())
}

/// The larger sum when the cells are cut into two runs.
#[unsafe(no_mangle)]
pub extern "C" fn by_cuts(cells: &[i64; 8]) -> i64 {
    Runs.solve(cells).map_or(-1, |best| best.cost())
}

unsafe extern "C" {
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}
