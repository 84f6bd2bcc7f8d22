//! The usual cases of arithmetic. Each gives `None` for those that are left to the primitive.

use substep_runtime::Value;

#[inline]
fn of_floats(a: Value, b: Value, operate: impl Fn(f64, f64) -> f64) -> Option<Value> {
    Value::immediate_float(operate(a.as_immediate_float()?, b.as_immediate_float()?))
}

#[inline]
pub fn add(a: Value, b: Value) -> Option<Value> {
    a.fixnum_add(b).or_else(|| of_floats(a, b, |x, y| x + y))
}

#[inline]
pub fn subtract(a: Value, b: Value) -> Option<Value> {
    a.fixnum_subtract(b).or_else(|| of_floats(a, b, |x, y| x - y))
}

#[inline]
pub fn multiply(a: Value, b: Value) -> Option<Value> {
    a.fixnum_multiply(b).or_else(|| of_floats(a, b, |x, y| x * y))
}

#[inline]
pub fn divide(a: Value, b: Value) -> Option<Value> {
    of_floats(a, b, |x, y| x / y).filter(|_| b.as_immediate_float() != Some(0.0))
}

#[inline]
pub fn quotient(a: Value, b: Value) -> Option<Value> {
    a.as_index()?.checked_div(b.as_index()?).map(Value::index)
}

#[inline]
pub fn remainder(a: Value, b: Value) -> Option<Value> {
    a.as_index()?.checked_rem(b.as_index()?).map(Value::index)
}

/// Compares two small integers in one way, or two floats in the other.
#[inline]
pub fn compare(
    (a, b): (Value, Value),
    integers: impl Fn(&i64, &i64) -> bool,
    floats: impl Fn(&f64, &f64) -> bool,
) -> Option<bool> {
    match a.both_fixnums(b) {
        Some((a, b)) => Some(integers(&a, &b)),
        None => Some(floats(&a.as_immediate_float()?, &b.as_immediate_float()?)),
    }
}
