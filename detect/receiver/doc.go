// Package receiver has a detector and the users' decoders take turns on a block.
package receiver
