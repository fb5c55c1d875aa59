
#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("weakspot reads only code for 64-bit, little-endian targets");
