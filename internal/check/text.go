package check

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
)

// UTF16Order returns the byte order of text that starts with head, or nil if it is not UTF-16. Text
// without a byte-order mark must start with a Latin character.
func UTF16Order(head []byte) binary.ByteOrder {
	if len(head) < 2 {
		return nil
	}
	first, second := head[0], head[1]
	switch {
	case first == 0xff && second == 0xfe: // a byte-order mark
		return binary.LittleEndian
	case first == 0xfe && second == 0xff:
		return binary.BigEndian
	case first != 0 && second == 0: // a Latin character, whose high byte is zero
		return binary.LittleEndian
	case first == 0 && second != 0:
		return binary.BigEndian
	}
	return nil
}

// PlainText returns data as UTF-8 with Unix line ends and no byte-order mark. It
// takes UTF-8 and UTF-16, and any line ends.
func PlainText(data []byte) []byte {
	if order := UTF16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		data = []byte(string(utf16.Decode(units)))
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
}
