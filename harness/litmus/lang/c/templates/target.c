
#if __SIZEOF_POINTER__ != 8 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "weakspot reads only code for 64-bit, little-endian targets"
#endif
