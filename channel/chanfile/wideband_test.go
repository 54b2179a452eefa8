package chanfile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

const tones, taps, paths = chanfile.Tones, chanfile.Taps, chanfile.Paths

// each returns the values of an array in the order of rows, given the value at each index.
func each[T any](shape []int, at func(index []int) T) (values []T) {
	index := make([]int, len(shape))
	for axis := 0; axis >= 0; {
		values = append(values, at(index))
		for axis = len(shape) - 1; axis >= 0; axis-- {
			index[axis] = (index[axis] + 1) % shape[axis]
			if index[axis] > 0 {
				break
			}
		}
	}
	return values
}

func npyHeader(descr string, shape []int) string {
	text := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ",")
	return fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s,)}", descr, text)
}

func realArray(shape []int, at func(index []int) float64) []byte {
	return npy(npyHeader("<f8", shape), each(shape, at)...)
}

func complexArray(shape []int, at func(index []int) complex128) []byte {
	var parts []float64
	for _, v := range each(shape, at) {
		parts = append(parts, real(v), imag(v))
	}
	return npy(npyHeader("<c16", shape), parts...)
}

// rays returns an .npz file of gains a and delays tau.
func rays(gains, delays []byte) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i, name := range []string{"a.npy", "tau.npy"} {
		Must(Must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write([][]byte{gains, delays}[i]))
	}
	Check(archive.Close())
	return out.Bytes()
}

func gain(realization, path, antenna, user int) complex128 {
	return cmplx.Rect(1/float64(1+path), float64(7*realization+5*path+3*antenna+user))
}

func TestPathsGiveTheResponseOfTheirExactDelays(t *testing.T) {
	const count, spacing = 6, 30e3
	shape := []int{2, 1, 4, 3, 5} // as Sionna has it: realizations, receivers, antennas, users, paths
	axes := chanfile.WithAxes(realizations, antennas, users, paths)
	gains := complexArray(shape, func(i []int) complex128 { return gain(i[0], i[4], i[2], i[3]) })
	for _, c := range []struct {
		shape   []int
		depends [3]float64 // on the realization, the antenna and the user
	}{
		{shape, [3]float64{1, 1, 1}},
		{[]int{2, 1, 3, 5}, [3]float64{1, 0, 1}},
		{[]int{1, 1, 4, 1, 5}, [3]float64{0, 1, 0}},
		{[]int{2, 5}, [3]float64{1, 0, 0}},
		{[]int{5}, [3]float64{}},
	} {
		delay := func(r, p, a, u int) float64 {
			return 1e-7 * (3.3*float64(p) + floats.Dot(c.depends[:], []float64{1.7 * float64(r), 0.1 * float64(a), 0.9 * float64(u)}))
		}
		delays := realArray(c.shape, func(index []int) float64 {
			byLength := map[int]int{} // Each long axis has a length of its own.
			for axis, i := range index {
				byLength[c.shape[axis]] = i
			}
			return delay(byLength[2], byLength[5], byLength[4], byLength[3])
		})
		file, _, err := decode(rays(gains, delays), axes, chanfile.WithDelays("tau", count, spacing), chanfile.WithWideband(), chanfile.WithUsers(2))
		require.NoError(t, err, c.shape)
		require.Len(t, file.Notes, 1) // that 2 users are taken
		require.Equal(t, []int{count, count, 2 * count}, []int{file.Depth, file.Tones, len(file.Matrices)})
		for i, h := range file.Matrices {
			frequency := []float64{0, 1, 2, -3, -2, -1}[i%count] * spacing
			for entry, got := range h.Complex().RawCMatrix().Data {
				r, a, u, want := i/count, entry/2, entry%2, 0i
				for p := range 5 {
					want += gain(r, p, a, u) * cmplx.Exp(complex(0, -2*math.Pi*frequency*delay(r, p, a, u)))
				}
				require.InDelta(t, 0, cmplx.Abs(got-want), 1e-14, c.shape)
			}
		}
	}
}

