//! What the vector kernels are made of: arithmetic on sixteen *lanes* of real or complex numbers at once.

pub(crate) mod aligned;

use std::f32::consts::{LN_2, LOG2_E};
use std::ops::{Add, Mul, Sub};

use fearless_simd::{Level, f32x16, i32x16, prelude::*};
use num_complex::Complex32;

pub(crate) const LANES: usize = 16;

const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// Runs a kernel with the best instructions that the processor has.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!($crate::simd::level(), $simd => $body)
    };
}
pub(crate) use vectorised;

#[cfg(not(test))]
pub(crate) fn level() -> Level {
    Level::new()
}

#[cfg(test)]
thread_local! {
    /// Lets a test choose the instructions of every kernel.
    pub(crate) static LEVEL: std::cell::Cell<Level> = std::cell::Cell::new(Level::new());
}

#[cfg(test)]
pub(crate) fn level() -> Level {
    LEVEL.get()
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x16<S>, values: &mut [f32], at: usize) {
    vector.store_slice(&mut values[at..at + LANES]);
}

/// One in the lanes whose index, counted from `at`, is below `end`, and zero in the others.
#[inline(always)]
pub(crate) fn below<S: Simd>(simd: S, at: usize, end: usize) -> f32x16<S> {
    const EDGE: [f32; 2 * LANES] = {
        let mut edge = [0.0; 2 * LANES];
        let mut lane = 0;
        while lane < LANES {
            edge[lane] = 1.0;
            lane += 1;
        }
        edge
    };
    load(simd, &EDGE, LANES - end.saturating_sub(at).min(LANES))
}

/// e to the power `x`, to 1 part in 5000, for `x` within ±80.
#[inline(always)]
pub(crate) fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let power = x * LOG2_E;
    let whole = power.floor();
    let part = power - whole;
    let scale: f32x16<S> = ((whole.to_int::<i32x16<S>>() + EXPONENT_BIAS) << MANTISSA_BITS).bitcast();
    part.mul_add(0.078_024_52, 0.226_067_16).mul_add(part, 0.695_833_56).mul_add(part, 0.999_925_2) * scale
}

/// The natural logarithm of positive `x`, to 0.001.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.bitcast();
    let exponent = ((bits >> MANTISSA_BITS) - EXPONENT_BIAS).to_float::<f32x16<S>>();
    let mantissa: f32x16<S> = ((bits & ((1 << MANTISSA_BITS) - 1)) | (EXPONENT_BIAS << MANTISSA_BITS)).bitcast();
    let part = mantissa - 1.0;
    part.mul_add(0.114_484_35, -0.408_406_7).mul_add(part, 0.987_453_6).mul_add(part, exponent * LN_2)
}

/// The sums of neighbouring lanes: those of `a`, then those of `b`.
#[inline(always)]
pub(crate) fn pair_sums<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    a.unzip_low(b) + a.unzip_high(b)
}

/// The sums of each four neighbouring lanes, vector after vector.
#[inline(always)]
pub(crate) fn quad_sums<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> f32x16<S> {
    pair_sums(pair_sums(a, b), pair_sums(c, d))
}

/// The sum of each vector's lanes.
#[inline(always)]
pub(crate) fn sums<S: Simd>(v: &[f32x16<S>; LANES]) -> f32x16<S> {
    quad_sums([
        quad_sums([v[0], v[1], v[2], v[3]]),
        quad_sums([v[4], v[5], v[6], v[7]]),
        quad_sums([v[8], v[9], v[10], v[11]]),
        quad_sums([v[12], v[13], v[14], v[15]]),
    ])
}

/// Sixteen complex numbers.
#[derive(Clone, Copy)]
pub(crate) struct Phasors<S: Simd> {
    pub(crate) re: f32x16<S>,
    pub(crate) im: f32x16<S>,
}

impl<S: Simd> Phasors<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, value: Complex32) -> Self {
        Self { re: splat(simd, value.re), im: splat(simd, value.im) }
    }

    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self::splat(simd, Complex32::ZERO)
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, re: &[f32], im: &[f32], at: usize) -> Self {
        Self { re: load(simd, re, at), im: load(simd, im, at) }
    }

    /// `first` turned by `radians` from each lane to the next, and the factor that gives the sixteen that follow.
    #[inline(always)]
    pub(crate) fn ramp(simd: S, first: Complex32, radians: f32) -> (Self, Self) {
        let (mut re, mut im) = ([first.re; LANES], [first.im; LANES]);
        let mut turn = Complex32::cis(radians);
        for half in [1, 2, 4, 8] {
            for lane in 0..half {
                Complex32 { re: re[half + lane], im: im[half + lane] } = Complex32::new(re[lane], im[lane]) * turn;
            }
            turn *= turn;
        }
        (Self::load(simd, &re, &im, 0), Self::splat(simd, turn))
    }

    #[inline(always)]
    pub(crate) fn times_conjugate(self, other: Self) -> Self {
        Self { re: self.re.mul_add(other.re, self.im * other.im), im: self.im.mul_sub(other.re, self.re * other.im) }
    }

    /// A quarter turn on.
    #[inline(always)]
    pub(crate) fn turned(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    /// The real part of `times_conjugate`.
    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> f32x16<S> {
        self.re.mul_add(other.re, self.im * other.im)
    }

    #[inline(always)]
    pub(crate) fn power(self) -> f32x16<S> {
        self.dot(self)
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: f32x16<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub(crate) fn plus_scaled(self, other: Self, factor: f32x16<S>) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }

    /// Four times the phase, which takes the modulation off, at the square of the magnitude.
    #[inline(always)]
    pub(crate) fn phase_quadrupled(self) -> Self {
        let squared = self * self;
        (squared * squared).scaled((self.power() + 1e-12).approximate_recip())
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> Complex32 {
        Complex32::new(self.re.reduce_sum(), self.im.reduce_sum())
    }
}

impl<S: Simd> Add for Phasors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Phasors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for Phasors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re.mul_sub(other.re, self.im * other.im), im: self.im.mul_add(other.re, self.re * other.im) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_and_ln_agree_with_the_library() {
        for x in (-600..600).map(|tenths| tenths as f32 / 10.0) {
            let (power, logarithm) = vectorised!(simd => (exp(splat(simd, x))[0], ln(splat(simd, x.exp()))[0]));
            assert!((power / x.exp() - 1.0).abs() < 2e-4, "exp({x}) = {power}");
            assert!((logarithm - x).abs() < 1e-3, "ln(exp({x})) = {logarithm}");
        }
    }
}
