//! Variates by inversion, each from one uniform.

use crate::{change, input, output, rstreamrs_status, rstreamrs_stream};
use rstreamrs_core::bulk::BLOCK;
use rstreamrs_core::variates::{Continuous, Dirichlet, Shaped};
use rstreamrs_core::{Error, Result};

/// Draws `n` uniforms and has `invert` turn them into variates, if the parameters have passed `check`.
unsafe fn fill_with(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    check: Result<()>,
    invert: impl Fn(&mut [f64]) -> Result<bool>,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            check?;
            let out = output(out, n, "out")?;
            stream.source().check_left(n)?;
            for block in out.chunks_mut(BLOCK) {
                stream.source_mut().fill(block)?;
                invert(block)?;
            }
            Ok(())
        })
    }
}

/// Each parameter has its name and its value. Degrees of freedom may be infinite, as in R.
unsafe fn fill_shaped(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    family: Shaped,
    parameters: &[(&str, f64)],
) -> rstreamrs_status {
    let check = parameters.iter().try_for_each(|&(name, value)| {
        let (valid, rule) = match family {
            _ if name == "location" => (value.is_finite(), "finite"),
            Shaped::Student | Shaped::Fisher => (value > 0.0, "positive"),
            _ => (value > 0.0 && value.is_finite(), "positive and finite"),
        };
        valid
            .then_some(())
            .ok_or_else(|| Error::Invalid(format!("`{name}` must be {rule}, not {value}.")))
    });
    let [a, b] = [0, 1].map(|i| parameters.get(i).map_or(0.0, |parameter| parameter.1));
    // SAFETY: by the crate's rule.
    unsafe {
        fill_with(stream, out, n, check, |block| {
            family.with([&[a], &[b], &[0.0]]).invert(block, 0)
        })
    }
}

/// Draws `n` normals by inversion, with the bits of R's `rstream.rnorm()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_normal(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    mean: f64,
    sd: f64,
) -> rstreamrs_status {
    let check = (mean.is_finite() && sd.is_finite() && sd >= 0.0)
        .then_some(())
        .ok_or_else(|| {
            Error::Invalid(format!(
                "`mean` and `sd` must be finite, and `sd` not negative, not {mean} and {sd}."
            ))
        });
    let invert = |block: &mut [f64]| Ok(Continuous::Normal.invert(block, &[mean], &[sd], 0));
    // SAFETY: by the crate's rule.
    unsafe { fill_with(stream, out, n, check, invert) }
}

/// Draws `n` gamma variates, with the bits of R's `rstream.rgamma()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_gamma(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    shape: f64,
    scale: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        fill_shaped(
            stream,
            out,
            n,
            Shaped::Gamma,
            &[("shape", shape), ("scale", scale)],
        )
    }
}

/// Draws `n` chi-squared variates, with the bits of R's `rstream.rchisq()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_chisq(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    df: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { fill_shaped(stream, out, n, Shaped::ChiSquared, &[("df", df)]) }
}

/// Draws `n` beta variates, with the bits of R's `rstream.rbeta()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_beta(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    shape1: f64,
    shape2: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        fill_shaped(
            stream,
            out,
            n,
            Shaped::Beta,
            &[("shape1", shape1), ("shape2", shape2)],
        )
    }
}

/// Draws `n` Student's t variates, with the bits of R's `rstream.rt()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_t(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    df: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { fill_shaped(stream, out, n, Shaped::Student, &[("df", df)]) }
}

/// Draws `n` F variates, with the bits of R's `rstream.rf()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_f(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    df1: f64,
    df2: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        fill_shaped(
            stream,
            out,
            n,
            Shaped::Fisher,
            &[("df1", df1), ("df2", df2)],
        )
    }
}

/// Draws `n` Cauchy variates, with the bits of R's `rstream.rcauchy()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_cauchy(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    location: f64,
    scale: f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        fill_shaped(
            stream,
            out,
            n,
            Shaped::Cauchy,
            &[("location", location), ("scale", scale)],
        )
    }
}

/// Draws `n` Dirichlet vectors for the `k` weights in `alpha`, with the bits of R's `rstream.rdirichlet()`.
/// They lie one after another in `out`, which has room for `n * k` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill_dirichlet(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
    alpha: *const f64,
    k: usize,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            // A copy, since `out` may be the same memory.
            let weights = input(alpha, k, "alpha")?.to_vec();
            let dirichlet = Dirichlet::new(&weights, 1)?;
            let out = output(out, n.saturating_mul(k), "out")?;
            stream.source().check_left(out.len())?;
            for block in out.chunks_mut(BLOCK.next_multiple_of(k)) {
                stream.source_mut().fill(block)?;
                dirichlet.invert(block, 0)?;
            }
            Ok(())
        })
    }
}
