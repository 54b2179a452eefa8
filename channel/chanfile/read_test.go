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

func TestNPYHeaderKeysInAnyOrder(t *testing.T) {
	file, _, err := decode(npy(`{"shape":(1L,2L),"fortran_order":False,"descr":"<f8"}`, 3, 4))
	require.NoError(t, err)
	require.Equal(t, []complex128{3, 4}, file.Matrices[0].Complex().RawCMatrix().Data)
}

func TestAMAT4VariableCanBeLoadedTwice(t *testing.T) {
	var data []byte
	for _, name := range []string{"A\x00", "B\x00"} {
		for _, field := range []uint32{0, 2, 1, 0, 2} { // a real matrix of 2x1 doubles, with a name of two bytes
			data = binary.LittleEndian.AppendUint32(data, field)
		}
		data = append(data, name...)
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(1))
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(2))
	}
	file, _, err := decode(data, chanfile.WithVariable("A,A"))
	require.NoError(t, err)
	require.Equal(t, []complex128{1 + 1i, 2 + 2i}, file.Matrices[0].Complex().RawCMatrix().Data)
}

func TestBadFilesAreRefusedCheaply(t *testing.T) {
	shaped := func(shape string, values ...float64) []byte {
		return npy("{'descr': '<f8', 'fortran_order': False, 'shape': ("+shape+"), }\n", values...)
	}
	hugeMAT := fixtures(t, "complex_big.mat")["complex_big.mat"]
	binary.BigEndian.PutUint32(hugeMAT[168:], math.MaxInt32) // the realizations
	flipped := fixtures(t, "complex_big_v7.mat")["complex_big_v7.mat"]
	flipped[len(flipped)-1] ^= 1
	for _, c := range []struct {
		data []byte
		kind error
		says string
	}{
		{nil, chanfile.ErrFormat, "empty"},
		{[]byte("1,2\n3,4\n"), chanfile.ErrFormat, "not a .npy, .npz or MAT"},
		{fmt.Appendf(nil, "%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), chanfile.ErrFormat, "truncated before its HDF5"},
		{fmt.Appendf(nil, "%-124s\x00\x02IM", "any text"), chanfile.ErrFormat, "not a .npy"},
		{shaped("1000000000, 256, 64"), channel.ErrTooLarge, "limit of 1 GiB"},
		{shaped("4611686018427387904, 4, 4"), channel.ErrTooLarge, "limit of 1 GiB"},
		{hugeMAT, channel.ErrTooLarge, "limit of 1 GiB"},
		{shaped("4000, 256, 64", 1), chanfile.ErrFormat, "truncated"},
		{shaped("2000, 2"), channel.ErrTooLarge, "antennas is 2000, and the limit is 1024"},
		{shaped("-1, 4"), chanfile.ErrFormat, "impossible shape"},
		{shaped("3, 0"), chanfile.ErrFormat, "an array (3x0)"},
		{[]byte("version https://git-lfs.github.com/spec/v1\n"), chanfile.ErrFormat, "git lfs pull"},
		{[]byte("\x80\x04\x95"), chanfile.ErrFormat, "a Python pickle"},
		{[]byte("# Created by Octave 8"), chanfile.ErrFormat, "Octave's text format; save the file with -v7"},
		{[]byte("\n<!DOCTYPE html>"), chanfile.ErrFormat, "a web page"},
		{npy("{'descr': '|O', 'fortran_order': False, 'shape': ()}"), chanfile.ErrFormat, "pickle; save a plain array"},
		{shaped("1, 2", 1, math.NaN()), channel.ErrValue, "realization 0: invalid value: h[0,1] is (NaN"},
		{[]byte("\x93NUMPY\x02\x00\xff\xff\xff\xff"), chanfile.ErrFormat, "header claims"},
		{flipped, chanfile.ErrFormat, "checksum"},
	} {
		_, allocated, err := decode(c.data)
		require.ErrorIs(t, err, c.kind)
		require.ErrorContains(t, err, c.says)
		require.Less(t, allocated, uint64(1<<20), c.says)
	}
	_, err := chanfile.Read(filepath.Join(t.TempDir(), "missing.npy"))
	require.ErrorIs(t, err, fs.ErrNotExist)
	_, err = chanfile.Read(t.TempDir())
	require.ErrorContains(t, err, "not a regular file")
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for _, name := range []string{"complex_C_little_c8.npy", "complex_deflated.npz", "complex_single.mat", "complex_big_v7.mat", "first_v4.mat", "layouts/cell_of_channels.mat", "hdf5/v73.mat"} {
		data := fixtures(t, name)[filepath.Base(name)]
		for n := range data {
			_, err := chanfile.Decode(bytes.NewReader(data), int64(n))
			require.ErrorIs(t, err, chanfile.ErrFormat, "%s cut to %d bytes", name, n)
		}
	}
}

// fuzz checks that no file panics, or takes memory out of proportion to the
// channels that it holds.
func fuzz(f *testing.F, patterns ...string) {
	for _, pattern := range patterns {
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

func FuzzNPY(f *testing.F)  { fuzz(f, "*.npy", "layouts/*.npy") }
func FuzzNPZ(f *testing.F)  { fuzz(f, "*.npz", "layouts/*.npz") }
func FuzzMAT5(f *testing.F) { fuzz(f, "*[^4].mat", "layouts/*.mat") }
func FuzzHDF5(f *testing.F) { fuzz(f, "hdf5/*") }
func FuzzMAT4(f *testing.F) { fuzz(f, "*4.mat") }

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
