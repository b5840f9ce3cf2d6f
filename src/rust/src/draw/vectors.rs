//! Categories, and multinomial, Dirichlet and multivariate normal vectors. R code has checked their shapes.

use super::counts::Counts;
use super::input::{Input, with_room};
use super::variates::variate_count;
use crate::r::{Number, Owned, Result, Value, Vector, symbol};
use rstreamrs_core::bulk::BLOCK;
use rstreamrs_core::variates::categorical::{ByRow, Shared, check_prob};
use rstreamrs_core::variates::counts::Family;
use rstreamrs_core::variates::multinormal::Factor;
use rstreamrs_core::variates::{Continuous, Dirichlet};
use rstreamrs_core::{Error, interrupt};

/// The rows of `weights`: 1 for a vector, or one for each of the `n` things that are drawn.
fn rows_of(weights: Value, name: &str, n: usize, things: &str) -> Result<usize> {
    match weights.attribute(symbol!(c"dim")).integers() {
        None | Some([_] | [1, _]) => Ok(1),
        Some(&[rows, columns]) if rows as usize == n && columns > 0 => Ok(n),
        _ => Err(Error::Invalid(format!(
            "`{name}` must be a vector, or a matrix with a row for each of the {n} {things}."
        ))),
    }
}

pub fn categories(stream: Value, n: Value, prob: Value) -> Result<Owned> {
    let (n, weights) = (variate_count(n)?, prob.numbers("prob")?);
    let rows = rows_of(prob, "prob", n, "values")?;
    if weights.len() / rows.max(1) > i32::MAX as usize {
        return Err(prob.refuse("prob", "of fewer than 2^31 categories"));
    }
    let shared = (rows == 1).then(|| Shared::new(&weights)).transpose()?;
    let by_row = ByRow {
        weights: &weights,
        rows,
    };
    if shared.is_none() && !Input::is_direct(stream) {
        // Any other stream moves as soon as it is asked.
        by_row.check(0..rows)?;
    }
    Input::with(stream, n, |input| {
        let mut result = Vector::<i32>::new(n, "n")?;
        input.draw(result.values(), true, |fill, offset, block| {
            with_room(block.len(), |uniforms| {
                fill(uniforms)?;
                let Some(shared) = &shared else {
                    return by_row.categories(uniforms, block, offset);
                };
                block
                    .iter_mut()
                    .zip(uniforms)
                    .for_each(|(slot, u)| *slot = shared.category(*u));
                Ok(())
            })
        })?;
        Ok(result.finish())
    })
}

/// The length of `n` vectors, whose number must be a dimension of a matrix.
fn matrix_length(n: Value, each: usize) -> Result<(usize, usize)> {
    let count = n.length("n")?;
    let length = count
        .checked_mul(each)
        .filter(|&length| length <= 1 << 52 && count <= i32::MAX as usize);
    Ok((
        count,
        length.ok_or_else(|| n.refuse("n", "small enough for a matrix"))?,
    ))
}

/// Each count but the last is a binomial of what the earlier ones have left, from one uniform.
pub fn multinomials(stream: Value, n: Value, size: Value, prob: Value) -> Result<Owned> {
    let (size, weights) = (
        size.bounded("size", 0, i32::MAX as u64)? as f64,
        prob.numbers("prob")?,
    );
    check_prob(&weights)?;
    let (categories, steps) = (weights.len(), weights.len() - 1);
    let (count, length) = matrix_length(n, categories)?;
    let (mut chances, mut rest) = (weights.into_owned(), 0.0);
    for chance in chances.iter_mut().rev() {
        *chance = chance.max(0.0);
        rest += *chance;
        *chance = if rest > 0.0 { *chance / rest } else { 0.0 };
    }
    let mut result = Vector::<i32>::new(length, "n")?;
    Input::with(stream, count * steps, |input| {
        let batch = (8 * BLOCK / categories).clamp(1, BLOCK);
        for vectors in result.values().chunks_mut(batch * categories) {
            let count = vectors.len() / categories;
            with_room(count * (steps + 3), |room| {
                let (all, room) = room.split_at_mut(count * steps);
                let (left, room) = room.split_at_mut(count);
                let (uniforms, drawn) = room.split_at_mut(count);
                input.fill(all)?;
                left.fill(size);
                for j in 0..categories {
                    if j < steps {
                        uniforms
                            .iter_mut()
                            .zip(all[j..].iter().step_by(steps))
                            .for_each(|(slot, &u)| *slot = u);
                        Counts(Family::Binomial, [left, &chances[j..=j]])
                            .invert(uniforms, drawn, 0)?;
                    } else {
                        drawn.copy_from_slice(left);
                    }
                    for (i, &x) in drawn.iter().enumerate() {
                        vectors[i * categories + j] = i32::whole(x);
                        left[i] -= x;
                    }
                }
                interrupt::check()
            })?;
        }
        Ok(())
    })?;
    Ok(result.finish())
}

pub fn dirichlets(stream: Value, n: Value, alpha: Value) -> Result<Owned> {
    let (weights, rows) = (
        alpha.numbers("alpha")?,
        rows_of(alpha, "alpha", n.length("n")?, "vectors")?,
    );
    if rows == 0 {
        return Ok(Vector::<f64>::new(0, "n")?.finish());
    }
    let dirichlet = Dirichlet::new(&weights, rows)?;
    let size = dirichlet.size();
    let (count, length) = matrix_length(n, size)?;
    let mut result = Vector::<f64>::new(length, "n")?;
    Input::with(stream, length, |input| {
        let batch = BLOCK.div_ceil(size);
        for first in (0..count).step_by(batch) {
            interrupt::check()?;
            with_room(batch.min(count - first) * size, |values| {
                input.fill(values)?;
                dirichlet.invert(values, first)?;
                for (vector, row) in values.chunks(size).zip(first..) {
                    let slots = result.values()[row..].iter_mut().step_by(count);
                    slots.zip(vector).for_each(|(slot, &x)| *slot = x);
                }
                Ok(())
            })?;
        }
        Ok(())
    })?;
    Ok(result.finish())
}

pub fn multinormals(stream: Value, n: Value, mean: Value, sigma: Value) -> Result<Owned> {
    let (mean, sigma_numbers) = (mean.numbers("mean")?, sigma.numbers("sigma")?);
    let size = mean.len();
    if size == 0 || size.checked_mul(size) != Some(sigma_numbers.len()) {
        return Err(sigma.refuse("sigma", "a square matrix that suits `mean`"));
    }
    let (count, length) = matrix_length(n, size)?;
    let factor = Factor::new(&sigma_numbers, size)?;
    let mut result = Vector::<f64>::new(length, "n")?;
    Input::with(stream, length, |input| {
        let batch = (BLOCK / size).max(64);
        with_room(2 * batch.min(count) * size, |room| {
            for first in (0..count).step_by(batch) {
                let values = batch.min(count - first) * size;
                let (normals, room) = room[..2 * values].split_at_mut(values);
                input.fill(normals)?;
                Continuous::Normal.invert(normals, &[0.0], &[1.0], 0);
                factor.transform(normals, room, &mean, result.values(), first);
                if first > 0 {
                    interrupt::check()?;
                }
            }
            Ok(())
        })
    })?;
    Ok(result.finish())
}
