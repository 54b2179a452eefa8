package chanfile_test

import (
	"fmt"
	"log"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel/chanfile"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

const realizations, antennas, users = chanfile.Realizations, chanfile.Antennas, chanfile.Users

func with(opts ...chanfile.Option) []chanfile.Option { return opts }

func named(name string) []chanfile.Option { return with(chanfile.WithVariable(name)) }

// entry is what testdata/generate_layouts.py writes.
func entry(realization, antenna, user int) complex128 {
	n := float64(100*realization + 10*antenna + user)
	return complex(n, -n-0.5)
}

func TestEveryLayoutGivesTheSameChannels(t *testing.T) {
	for _, c := range []struct {
		file string
		opts []chanfile.Option
		note string // the only one
	}{
		{"layouts/singletons.npy", nil, ""},
		{"layouts/singletons.npy", with(chanfile.WithAxes(realizations, realizations, antennas, chanfile.Tones, users)), ""},
		{"layouts/grid.npy", with(chanfile.WithAxes(realizations, chanfile.Tones, antennas, users)), ""},
		{"layouts/seven_axes.npz", with(chanfile.WithAxes(antennas, users, realizations, realizations)), ""},
		{"layouts/beside_real.npz", nil, ""},
		{"layouts/beside_struct.mat", nil, "WithVariable: results.estimate"},
		{"layouts/struct.mat", nil, ""},
		{"layouts/struct.mat", named("ch"), ""},
		{"layouts/cell_of_channels.mat", nil, ""},
		{"layouts/cell_of_channels.mat", with(chanfile.WithVariable("H"), chanfile.WithAxes(antennas, users)), ""},
		{"layouts/cell_of_stacks.mat", named("H{:}"), ""},
		{"layouts/cell_of_structs.mat", nil, ""},
		{"layouts/struct_array.mat", nil, ""},
		{"layouts/appended.mat", nil, "the last is taken"},
		{"layouts/appended.npy", named("{:}"), ""},
		{"layouts/finder.npz", nil, ""},
		{"layouts/parts_axis.npy", with(chanfile.WithAxes(realizations, chanfile.Parts, antennas, users)), ""},
		{"layouts/parts_variables.npz", nil, "H_real and H_imag are taken"},
		{"layouts/parts_fields.mat", named("H"), ""},
		{"layouts/parts_unmarked.mat", named("a,b"), ""},
		{"layouts/realizations_first.mat", with(chanfile.WithAxes(realizations, antennas, users)), ""},
		{"layouts/user_pool.mat", with(chanfile.WithUsers(3)), "the first 3 of 303 users"},
		{"layouts/blank_channel.npy", nil, "1 of 7 channels are all zeros"},
		{"hdf5/v73.mat", nil, ""},
		{"hdf5/v73_cell.mat", nil, ""},
		{"hdf5/contiguous.h5", nil, ""},
		{"hdf5/dense_attributes.mat", nil, ""},
		{"hdf5/netcdf4.nc", nil, ""},
		{"hdf5/packed.nc", named("re,im"), ""},
		{"hdf5/octave_plain.h5", nil, ""},
		{"hdf5/octave_plain.h5", with(chanfile.WithVariable("H/value"), chanfile.WithAxes(realizations, users, antennas)), ""},
		{"hdf5/octave_plain.h5", with(chanfile.WithAxes(antennas, users, realizations)), "in Octave's order"},
		{"hdf5/octave.h5", with(chanfile.WithVariable("ch.H"), chanfile.WithAxes(antennas, users, realizations)), "in Octave's order"},
		{"hdf5/octave.h5", named("each{:}"), ""},
	} {
		file, err := chanfile.Read("testdata/"+c.file, c.opts...)
		require.NoError(t, err, c.file)
		require.Len(t, file.Matrices, 6, c.file)
		for r, m := range file.Matrices {
			want := make([]complex128, 12)
			for i := range want {
				want[i] = entry(r, i/3, i%3)
			}
			require.Equal(t, mat.NewCDense(4, 3, want), m.Complex(), c.file)
		}
		require.Len(t, file.Notes, min(len(c.note), 1), c.file)
		require.Contains(t, strings.Join(file.Notes, ""), c.note, c.file)
	}
}

func TestDoubtfulReadingsGetANote(t *testing.T) {
	for name, says := range map[string]string{
		"layouts/appended.npy":            "5 more arrays",
		"layouts/parts_unnamed.npy":       "name it parts in WithAxes",
		"layouts/realizations_first.mat":  "only 3 realizations, of 6 antennas and 4 users; if that is wrong, give WithAxes",
		"layouts/real_beside_complex.mat": "H is taken for the channel; to take another, name it with WithVariable: extra.gains",
		"layouts/silent_user.npy":         "a user is all zeros 3 times",
		"first.mat":                       "one channel of 3 antennas and 4 users",
		"real.mat":                        "WithAxes",
	} {
		require.Contains(t, strings.Join(Must(chanfile.Read("testdata/"+name)).Notes, "\n"), says, name)
	}
}

func TestTheWrongArrayIsNeverTaken(t *testing.T) {
	for _, c := range []struct {
		file string
		opts []chanfile.Option
		says string
	}{
		{"layouts/grid.npy", nil, "2x3x4x3, with more than three long axes; say what each is with WithAxes"},
		{"layouts/beside_scalar.mat", nil, "H is 3x4x3x2"},
		{"layouts/beside_lesser.mat", nil, "name one with WithVariable: A (3x4x3x2), pilots (4x3)"},
		{"layouts/beside_pickle.npz", nil, "data is a Python object in a pickle"},
		{"layouts/beside_sparse.mat", nil, "S is a sparse matrix; save full(H)"},
		{"layouts/two_fields.mat", nil, "ch.G (4x3), ch.H (4x3x6)"},
		{"layouts/parts_unmarked.mat", nil, "several variables"},
		{"layouts/grid.npy", with(chanfile.WithAxes(chanfile.Parts, realizations, antennas, users)), "want 2 in a real one"},
		{"layouts/long_vector.mat", nil, "antennas is 2000, and the limit is 1024; see WithAxes"},
		{"layouts/user_pool.mat", nil, "take some with WithUsers"},
		{"layouts/user_pool.mat", with(chanfile.WithUsers(4)), "h[0,3] is (NaN"},
		{"hdf5/scale_offset.h5", nil, "the filter scale-offset, which is not read; load the array with h5py"},
		{"hdf5/external.h5", nil, "H is an external link to the file elsewhere.h5"},
		{"hdf5/unwritten.h5", nil, "only 0 of its 16384000 elements"},
	} {
		_, allocated, err := decode(Must(os.ReadFile("testdata/"+c.file)), c.opts...)
		require.ErrorContains(t, err, c.says, c.file)
		require.Less(t, allocated, uint64(16<<20), c.file)
	}
}

func TestGroupsAreDrawnFromTheUsersThatAreHeard(t *testing.T) {
	file := Must(chanfile.Read("testdata/layouts/silent_user.npy", chanfile.WithGroups(Rand(1), 600, 2)))
	require.Len(t, file.Matrices, 6*600)
	require.Equal(t, 3, file.Silent)
	var drawn [2][3]Mean // in the even realizations and in the odd
	for i, m := range file.Matrices {
		r, h := i/600, m.Complex()
		first, second := int(real(h.At(0, 0)))%10, int(real(h.At(0, 1)))%10
		require.NotEqual(t, first, second)
		require.Equal(t, entry(r, 3, second), h.At(3, 1))
		for u := range 3 {
			drawn[r%2][u].Add(map[bool]float64{true: 1}[u == first])
		}
	}
	for u, want := range []float64{0.5, 0, 0.5} {
		drawn[0][u].Near(t, want)
		drawn[1][u].Near(t, 1.0/3)
	}
	require.Equal(t, 3, Must(chanfile.Read("testdata/layouts/silent_user.npy", chanfile.WithGroups(Rand(1), 1, 3))).Blank)
}

func TestUnitPowerKeepsTheDifferences(t *testing.T) {
	file := Must(chanfile.Read("testdata/hdf5/v73.mat", chanfile.WithUnitPower()))
	power, factor := 0.0, file.Matrices[0].Complex().At(0, 0)/entry(0, 0, 0)
	for r, m := range file.Matrices {
		power += floats.Sum(m.Powers()) / 18
		require.InDelta(t, 0, cmplx.Abs(m.Complex().At(2, 1)-factor*entry(r, 2, 1)), 1e-12)
	}
	require.InDelta(t, 1, power, 1e-12)
}

func ExampleList() {
	variables, err := chanfile.List("testdata/layouts/struct_array.mat")
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range variables {
		fmt.Println(v)
	}
	// Output:
	// s(:).H: 4x3x6 complex float64
	// s(:).snr: 1x1x6 float64
}

func ExampleWithAxes() {
	file, err := chanfile.Read("testdata/layouts/grid.npy", chanfile.WithUsers(2),
		chanfile.WithAxes(chanfile.Realizations, chanfile.Tones, chanfile.Antennas, chanfile.Users))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file)
	fmt.Println(len(file.Matrices), "channels;", file.Notes[0])
	// Output:
	// 2 realizations x 3 tones x 4 antennas x 3 users
	// 6 channels; the first 2 of 3 users are taken; WithUsers takes more, and WithGroups draws them at random
}