func TestPathsThatArePaddingOrDoubtfulOrWrong(t *testing.T) {
	axes, delays := chanfile.WithAxes(realizations, paths, antennas), chanfile.WithDelays("tau", 4, 30e3)
	file := func(padding complex128, delayShape []int, late float64) []byte {
		gains := complexArray([]int{3, 2, 3}, func(i []int) complex128 { return []complex128{1, padding}[i[1]] })
		return rays(gains, realArray(delayShape, func(i []int) float64 { return late * float64(i[slices.Index(delayShape, 2)]) }))
	}
	for _, padded := range [][]byte{file(0, []int{2}, -1), rays(
		complexArray([]int{1, 2, 3}, func(i []int) complex128 { return []complex128{1, cmplx.NaN()}[i[1]] }),
		realArray([]int{2}, func(i []int) float64 { return []float64{0, math.NaN()}[i[0]] }),
	)} {
		flat, _, err := decode(padded, axes, delays)
		require.NoError(t, err)
		require.Equal(t, 1, flat.Depth) // Each tone is a flat channel.
		require.Equal(t, []complex128{1, 1, 1}, flat.Matrices[3].Complex().RawCMatrix().Data)
	}

	square := rays(complexArray([]int{3, 3, 2}, func([]int) complex128 { return 1i }), realArray([]int{3, 2}, func([]int) float64 { return 0 }))
	doubtful, _, err := decode(square, chanfile.WithAxes(antennas, realizations, paths), delays)
	require.NoError(t, err)
	require.Contains(t, doubtful.Notes[0], "the delays are taken for 3 realizations x 2 paths")

	asTaps, _, err := decode(file(1, []int{2}, 1e-9), chanfile.WithAxes(realizations, taps, antennas))
	require.NoError(t, err)
	require.Contains(t, asTaps.Notes[0], "name the axis paths, and give WithDelays")

	for says, c := range map[string]struct {
		data []byte
		opts []chanfile.Option
	}{
		"the delays must be in seconds": {file(1, []int{2}, 300), with(axes, delays)},
		"its delay is NaN":              {file(1, []int{2}, math.NaN()), with(axes, delays)},
		"tau: 2x4 float64, want":        {file(1, []int{2, 4}, 0), with(axes, delays)},
		"paths need WithDelays":         {file(1, []int{2}, 0), with(axes)},
		"WithDelays needs paths":        {file(1, []int{2}, 0), with(delays)},
		"want real numbers":             {file(1, []int{2}, 0), with(axes, chanfile.WithDelays("a", 4, 30e3))},
		"WithCentredTones needs tones":  {file(1, []int{2}, 0), with(axes, delays, chanfile.WithCentredTones())},
	} {
		_, _, err := decode(c.data, c.opts...)
		require.ErrorContains(t, err, says)
	}
}

// response returns a file of one path that comes between two samples, with tone 0 first or centred.
func response(count int, centred bool, empty func(frequency int) bool) []byte {
	return complexArray([]int{2, count, 3}, func(i []int) complex128 {
		frequency := (i[1]+count/2)%count - count/2
		if centred {
			frequency = i[1] - count/2
		}
		if empty(frequency) {
			return 0
		}
		return cmplx.Rect(5, float64(i[0]+i[2])-2*math.Pi*1.5*float64(frequency)/float64(count))
	})
}

func TestTonesInEitherOrderAndEmptyOnes(t *testing.T) {
	axes := chanfile.WithAxes(realizations, tones, antennas)
	for _, count := range []int{64, 63} {
		for wantEmpty, empty := range map[int]func(int) bool{
			0:          func(int) bool { return false },
			count - 52: func(frequency int) bool { return frequency == 0 || max(frequency, -frequency) > 26 },
		} {
			read := func(stored bool, order chanfile.Option) chanfile.File {
				file, _, err := decode(response(count, stored, empty), axes, order, chanfile.WithUnitPower())
				require.NoError(t, err)
				return file
			}
			want := read(false, chanfile.WithWideband())
			require.Equal(t, want, read(true, chanfile.WithCentredTones()))
			require.Len(t, want.Empty, wantEmpty)
			require.Len(t, want.Notes, min(wantEmpty, 1))
			require.InDelta(t, 1, want.Matrices[1].Powers()[0], 1e-12)
			require.Len(t, Must(want.Taps()), 2)

			require.Contains(t, fmt.Sprint(read(true, chanfile.WithWideband()).Notes), "give WithCentredTones")
			require.Contains(t, fmt.Sprint(read(false, chanfile.WithCentredTones()).Notes), "leave out WithCentredTones")
		}
	}
}

func TestSignsAreUnlikeChannels(t *testing.T) {
	for low, noted := range map[float64]bool{0: true, -1: true, 0.5: false} {
		rng := Rand(1)
		file, _, err := decode(realArray([]int{30, 8, 3}, func([]int) float64 { return []float64{low, 1}[rng.IntN(2)] }))
		require.NoError(t, err)
		require.Equal(t, noted, strings.Contains(fmt.Sprint(file.Notes), "outputs of a 1-bit receiver"))
	}
}

