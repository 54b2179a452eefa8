package chanfile_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime/metrics"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
)

// fixtures returns the content of the files that testdata/generate.py wrote.
func fixtures(t testing.TB, pattern string) map[string][]byte {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", pattern))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	files := map[string][]byte{}
	for _, path := range paths {
		files[filepath.Base(path)], err = os.ReadFile(path)
		require.NoError(t, err)
	}
	return files
}

// decode also returns the number of bytes that it allocated.
func decode(data []byte, opts ...chanfile.Option) (chanfile.File, uint64, error) {
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	before := allocated()
	file, err := chanfile.Decode(bytes.NewReader(data), int64(len(data)), opts...)
	return file, allocated() - before, err
}

func npy(header string, values ...float64) []byte {
	data := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	data = append(data, header...)
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func TestEveryEncodingGivesTheSameChannels(t *testing.T) {
	for _, kind := range []string{"complex", "real", "first"} {
		for name, data := range fixtures(t, kind+"*") {
			file, _, err := decode(data)
			require.NoError(t, err, name)
			require.Len(t, file.Matrices, map[string]int{"complex": 2, "real": 2, "first": 1}[kind], name)
			for r, m := range file.Matrices {
				h := m.Complex().RawCMatrix()
				require.Equal(t, [2]int{3, 4}, [2]int{h.Rows, h.Cols}, name)
				for i, got := range h.Data {
					n := float64(100*r + 10*(i/4) + i%4)
					want := complex(n, -n-0.5)
					if kind == "real" {
						want = complex(n, 0)
					}
					require.Equal(t, want, got, name)
				}
			}
		}
	}
}

func TestAxes(t *testing.T) {
	const r, a, u = chanfile.Realizations, chanfile.Antennas, chanfile.Users
	file, err := chanfile.Read("testdata/real_f4.npy", chanfile.WithAxes(u, r, a))
	require.NoError(t, err)
	require.Equal(t, "2 users x 3 realizations x 4 antennas", file.String())
	require.Equal(t, complex(123, 0), file.Matrices[2].Complex().At(3, 1))

	file, err = chanfile.Read("testdata/first.mat", chanfile.WithAxes(r, a))
	require.NoError(t, err)
	require.Equal(t, "H: 3 realizations x 4 antennas", file.String())

	for _, axes := range [][]chanfile.Axis{nil, {u, u}, {a, a, u}, {a, u, 7}} {
		_, err = chanfile.Read("testdata/real.mat", chanfile.WithAxes(axes...))
		require.ErrorIs(t, err, channel.ErrValue)
	}
	_, err = chanfile.Read("testdata/real.mat", chanfile.WithAxes(a, u))
	require.ErrorIs(t, err, channel.ErrShape)
}

func TestSeveralCandidatesAreListed(t *testing.T) {
	for name, data := range fixtures(t, "several*") {
		for _, variable := range []string{"", "H"} {
			_, _, err := decode(data, chanfile.WithVariable(variable))
			require.ErrorIs(t, err, chanfile.ErrFormat, name)
			require.Regexp(t, `uplink \(\dx\dx\d\), downlink`, err.Error())
		}
		file, _, err := decode(data, chanfile.WithVariable("downlink"))
		require.NoError(t, err)
		require.Equal(t, 2-3i, file.Matrices[0].Complex().At(0, 1))
	}
}

func TestBadFilesAreRefusedCheaply(t *testing.T) {
	shaped := func(shape string, values ...float64) []byte {
		return npy("{'descr': '<f8', 'fortran_order': False, 'shape': ("+shape+"), }\n", values...)
	}
	hugeMAT := fixtures(t, "complex_big.mat")["complex_big.mat"]
	binary.BigEndian.PutUint32(hugeMAT[168:], math.MaxInt32) // the realizations
	for name, c := range map[string]struct {
		data []byte
		kind error
		says string
	}{
		"no file":           {kind: chanfile.ErrFormat, says: "empty"},
		"terabytes":         {data: shaped("1000000000, 256, 64"), kind: channel.ErrTooLarge, says: "limit of 1 GiB"},
		"an overflow":       {data: shaped("4611686018427387904, 4, 4"), kind: channel.ErrTooLarge, says: "limit of 1 GiB"},
		"a huge MAT file":   {data: hugeMAT, kind: channel.ErrTooLarge, says: "limit of 1 GiB"},
		"missing data":      {data: shaped("4000, 256, 64", 1), kind: chanfile.ErrFormat, says: "truncated"},
		"too many antennas": {data: shaped("2000, 2"), kind: channel.ErrTooLarge, says: "antennas is 2000, and the limit is 1024"},
		"no values":         {data: shaped("3, 0"), kind: chanfile.ErrFormat, says: "an array (3x0)"},
		"an object alone":   {data: npy(npyHeader("|O", []int{1})), kind: chanfile.ErrFormat, says: "pickle; save a plain array"},
		"a NaN":             {data: shaped("1, 2", 1, math.NaN()), kind: channel.ErrValue, says: "realization 0: invalid value: h[0,1] is (NaN"},
	} {
		t.Run(name, func(t *testing.T) {
			_, allocated, err := decode(c.data)
			require.ErrorIs(t, err, c.kind)
			require.ErrorContains(t, err, c.says)
			require.Less(t, allocated, uint64(1<<20))
		})
	}
	_, err := chanfile.Read(filepath.Join(t.TempDir(), "missing.npy"))
	require.ErrorIs(t, err, fs.ErrNotExist)
}

// FuzzDecode checks that no file panics, or takes memory out of proportion to the
// channels that it holds. Package arrayfile has a target for each format.
func FuzzDecode(f *testing.F) {
	for _, pattern := range []string{"*.np?", "*.mat", "layouts/*", "hdf5/*"} {
		for _, data := range fixtures(f, pattern) {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, allocated, err := decode(data)
		values := 0
		for _, m := range file.Matrices {
			antennas, users := m.Dims()
			values += antennas * users
		}
		require.Equal(t, err == nil, values > 0)
		require.Less(t, allocated, uint64(16<<20+4096*len(data)+256*values))
	})
}

func ExampleRead() {
	file, err := chanfile.Read("testdata/complex_v7.mat")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(file)
	fmt.Println(file.Matrices[1].Complex().At(2, 3))
	// Output:
	// H: 3 antennas x 4 users x 2 realizations
	// (123-123.5i)
}
