package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// checksumSize is the bytes of either kind of checksum.
const checksumSize = 4

// checked returns a cursor over n bytes of structure that start with a signature and are
// followed by their checksum. The cursor stands after the signature.
func (f *File) checked(at Address, n int, signature string) *cursor {
	c := f.cursorAt(at, n+checksumSize)
	body := c.part(n)
	body.expect(signature)
	stored := uint32(c.uint(checksumSize))
	if body.err == nil && stored != lookup3(body.whole) {
		body.fail(errChecksum(at))
	}
	return body
}

func errChecksum(at Address) error { return damaged("the structure at %d has a wrong checksum", at) }

// lookup3 returns Bob Jenkins's hash of that name, for little-endian words and a seed of 0.
// It is the checksum of every structure of the 1.8 format.
func lookup3(data []byte) uint32 {
	const blockSize = 12
	start := 0xdeadbeef + uint32(len(data))
	state := [3]uint32{start, start, start}
	for len(data) > 0 {
		var block [blockSize]byte // The last is padded with zeros.
		copied := copy(block[:], data)
		data = data[copied:]
		for i := range state {
			state[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
		if len(data) > 0 {
			mix(&state)
		} else {
			finish(&state)
		}
	}
	return state[2]
}

// mix stirs the three words after each block but the last. They take each role in turn.
func mix(state *[3]uint32) {
	for step, rotation := range [...]int{4, 6, 8, 16, 19, 4} {
		target := &state[step%3]
		next := state[(step+1)%3]
		previous := &state[(step+2)%3]
		*target -= *previous
		*target ^= bits.RotateLeft32(*previous, rotation)
		*previous += next
	}
}

// finish stirs the three words into the last one.
func finish(state *[3]uint32) {
	for step, rotation := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		target := &state[(step+2)%3]
		previous := state[(step+1)%3]
		*target ^= previous
		*target -= bits.RotateLeft32(previous, rotation)
	}
}

// fletcher32 returns Fletcher's checksum of big-endian 16-bit words, the last one padded with
// a zero. Its two sums are in ones' complement, so a multiple of 65535 is 0 only if it is zero.
func fletcher32(data []byte) uint32 {
	var sum, sumOfSums uint32
	for i := 0; i < len(data); i += 2 {
		word := uint32(data[i]) << 8
		if i+1 < len(data) {
			word |= uint32(data[i+1])
		}
		sum = carryRound(sum + word)
		sumOfSums = carryRound(sumOfSums + sum)
	}
	return sumOfSums<<16 | sum
}

// carryRound adds the carry out of 16 bits back in.
func carryRound(v uint32) uint32 { return v&0xffff + v>>16 }
