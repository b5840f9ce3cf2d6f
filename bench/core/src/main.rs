//! Times the core beside memset and, where they are installed, other libraries. Prints CSV.

mod rivals;

use rstreamrs_core::simd::Path;
use rstreamrs_core::variates::Continuous;
use rstreamrs_core::{Source, Start, Stream, bulk};
use std::hint::black_box;
use std::time::Instant;

type Work = Box<dyn FnMut(&mut [f64])>;

fn source(kind: &str) -> Source {
    Stream::create(kind, &Start::Seed(1), &[])
        .unwrap()
        .source()
        .clone()
}

/// The median nanoseconds a value of each entry. They take turns, so that all meet the same noise.
fn race(title: &str, n: usize, mut entries: Vec<(String, Work)>) {
    let mut out = vec![0.0; n];
    let repeats = (1 << 19) / n + 1;
    let mut times = vec![Vec::new(); entries.len()];
    for _ in 0..101 {
        for ((_, work), times) in entries.iter_mut().zip(&mut times) {
            let start = Instant::now();
            (0..repeats).for_each(|_| work(black_box(&mut out)));
            times.push(start.elapsed().as_secs_f64() * 1e9 / (repeats * n) as f64);
        }
    }
    for ((name, _), mut times) in entries.into_iter().zip(times) {
        times.sort_by(f64::total_cmp);
        println!("{title},{n},{name},{:.3}", times[times.len() / 2]);
    }
}

fn on_every_path(distribution: Option<Continuous>) -> Vec<(String, Work)> {
    let entry = |path: Path| {
        let mut source = source("mrg32k3a");
        let block = move |source: &mut Source, _, block: &mut [f64]| {
            source.fill(block)?;
            distribution.map(|d| d.invert(block, &[1.0], &[1.0], 0));
            Ok(())
        };
        let work = move |out: &mut [f64]| {
            path.scope(|| bulk::draw(&mut source, out, 1, block))
                .unwrap()
        };
        (path.name().to_string(), Box::new(work) as Work)
    };
    Path::available().into_iter().map(entry).collect()
}

fn main() {
    println!("work,n,who,ns");
    for n in [100, 1000, 10_000, 65_536] {
        let mut entries = on_every_path(None);
        entries.push(("memset".into(), Box::new(|out| out.fill(0.0))));
        entries.extend(rivals::mkl().map(|work| ("MKL".into(), work)));
        entries.extend(rivals::c_library().map(|work| ("C library".into(), work)));
        race("uniform", n, entries);
    }
    race("normal", 65_536, on_every_path(Some(Continuous::Normal)));
    race(
        "exponential",
        65_536,
        on_every_path(Some(Continuous::Exponential)),
    );

    for (kind, n, rival, theirs) in [
        ("mlfg", 65_536, "SPRNG", rivals::sprng()),
        ("philox", 1 << 20, "NumPy", rivals::numpy(1 << 20)),
    ] {
        let mut source = source(kind);
        let ours: Work = Box::new(move |out| source.fill(out).unwrap());
        let mut entries = vec![("rstreamrs".into(), ours)];
        entries.extend(theirs.map(|work| (rival.into(), work)));
        race(kind, n, entries);
    }

    let mut acorn = source("acorn");
    race(
        "acorn",
        300,
        vec![("draw".into(), Box::new(move |out| acorn.fill(out).unwrap()))],
    );
    for (kind, count) in [
        ("acorn", 100_000),
        ("mt19937", 500),
        ("well19937a", 500),
        ("dcmt", 100),
    ] {
        let mut stream = Stream::create(kind, &Start::Seed(1), &[]).unwrap();
        stream.jump_streams(&1u32.into()).unwrap();
        let start = Instant::now();
        (0..count).for_each(|_| stream.jump_streams(&1u32.into()).unwrap());
        println!(
            "next stream (mean),1,{kind},{}",
            start.elapsed().as_nanos() / count
        );
    }
}