func TestUnlikelyAxesOfAMATFileGetANote(t *testing.T) {
	for name, noted := range map[string]bool{
		"s100x3x32": true, "s1x100x3x36": true, "s10x1x64": true, "s64x4x32": true, "s1x8x3x64": true,
		"s16x16x100": false, "s8x3x24": false, "s64x8x1000": false, "s10x3x100": true,
	} {
		file := Must(chanfile.Read("testdata/layouts/shapes.mat", chanfile.WithVariable(name)))
		require.Equal(t, noted, strings.Contains(fmt.Sprint(file.Notes), "give WithAxes"), name)
	}
}

func TestAxesAreNeverOverridden(t *testing.T) {
	file := Must(chanfile.Read("testdata/first.mat", chanfile.WithAxes(realizations, antennas, users)))
	require.Equal(t, "H: 3 realizations x 4 antennas", file.String())
	require.Len(t, file.Matrices, 3)
	require.Contains(t, file.Notes[0], "its last, users, is taken to have length 1")

	file = Must(chanfile.Read("testdata/first.mat", chanfile.WithAxes(antennas, users, taps)))
	require.Equal(t, [][]*channel.Matrix{file.Matrices}, Must(file.Taps()))

	// NumPy drops no axis, so this can only be one channel.
	file = Must(chanfile.Read("testdata/first.npy", chanfile.WithAxes(realizations, antennas, users)))
	require.Contains(t, file.Notes[0], "is taken for one realization")
}

// FuzzWideband gives any two arrays the options of wideband channels, in any order of axes.
func FuzzWideband(f *testing.F) {
	gains := complexArray([]int{2, 3, 2, 2}, func(i []int) complex128 { return gain(i[0], i[1], i[2], i[3]) })
	f.Add(gains, realArray([]int{2, 3}, func(i []int) float64 { return 1e-7 * float64(i[1]) }), []byte{0, 6, 1, 2})
	f.Add(response(8, true, func(frequency int) bool { return frequency == 0 }), []byte{}, []byte{0, 4, 1})
	f.Fuzz(func(t *testing.T, gains, delays, order []byte) {
		var axes []chanfile.Axis
		for _, b := range order {
			axes = append(axes, chanfile.Axis(b%7))
		}
		opts := with(chanfile.WithAxes(axes...), chanfile.WithUnitPower(), chanfile.WithCentredTones())
		data := gains
		if slices.Contains(axes, paths) {
			opts[2] = chanfile.WithDelays("tau", 4, 30e3)
			data = rays(gains, delays)
		}
		file, allocated, err := decode(data, opts...)
		require.Less(t, allocated, uint64(16<<20+4096*len(data)))
		if err == nil {
			require.NotEmpty(t, Must(file.Taps()))
		}
	})
}

// A ray tracer gives each path's gain and its delay. Their response has 64 tones here, 30 kHz apart.
func ExampleWithDelays() {
	file, err := chanfile.Read("testdata/layouts/rays.npz", chanfile.WithWideband(),
		chanfile.WithAxes(chanfile.Realizations, chanfile.Paths, chanfile.Antennas, chanfile.Users),
		chanfile.WithDelays("tau", 64, 30e3))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file)
	fmt.Println(len(file.Matrices)/file.Tones, "channels of", file.Tones, "tones")
	// Output:
	// a: 4 realizations x 3 paths x 4 antennas x 2 users
	// 4 channels of 64 tones
}

// The second file has the response of the first, after NumPy's fftshift.
func ExampleWithCentredTones() {
	axes := chanfile.WithAxes(chanfile.Realizations, chanfile.Tones, chanfile.Antennas, chanfile.Users)
	plain, err := chanfile.Read("testdata/layouts/response.npy", axes, chanfile.WithWideband())
	if err != nil {
		log.Fatal(err)
	}
	centred, err := chanfile.Read("testdata/layouts/centred.npy", axes, chanfile.WithCentredTones())
	if err != nil {
		log.Fatal(err)
	}
	same := mat.CEqual(plain.Matrices[0].Complex(), centred.Matrices[0].Complex())
	fmt.Println("tone 0 comes first in both:", same)
	// Output:
	// tone 0 comes first in both: true
}

