package chanfile_test

import (
	"bytes"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel/chanfile"
)

func TestAWrongChecksumIsAnError(t *testing.T) {
	signatures := regexp.MustCompile("OHDR|OCHK|FRHP|FHIB|FHDB|BTHD|BTIN|BTLF")
	met := map[string]bool{}
	for _, name := range []string{"v18.h5", "dense.h5"} {
		data := fixtures(t, "hdf5/"+name)[name]
		for _, place := range append(signatures.FindAllIndex(data, -1), []int{0, 8}) {
			// The index by order of creation is of no use to a reader, and has the kind 6.
			if bytes.HasPrefix(data[place[0]:], []byte("BT")) && data[place[1]+1] == 6 {
				continue
			}
			damaged := slices.Clone(data)
			damaged[place[1]+24] ^= 1
			_, _, err := decode(damaged)
			require.ErrorIs(t, err, chanfile.ErrFormat)
			require.ErrorContains(t, err, "wrong checksum", "%s at %d", name, place[0])
			met[string(data[place[0]:place[1]])] = true
		}
	}
	require.Len(t, met, 9) // with the superblock

	// This changes the real part of the entry 122.
	data := fixtures(t, "hdf5/fletcher32.h5")["fletcher32.h5"]
	data[bytes.Index(data, []byte("\x00\x00\x00\x00\x00\x80\x5e\x40"))]++
	_, _, err := decode(data)
	require.ErrorContains(t, err, "fletcher32 checksum is wrong")
}
