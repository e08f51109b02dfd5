use super::*;

fn optimize(program: &mut Program) -> u64 {
    let pacer = Pacer::default();
    pacer.run(program.optimize(&pacer));
    pacer.spent()
}

/// Feasible values and feasible duals of equal objective certify each other.
fn assert_optimal(program: &Program) {
    let mut left = program.targets.clone();
    for (column, value) in program.solution() {
        assert!(value > -1e-6 && (value < 1e-6 || !program.is_fixed[column]), "{value}");
        program.columns.get(column).iter().for_each(|&(row, a)| left[row as usize] -= a * value);
    }
    assert!(left.iter().all(|left| left.abs() < 1e-6));
    for column in (0..program.costs.len()).filter(|&column| !program.is_fixed[column]) {
        assert!(program.costs[column] - dot(program.columns.get(column), &program.duals) > -1e-7);
    }
    let dual: f64 = program.duals.iter().zip(&program.targets).map(|(y, b)| y * b).sum();
    assert!((dual - program.objective()).abs() < 1e-5, "{dual} {}", program.objective());
}

/// A degenerate program of set partitioning or covering.
fn random(rng: &mut Rng, rows: usize) -> Program {
    let excess = [0.0, 20.0][rng.index(2)];
    let row = |_| Row { target: rng.index(3) as f64, shortfall: 20.0, excess };
    Program::new(&(0..rows).map(row).collect::<Vec<_>>(), 0)
}

fn add_columns(program: &mut Program, rng: &mut Rng, count: usize) {
    for _ in 0..count {
        let mut rows: Vec<u32> = (0..3).map(|_| rng.index(program.rows()) as u32).collect();
        rows.sort_unstable();
        let entries = rows.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64));
        program.push(1.0 + rng.index(2) as f64, entries, false);
    }
}

#[test]
fn any_start_and_any_change_end_at_an_optimum() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let rows = 1 + rng.index(40);
        let mut program = random(rng, rows);
        add_columns(&mut program, rng, 3 * rows);
        program.start_from((0..5 * rows).filter(|_| rng.index(4) == 0).collect());
        for _ in 0..4 {
            optimize(&mut program);
            assert_optimal(&program);
            let basic = program.basis[rng.index(rows)];
            program.is_fixed[basic] = basic >= 2 * rows;
            add_columns(&mut program, rng, rows / 2);
        }
    }
}

#[test]
fn a_warm_start_on_a_thousand_rows_takes_a_fraction_of_the_work() {
    let rng = &mut Rng::with_seed(1);
    let mut program = random(rng, 1000);
    add_columns(&mut program, rng, 2000);
    let cold = optimize(&mut program);
    assert_optimal(&program);
    let used = program.solution().find(|&(column, value)| column >= 2000 && value > 0.1);
    program.is_fixed[used.unwrap().0] = true;
    program.start_from(program.basis.clone());
    let warm = optimize(&mut program);
    assert_optimal(&program);
    assert!(warm < cold / 5, "{warm} of {cold}");
}
