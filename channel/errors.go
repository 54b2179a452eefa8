package channel

import "github.com/onebit-mimo/onebit/internal/check"

// Every package of onebit reports bad arguments with one of these, for use with
// [errors.Is].
var (
	ErrShape    = check.ErrShape    // sizes do not agree
	ErrValue    = check.ErrValue    // a value is nil, not finite or out of range
	ErrTooLarge = check.ErrTooLarge // a size is past a limit, which the error gives
)
