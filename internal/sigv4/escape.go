package sigv4

// The characters A-Z, a-z, 0-9 and "-._~", as one bit for each ASCII code.
const (
	unreservedLow  = 1<<'-' | 1<<'.' | (1<<10-1)<<'0'
	unreservedHigh = (1<<26-1)<<('A'-64) | 1<<('_'-64) | (1<<26-1)<<('a'-64) | 1<<('~'-64)
)

func isUnreserved(c byte) bool {
	return (uint64(1)<<c)&unreservedLow|(uint64(1)<<(c-64))&unreservedHigh != 0
}

func appendPercent(dst []byte, c byte) []byte {
	const digits = "0123456789ABCDEF"
	return append(dst, '%', digits[c>>4], digits[c&15])
}

// AppendEscaped appends text with all but the unreserved characters percent-encoded.
func AppendEscaped(dst []byte, text string) []byte { return appendEscaped(dst, text, false) }

// AppendEscapedPath is AppendEscaped, but keeps slashes.
func AppendEscapedPath(dst []byte, text string) []byte { return appendEscaped(dst, text, true) }

func appendEscaped(dst []byte, text string, keepSlash bool) []byte {
	plain := 0
	for i := range len(text) {
		if c := text[i]; !isUnreserved(c) && (c != '/' || !keepSlash) {
			dst = appendPercent(append(dst, text[plain:i]...), c)
			plain = i + 1
		}
	}
	return append(dst, text[plain:]...)
}

// appendReescaped appends one name or value of a query, whatever way it was escaped, as AppendEscaped would.
func appendReescaped(dst []byte, text string) []byte {
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '+':
			c = ' '
		case c == '%' && i+2 < len(text) && unhex(text[i+1])|unhex(text[i+2]) < 16:
			c = unhex(text[i+1])<<4 | unhex(text[i+2])
			i += 2
		}
		if isUnreserved(c) {
			dst = append(dst, c)
		} else {
			dst = appendPercent(dst, c)
		}
	}
	return dst
}

// unhex returns the value of a hex digit, or 255.
func unhex(c byte) byte {
	switch {
	case c-'0' < 10:
		return c - '0'
	case (c|0x20)-'a' < 6:
		return (c | 0x20) - 'a' + 10
	}
	return 255
}
