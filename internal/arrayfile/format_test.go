package arrayfile_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// fixtures is the folder of the files that NumPy, SciPy, h5py, netCDF4 and Octave wrote, and of the scripts that
// had them do so. Realization r, antenna a and user u have n - (n + 0.5)j, where n = 100r + 10a + u.
const fixtures = "../../channel/chanfile/testdata/"

func fixture(name string) []byte { return Must(os.ReadFile(fixtures + name)) }

func open(data []byte) (*arrayfile.Catalog, error) {
	return arrayfile.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

// largest is a Chooser.
func largest(variables []*arrayfile.Variable) (*arrayfile.Variable, error) {
	return slices.MaxFunc(variables, func(a, b *arrayfile.Variable) int { return cmp.Compare(a.Len(), b.Len()) }), nil
}

// load returns a variable of a file, and its values in the order in which they are stored.
func load(data []byte, name string) (*arrayfile.Variable, []complex128, error) {
	catalog, err := open(data)
	if err != nil {
		return nil, nil, err
	}
	v, err := catalog.Named(name, largest)
	if err != nil {
		return nil, nil, err
	}
	stored := arrayfile.NewComplexValues(int(v.Len()))
	if err := v.Load(stored.Store); err != nil {
		return nil, nil, err
	}
	values := make([]complex128, int(v.Len()))
	for i := range values {
		values[i] = stored.At(i)
	}
	return v, values, nil
}

// requireChannels requires that a variable is described as given, and holds the fixtures' values. The
// letters r, a and u say what its axes count.
func requireChannels(t *testing.T, file, name, described, axes string) {
	t.Helper()
	v, got, err := load(fixture(file), name)
	require.NoError(t, err)
	require.Equal(t, described, v.String())

	weights := map[byte]int{'r': 100, 'a': 10, 'u': 1}
	shape, letters := slices.Clone(v.Shape), []byte(axes)
	if !v.ColumnMajor { // The fastest axis is to come first.
		slices.Reverse(shape)
		slices.Reverse(letters)
	}
	want := make([]complex128, len(got))
	for place := range want {
		n, rest := 0.0, place
		for axis, length := range shape {
			n += float64(rest % length * weights[letters[axis]])
			rest /= length
		}
		want[place] = complex(n, 0)
		if v.Complex {
			want[place] = complex(n, -n-0.5)
		}
	}
	require.Equal(t, want, got)
}

func TestEveryEncodingGivesTheSameValues(t *testing.T) {
	const (
		npy128 = "an array: 2x3x4 complex float64"
		npy64  = "an array: 2x3x4 complex float32"
		mat    = "H: 3x4x2 complex float64"
	)
	for file, c := range map[string]struct{ name, described, axes string }{
		"complex_C_little_c16.npy":  {"", npy128, "rau"},
		"complex_C_big_c16.npy":     {"", npy128, "rau"},
		"complex_F_little_c16.npy":  {"", npy128, "rau"},
		"complex_F_big_c16.npy":     {"", npy128, "rau"},
		"complex_C_little_c8.npy":   {"", npy64, "rau"},
		"complex_C_big_c8.npy":      {"", npy64, "rau"},
		"complex_F_little_c8.npy":   {"", npy64, "rau"},
		"complex_F_big_c8.npy":      {"", npy64, "rau"},
		"complex_version2.npy":      {"", npy128, "rau"},
		"complex_version3.npy":      {"", npy128, "rau"},
		"real_f4.npy":               {"", "an array: 2x3x4 float32", "rau"},
		"real_i2.npy":               {"", "an array: 2x3x4 int16", "rau"},
		"complex_stored.npz":        {"H", "H: 2x3x4 complex float64", "rau"},
		"complex_deflated.npz":      {"H", "H: 2x3x4 complex float64", "rau"},
		"layouts/finder.npz":        {"H", "H: 6x4x3 complex float64", "rau"},
		"first_v4.mat":              {"H", "H: 3x4 complex float64", "au"},
		"complex_v6.mat":            {"H", mat, "aur"},
		"complex_v7.mat":            {"H", mat, "aur"},
		"complex_big.mat":           {"H", mat, "aur"},
		"complex_big_v7.mat":        {"H", mat, "aur"},
		"complex_single.mat":        {"H", "H: 3x4x2 complex float32", "aur"},
		"real.mat":                  {"H", "H: 3x4x2 float64", "aur"},
		"hdf5/v73.mat":              {"H", "H: 4x3x6 complex float64", "aur"},
		"hdf5/dense_attributes.mat": {"A", "A: 4x3x6 complex float64", "aur"},
		"hdf5/big_endian.h5":        {"run/H", "run/H: 6x4x3 complex float32", "rau"},
		"hdf5/netcdf4.nc":           {"H", "H: 6x4x3 complex float64", "rau"},
		"hdf5/packed.nc":            {"re", "re: 6x4x3 int16", "rau"},
		"hdf5/octave_plain.h5":      {"H", "H: 4x3x6 complex float64", "aur"},
	} {
		t.Run(file, func(t *testing.T) { requireChannels(t, file, c.name, c.described, c.axes) })
	}
}

func npy(dictionary, data string) []byte {
	start := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(dictionary)))
	return append(start, dictionary+data...)
}

