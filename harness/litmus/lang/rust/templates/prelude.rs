#![allow(arithmetic_overflow, overflowing_literals, unconditional_panic)]

use core::sync::atomic::{Ordering::*, *};

// As in C: it reads the expected value after its operands, and writes it back only on failure.
macro_rules! compare_exchange {
    ($atomic:expr, $method:ident, $expected:expr, $desired:expr, $success:ident, $failure:ident) => { {
        let (atomic, desired, expected) = (&$atomic, $desired, $expected);
        match atomic.$method(expected.read(), desired, $success, $failure) {
            Ok(_) => 1u8,
            Err(found) => {
                expected.write(found);
                0u8
            }
        }
    } };
}