// The file is a response as Wi-Fi measures it, with guard tones and a null at DC. Its taps and the
// tones that are not empty make a link.
func ExampleFile_Taps() {
	file, err := chanfile.Read("testdata/layouts/wifi.npy", chanfile.WithWideband(),
		chanfile.WithAxes(chanfile.Realizations, chanfile.Tones, chanfile.Antennas, chanfile.Users))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Tones, "tones, of which these are empty:", file.Empty)

	channels, err := file.Taps()
	if err != nil {
		log.Fatal(err)
	}
	used, err := ofdm.CentralWithout(file.Tones, file.Tones-len(file.Empty), file.Empty)
	if err != nil {
		log.Fatal(err)
	}
	link := ofdm.Link{Taps: channels[0], Tones: file.Tones, Used: used, SignalVar: 1, NoiseVar: 0.1}
	if err := link.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("a link of", len(link.Taps), "taps, with", len(link.Used), "tones in use")
	// Output:
	// 64 tones, of which these are empty: [0 27 28 29 30 31 32 33 34 35 36 37]
	// a link of 64 taps, with 52 tones in use
}

func TestNullsDoNotHideTheOrderOfTonesOrPassForIt(t *testing.T) {
	notes := func(data []byte) string {
		file, _, err := decode(data, chanfile.WithAxes(realizations, tones, antennas), chanfile.WithWideband())
		require.NoError(t, err)
		return fmt.Sprint(file.Notes)
	}
	atDC := func(frequency int) bool { return frequency == 0 }
	require.Contains(t, notes(response(64, true, atDC)), "give WithCentredTones")
	require.NotContains(t, notes(response(64, false, atDC)), "WithCentredTones")

	measured := notes(complexArray([]int{2, 64, 3}, func(i []int) complex128 {
		if i[1] == 0 || i[1] > 26 && i[1] < 38 {
			return 1e-3
		}
		return 1i
	}))
	require.Contains(t, measured, "12 tones are 30 dB or more under the others")
	require.NotContains(t, measured, "WithCentredTones")
}

// Sionna's delays differ between transmitters, and not between the antennas of one.
func TestDelaysGoWithUsersBeforeTheirAntennas(t *testing.T) {
	gains := complexArray([]int{5, 1, 4, 2, 2, 3, 1}, func([]int) complex128 { return 1 })
	file, _, err := decode(rays(gains, realArray([]int{5, 1, 2, 3}, func([]int) float64 { return 0 })),
		chanfile.WithAxes(realizations, antennas, users, realizations, paths), chanfile.WithDelays("tau", 4, 30e3))
	require.NoError(t, err)
	require.Contains(t, file.Notes[0], "5 realizations x 2 users x 3 paths")
}

func TestTheAxisOfASingleAntennaMayBeLeftOut(t *testing.T) {
	value := func(index []int) complex128 { return complex(float64(1+index[0]), float64(index[len(index)-1])) }
	delay := func(index []int) float64 { return 1e-6 * float64(index[0]+index[1]) }
	cases := map[string]struct {
		data          []byte
		without, full []chanfile.Axis
		more          []chanfile.Option
	}{
		"stored": {
			data:    complexArray([]int{5, 1, 3}, value),
			without: []chanfile.Axis{realizations, users},
			full:    []chanfile.Axis{realizations, antennas, users},
		},
		"of one user": {
			data:    complexArray([]int{5, 1}, value),
			without: []chanfile.Axis{realizations},
			full:    []chanfile.Axis{realizations, antennas},
		},
		"of taps": {
			data:    complexArray([]int{5, 1, 1, 3}, value),
			without: []chanfile.Axis{realizations, taps},
			full:    []chanfile.Axis{realizations, antennas, users, taps},
		},
		"of paths whose delays fit in two ways": {
			data:    rays(complexArray([]int{3, 1, 3, 2}, value), realArray([]int{3, 2}, delay)),
			without: []chanfile.Axis{realizations, users, paths},
			full:    []chanfile.Axis{realizations, antennas, users, paths},
			more:    with(chanfile.WithDelays("tau", 4, 30e3)),
		},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			want, _, err := decode(c.data, append(c.more, chanfile.WithAxes(c.full...))...)
			require.NoError(t, err)
			got, _, err := decode(c.data, append(c.more, chanfile.WithAxes(c.without...))...)
			require.NoError(t, err)
			require.Equal(t, want.Matrices, got.Matrices)
		})
	}

	squeezed, _, err := decode(complexArray([]int{5, 3}, value), chanfile.WithAxes(realizations, users))
	require.NoError(t, err)
	require.Equal(t, mat.NewCDense(1, 3, []complex128{5, 5 + 1i, 5 + 2i}), squeezed.Matrices[4].Complex())
}
