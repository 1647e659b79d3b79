//! The wide number types beside `astro-float` at the same precision.

use std::hint::black_box;
use std::time::Duration;

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};
use criterion::Criterion;
use polyspec_scalar::{DoubleDouble, F256, F1024, Real};

/// An iteration takes this many arguments between 0 and 4, so that the branches are not learnt.
const ARGUMENTS: i64 = 1000;

fn width<T: Real>(criterion: &mut Criterion) {
    let bits = T::BITS as usize;
    let ours: Vec<T> = (1..=ARGUMENTS).map(|k| T::from_ratio(k * k % 4001, 1009)).collect();
    let whole = |n| BigFloat::from_i64(n, bits);
    let theirs: Vec<_> =
        (1..=ARGUMENTS).map(|k| whole(k * k % 4001).div(&whole(1009), bits, ToEven)).collect();
    let constants = &mut Consts::new().expect("there is memory for the constants");
    macro_rules! pair {
        ($name:literal, $x:ident => $ours:expr, $theirs:expr) => {
            criterion
                .benchmark_group(format!("{} in {bits} bits, {ARGUMENTS} times", $name))
                .bench_function("polyspec", |bench| {
                    bench.iter(|| ours.iter().for_each(|&$x| _ = black_box($ours)))
                })
                .bench_function("astro-float", |bench| {
                    bench.iter(|| theirs.iter().for_each(|$x| _ = black_box($theirs)))
                });
        };
    }
    pair!("multiply-add", x => x * x + x, x.mul(x, bits, ToEven).add(x, bits, ToEven));
    pair!("sqrt", x => x.sqrt(), x.sqrt(bits, ToEven));
    pair!("exp", x => x.exp(), x.exp(bits, ToEven, constants));
    pair!("ln", x => x.ln(), x.ln(bits, ToEven, constants));
    pair!("sin", x => x.sin(), x.sin(bits, ToEven, constants));
}

fn main() {
    let brief = Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(50));
    let mut criterion = brief.measurement_time(Duration::from_millis(300)).configure_from_args();
    width::<DoubleDouble>(&mut criterion);
    width::<F256>(&mut criterion);
    width::<F1024>(&mut criterion);
    criterion.final_summary();
}