func npyOf(dtype, shape, data string) []byte {
	return npy(fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, shape), data)
}

func TestUnusualNumbersKeepTheirValues(t *testing.T) {
	// Two real matrices of MAT v4, each of 2x1 bytes with a name of two bytes.
	header4 := Must(binary.Append(nil, binary.LittleEndian, []uint32{50, 2, 1, 0, 2}))
	mat4 := slices.Concat(header4, []byte("A\x00\x01\x02"), header4, []byte("B\x00\x03\x04"))
	for name, c := range map[string]struct {
		data     []byte
		variable string
		want     []complex128
	}{
		"half floats": {
			data: npyOf(">f2", "5,", "\x3c\x00\xc1\x00\x00\x01\x7b\xff\xfc\x00"),
			want: []complex128{1, -2.5, 0x1p-24, 65504, complex(math.Inf(-1), 0)},
		},
		"signed bytes":                {data: npyOf("|i1", "2,", "\x80\x7f"), want: []complex128{-128, 127}},
		"a signed word":               {data: npyOf("<i4", "", "\xfe\xff\xff\xff"), want: []complex128{-2}},
		"an unsigned top bit":         {data: npyOf(">u8", "", "\x80\x00\x00\x00\x00\x00\x00\x00"), want: []complex128{1 << 63}},
		"booleans":                    {data: npyOf("|b1", "2,", "\x01\x00"), want: []complex128{1, 0}},
		"Python 2, keys in any order": {data: npy(`{"shape":(1L,2L),"fortran_order":False,"descr":"|u1"}`, "\x03\x04"), want: []complex128{3, 4}},
		"two variables of MAT v4":     {data: mat4, variable: "A,B", want: []complex128{1 + 3i, 2 + 4i}},
		"one of them loaded twice":    {data: mat4, variable: "A,A", want: []complex128{1 + 1i, 2 + 2i}},
	} {
		t.Run(name, func(t *testing.T) {
			_, got, err := load(c.data, c.variable)
			require.NoError(t, err)
			require.Equal(t, c.want, got)
		})
	}
}

