package arrayfile

import (
	"errors"
	"io"
)

// readBytes reads n bytes. Beyond a page, its memory grows with the data that really arrives, and not
// with what a header claims.
func readBytes(r io.Reader, n int) ([]byte, error) {
	const page = 1 << 12
	if n <= page {
		data := make([]byte, n)
		got, err := io.ReadFull(r, data)
		if err != nil {
			return nil, errShortRead(err, got, n)
		}
		return data, nil
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(n)))
	if err != nil || len(data) < n {
		return nil, errShortRead(err, len(data), n)
	}
	return data, nil
}

// errShortRead explains a read that gave too few bytes, and ended with err or with nil.
func errShortRead(err error, got, want int) error {
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF) {
		return Malformed("the data is damaged: %v", err)
	}
	return Malformed("the file is truncated: found %d bytes where %d should be", got, want)
}

// readToChecksum reads on past the end of an array, which is when a decompressor
// verifies its checksum.
func readToChecksum(r io.Reader) error {
	const slack = 1 << 16 // the most bytes that it reads, so that padding cannot take any time
	if _, err := io.Copy(io.Discard, io.LimitReader(r, slack)); err != nil {
		return Malformed("the data is damaged or truncated: %v", err)
	}
	return nil
}