// allocatedBy is Allocated without its collections of garbage, which would take most of a fuzzer's time.
func allocatedBy(call func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestABadFileIsRefusedCheaply(t *testing.T) {
	flipped := fixture("complex_big_v7.mat")
	flipped[len(flipped)-1] ^= 1
	for name, c := range map[string]struct {
		data           []byte
		variable, says string
	}{
		"nothing":               {says: "the file is empty"},
		"text":                  {data: []byte("1,2\n3,4\n"), says: "this is text"},
		"a MAT v7.3 header":     {data: fmt.Appendf(nil, "%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), says: "truncated before its HDF5"},
		"a header of no format": {data: fmt.Appendf(nil, "%-124s\x00\x02IM", "any text"), says: "not a .npy"},
		"a pointer of Git LFS":  {data: []byte("version https://git-lfs.github.com/spec/v1\n"), says: "git lfs pull"},
		"a pickle":              {data: []byte("\x80\x04\x95"), says: "a Python pickle"},
		"Octave's text":         {data: []byte("# Created by Octave 8"), says: "Octave's text format; save the file with -v7"},
		"a web page":            {data: []byte("\n<!DOCTYPE html>"), says: "a web page"},
		"PyTorch":               {data: fixture("layouts/torch.npz"), says: "PyTorch"},
		"classic netCDF":        {data: fixture("hdf5/classic.nc"), says: "a classic netCDF file"},
		"a huge header":         {data: []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff"), says: "header claims"},
		"a negative length":     {data: npyOf("<f8", "-1, 4", ""), says: "impossible shape"},
		"missing data":          {data: npyOf("<f8", "4000, 256, 64", "12345678"), says: "truncated"},
		"an object of Python":   {data: npyOf("|O", "", ""), says: "pickle; save a plain array"},
		"a wrong checksum":      {data: flipped, variable: "H", says: "checksum"},
		"a sparse matrix":       {data: fixture("layouts/beside_sparse.mat"), variable: "S", says: "S is a sparse matrix; save full(H)"},
		"a sparse one, Octave":  {data: fixture("hdf5/octave.h5"), variable: "sparse_one", says: "a sparse matrix"},
		"an unknown filter":     {data: fixture("hdf5/scale_offset.h5"), variable: "H", says: "which is not read; load the array with h5py"},
		"an external link":      {data: fixture("hdf5/external.h5"), variable: "H", says: "H is an external link to the file elsewhere.h5"},
		"a group in itself":     {data: fixture("hdf5/cycle.h5"), says: "a/b/up points back"},
		"the same in HDF5 1.8":  {data: fixture("hdf5/cycle_v18.h5"), says: "a/b/up points back"},
		"a cell in itself":      {data: fixture("hdf5/cycle.mat"), says: "c{1} points back"},
		"a million paths":       {data: fixture("hdf5/doubling.h5"), says: "point back into each other"},
	} {
		t.Run(name, func(t *testing.T) {
			var err error
			allocated := allocatedBy(func() { _, _, err = load(c.data, c.variable) })
			Refused(t, arrayfile.ErrFormat, c.says, err)
			require.Less(t, allocated, min(16<<20, 1<<20+1024*len(c.data)))
		})
	}
	_, _, err := load(fixture("layouts/too_deep.mat"), "deep")
	Refused(t, check.ErrTooLarge, "the depth of structs, cells and groups is 33, and the limit is 32", err)
	_, _, err = load(fixture("hdf5/packed.nc"), "unfinished")
	Refused(t, check.ErrValue, "24 values of unfinished are netCDF's fill value", err)
	require.ErrorIs(t, Err(arrayfile.FromPath(fixtures+"missing.npy", arrayfile.Open)), fs.ErrNotExist)
	require.ErrorContains(t, Err(arrayfile.FromPath(fixtures, arrayfile.Open)), "not a regular file")
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for file, variable := range map[string]string{
		"complex_C_little_c8.npy":      "",
		"complex_deflated.npz":         "H",
		"complex_single.mat":           "H",
		"complex_big_v7.mat":           "H",
		"first_v4.mat":                 "H",
		"layouts/cell_of_channels.mat": "H",
		"hdf5/v73.mat":                 "H",
	} {
		t.Run(file, func(t *testing.T) {
			data := fixture(file)
			for n := range data {
				_, _, err := load(data[:n], variable)
				require.ErrorIs(t, err, arrayfile.ErrFormat, "cut to %d bytes", n)
			}
		})
	}
}

// fuzz checks that no file panics, gives a value outside its array, or takes memory out of proportion to its size.
func fuzz(f *testing.F, patterns ...string) {
	for _, pattern := range patterns {
		paths := Must(filepath.Glob(fixtures + pattern))
		require.NotEmpty(f, paths)
		for _, path := range paths {
			f.Add(Must(os.ReadFile(path)))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		const mostVariables, mostValues = 8, 1 << 26 // A caller of Load has limits of its own.
		allocated := allocatedBy(func() {
			catalog, err := open(data)
			if err != nil {
				return
			}
			variables := arrayfile.Filter(catalog.Outline(), func(v *arrayfile.Variable) bool {
				return v.Loadable() && v.Problem == nil && v.Len() <= mostValues
			})
			for _, v := range variables[:min(len(variables), mostVariables)] {
				_ = v.Load(func(_ arrayfile.Part, first int, values []float64) {
					if first < 0 || first+len(values) > int(v.Len()) {
						t.Fatalf("%v gave %d values from %d on", v, len(values), first)
					}
				})
			}
		})
		require.Less(t, allocated, 16<<20+4096*len(data))
	})
}

func FuzzNPY(f *testing.F)  { fuzz(f, "*.npy", "layouts/*.npy") }
func FuzzNPZ(f *testing.F)  { fuzz(f, "*.npz", "layouts/*.npz") }
func FuzzMAT4(f *testing.F) { fuzz(f, "*4.mat") }
func FuzzMAT5(f *testing.F) { fuzz(f, "*[^4].mat", "layouts/*.mat") }
func FuzzHDF5(f *testing.F) { fuzz(f, "hdf5/*") }
